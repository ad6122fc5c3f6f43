package cfgprob.agent.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Finds the programs in src/test/programs, which the tests compile and run. */
public final class Programs {
    private static final Path SOURCES = Path.of("src/test/programs");
    private static final Path OUTPUT = Path.of("target/programs").toAbsolutePath();

    private Programs() {
    }

    /** Returns the Java files in a folder and below it. */
    public static List<Path> in(String folder) throws IOException {
        try (Stream<Path> files = Files.walk(SOURCES.resolve(folder))) {
            return files.filter(file -> file.toString().endsWith(".java")).sorted().toList();
        }
    }

    public static String className(Path source) {
        return source.getFileName().toString().replace(".java", "");
    }

    /** Saves a program that a test has generated. */
    public static Path write(String className, String text) throws IOException {
        return Files.writeString(newFolder().resolve(className + ".java"), text);
    }

    /** The folder stays after the test, so that a failure can be looked into. */
    public static Path newFolder() throws IOException {
        return Files.createTempDirectory(Files.createDirectories(OUTPUT), "");
    }
}
