package cfgprob.agent;

import java.io.BufferedWriter;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;

/** One JVM's count file in one folder. It is replaced whole, so a reader never sees half of it. */
final class CountFile {
    /** What goes into the file. */
    interface Content {
        void writeTo(Appendable out) throws IOException;
    }

    final boolean isFolderTemporary;

    private final File file;
    private final File draft;
    private final Warnings warnings;
    private boolean hasWarned;

    /** A temporary folder is not made again once it is gone, as nobody would read it or remove it. */
    CountFile(File folder, String name, boolean isFolderTemporary, Warnings warnings) {
        this.file = new File(folder, name + ".counts");
        this.draft = new File(folder, "." + name + ".draft");
        this.isFolderTemporary = isFolderTemporary;
        this.warnings = warnings;
    }

    File folder() {
        return file.getParentFile();
    }

    /** Returns false if it could not be saved. The earlier file then stays, and the next try has all the counts. */
    boolean save(Content content) {
        if (isFolderTemporary && !folder().exists()) {
            return true;
        }
        try {
            folder().mkdirs();
            // Unlike a channel, this stream also works in a thread that has been interrupted.
            try (FileOutputStream bytes = new FileOutputStream(draft)) {
                Writer out = new BufferedWriter(new OutputStreamWriter(bytes, StandardCharsets.UTF_8), 1 << 16);
                content.writeTo(out);
                out.flush();
            }
            Files.move(draft.toPath(), file.toPath(), StandardCopyOption.ATOMIC_MOVE);
            return true;
        } catch (IOException failure) {
            if (!hasWarned) {
                hasWarned = true;
                warnings.print("the counts cannot be saved in " + folder() + ": " + failure.getMessage()
                        + ". Make room there, or check the folder. Counting goes on, and saving is tried again");
            }
            return false;
        } finally {
            draft.delete();
        }
    }
}
