package cfgprob.agent.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A process that a test has started. Closing it kills it. */
public final class Run implements AutoCloseable {
    /** Only a test that hangs waits this long. */
    private static final long PATIENCE_SECONDS = 300;

    /** Its working directory. The agent writes to the folder `counts` in there. */
    public final Path folder;

    private final Process process;

    public Run(Path folder, List<String> command) throws IOException {
        this.folder = folder;
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
        builder.environment().keySet().removeIf(name -> name.matches(".*JAVA.*_OPTIONS|OTEL_.*"));
        process = builder.redirectOutput(folder.resolve("output").toFile())
                .redirectError(folder.resolve("errors").toFile()).start();
    }

    public long pid() {
        return process.pid();
    }

    public String output() throws IOException {
        return Files.readString(folder.resolve("output")).strip();
    }

    public String errors() throws IOException {
        return Files.readString(folder.resolve("errors")).strip();
    }

    public Counts counts() throws IOException {
        List<Path> files = countFilesIn(folder.resolve("counts"));
        assertEquals(1, files.size(), "count files in " + folder + "\n" + errors());
        return new Counts(Files.readString(files.get(0)));
    }

    public static List<Path> countFilesIn(Path folder) throws IOException {
        if (!Files.isDirectory(folder)) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(".counts")).toList();
        }
    }

    /** Sends a line to its standard input, and returns the line with which it answers. */
    public String ask(String line) throws Exception {
        long before = output().lines().count();
        process.getOutputStream().write((line + "\n").getBytes(StandardCharsets.UTF_8));
        process.getOutputStream().flush();
        await("an answer to " + line, () -> output().lines().count() > before);
        return output().lines().skip(before).findFirst().orElseThrow();
    }

    public void await(String what, Callable<Boolean> condition) throws Exception {
        long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS);
        while (!condition.call()) {
            assertTrue(process.isAlive() && System.nanoTime() < end, "waited in vain for " + what + "\n" + errors());
            Thread.sleep(20);
        }
    }

    /** Closes its standard input, and returns its exit status. */
    public int awaitExit() throws IOException, InterruptedException {
        process.getOutputStream().close();
        assertTrue(process.waitFor(PATIENCE_SECONDS, TimeUnit.SECONDS), "it does not end: see " + folder);
        return process.exitValue();
    }

    /** On Unix this is `kill -9`, so no shutdown hook runs. */
    public void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        kill();
    }
}
