import java.io.*;
import java.nio.file.*;
import java.util.*;
import org.apache.commons.compress.archivers.*;
import org.apache.commons.compress.archivers.sevenz.*;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.compressors.*;

class Archives {
    public static void main(String[] args) throws Exception {
        var archivers = new ArchiveStreamFactory();
        var compressors = new CompressorStreamFactory();
        for (var pair : List.of("tar bzip2", "zip gz", "cpio snappy-framed", "jar deflate", "tar lz4-framed")) {
            var bytes = new ByteArrayOutputStream();
            var formats = pair.split(" ");
            try (var out = archivers.createArchiveOutputStream(formats[0], compressors.createCompressorOutputStream(formats[1], bytes))) {
                for (var path : Inputs.files(".java", pair.contains("lz4") ? 4 : 40)) {
                    out.putArchiveEntry(out.createArchiveEntry(path.toFile(), path.getFileName().toString()));
                    Files.copy(path, out);
                    out.closeArchiveEntry();
                }
            }
            var plain = compressors.createCompressorInputStream(new ByteArrayInputStream(bytes.toByteArray()));
            try (var in = archivers.createArchiveInputStream(new BufferedInputStream(plain))) {
                while (in.getNextEntry() != null) in.readAllBytes();
            }
        }
        var seven = Inputs.scratch().resolve("classes.7z").toFile();
        try (var zip = new ZipFile(Inputs.JAR); var out = new SevenZOutputFile(seven)) {
            for (var entry : Collections.list(zip.getEntries()).subList(0, 40)) {
                out.putArchiveEntry(out.createArchiveEntry(seven, entry.getName()));
                out.write(zip.getInputStream(entry).readAllBytes());
                out.closeArchiveEntry();
            }
        }
        try (var in = new SevenZFile(seven)) {
            while (in.getNextEntry() != null) in.read(new byte[65536]);
        }
    }
}
