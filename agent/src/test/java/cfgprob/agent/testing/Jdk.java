package cfgprob.agent.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** An installed JDK. */
public record Jdk(int version, Path home) {
    public static final Jdk CURRENT = new Jdk(Runtime.version().feature(), Path.of(System.getProperty("java.home")));

    /** Looks at variables such as JAVA_HOME_8 or JAVA_HOME_8_X64, and in /usr/lib/jvm. Skips the test otherwise. */
    public static Jdk of(int version) throws IOException {
        if (version == CURRENT.version) {
            return CURRENT;
        }
        for (Map.Entry<String, String> variable : System.getenv().entrySet()) {
            if (variable.getKey().matches("JAVA_HOME_" + version + "(_.*)?")) {
                return new Jdk(version, Path.of(variable.getValue()));
            }
        }
        File[] homes = new File("/usr/lib/jvm").listFiles();
        for (File home : homes == null ? new File[0] : homes) {
            Path release = home.toPath().resolve("release");
            String stated = "(?s).*JAVA_VERSION=\"(1\\.)?" + version + "[.\"].*";
            if (Files.exists(release) && Files.readString(release).matches(stated)) {
                return new Jdk(version, home.toPath());
            }
        }
        throw Needs.missing("JDK " + version + " is not installed. Set JAVA_HOME_" + version + " to it");
    }

    String tool(String name) {
        return home.resolve("bin").resolve(name).toString();
    }

    /** Returns the new folder of classes. */
    public Path compile(List<Path> sources) throws Exception {
        Path classes = Programs.newFolder();
        List<String> command = new ArrayList<>(List.of(tool("javac"), "-J-XX:TieredStopAtLevel=1", "-d", "" + classes));
        sources.forEach(source -> command.add(source.toAbsolutePath().toString()));
        try (Run javac = new Run(Programs.newFolder(), command)) {
            assertEquals(0, javac.awaitExit(), javac.errors());
        }
        return classes;
    }
}
