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

    private static Path compiled;

    private Programs() {
    }

    /** Returns the classes of the programs in jvm and counts/java8, which every JVM can run. */
    public static synchronized Path compiled() throws IOException {
        if (compiled == null) {
            compiled = Compiler.JAVAC_FOR_8.compile(Stream.concat(in("jvm").stream(), withCounts(8).stream()).toList());
        }
        return compiled;
    }

    /** Returns the programs that carry their counts, as far as a version of Java can compile them. */
    public static List<Path> withCounts(int version) throws IOException {
        return in("counts").stream()
                .filter(file -> Integer.parseInt(file.getParent().toFile().getName().replace("java", "")) <= version)
                .toList();
    }

    /** Returns the command that calls the method `run` of each program, and prints the result. */
    public static String[] runAll(List<Path> sources) {
        return Stream.concat(Stream.of("RunAll"), sources.stream().map(Programs::className)).toArray(String[]::new);
    }

    /** Takes a path such as jvm/Server.java. */
    public static Path source(String path) {
        return SOURCES.resolve(path);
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
