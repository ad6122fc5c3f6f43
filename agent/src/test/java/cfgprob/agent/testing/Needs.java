package cfgprob.agent.testing;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.opentest4j.TestAbortedException;

/** What tests need from the machine. */
public final class Needs {
    private Needs() {
    }

    /** Returns the exception that skips a test. In CI, where all must be installed, it fails the test instead. */
    public static RuntimeException missing(String reason) {
        return System.getenv("CI") == null ? new TestAbortedException(reason) : new IllegalStateException(reason);
    }

    public static void linux() {
        if (!Files.isDirectory(Path.of("/proc/self/fd"))) {
            throw missing("this is not Linux");
        }
    }

    /** Returns the jar of one of the POM's dependencies, such as mockito-core. */
    public static String jar(String artifact) {
        return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(path -> new File(path).getName().matches(artifact + "-\\d.*\\.jar"))
                .findFirst().orElseThrow(() -> new AssertionError(artifact + " is not on the class path"));
    }
}
