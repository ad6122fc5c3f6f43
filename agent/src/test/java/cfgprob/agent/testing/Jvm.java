package cfgprob.agent.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** The start of a `java` command. Each method that adds to it returns a new one. */
public final class Jvm {
    private static final Path AGENT = Path.of("target/cfgprob-agent.jar").toAbsolutePath();

    private final List<String> command;

    private Jvm(List<String> command) {
        this.command = command;
    }

    public static Jvm of(Jdk jdk, Object... classPath) {
        String path = Arrays.stream(classPath).map(Object::toString).collect(Collectors.joining(File.pathSeparator));
        return new Jvm(List.of(jdk.tool("java"), "-cp", path));
    }

    public Jvm with(String... words) {
        List<String> longer = new ArrayList<>(command);
        longer.addAll(List.of(words));
        return new Jvm(longer);
    }

    public Jvm withAgent() {
        return withAgent("counts=counts");
    }

    public Jvm withAgent(String options) {
        return with("-javaagent:" + AGENT + "=" + options);
    }

    /** Lets another command start the JVM. */
    public Jvm under(String... words) {
        return new Jvm(List.of(words)).with(command.toArray(String[]::new));
    }

    public Run start(String... program) throws IOException {
        return new Run(Programs.newFolder(), with(program).command);
    }

    /** Runs a program to its end, which must be a success. */
    public Run run(String... program) throws IOException, InterruptedException {
        try (Run run = start(program)) {
            assertEquals(0, run.awaitExit(), run.errors() + "\n" + run.output());
            return run;
        }
    }

    /** Runs a program without the agent and with it. Both must print the same. Returns the run with the agent. */
    public Run runBothWays(String... program) throws IOException, InterruptedException {
        Run plain = run(program);
        Run counted = withAgent().run(program);
        assertEquals(plain.errors(), counted.errors());
        assertEquals(plain.output(), counted.output());
        return counted;
    }
}
