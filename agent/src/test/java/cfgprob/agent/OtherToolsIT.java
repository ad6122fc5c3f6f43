package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Needs;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Other agents change the same classes, and other languages' classes run in the same JVM. */
class OtherToolsIT {
    @ParameterizedTest
    @ValueSource(strings = {"agent", "mockito agent", "agent jacoco"})
    void mockitosInlineMocksWork(String order) throws Exception {
        String mockito = Needs.jar("mockito-core");
        Path classes = Compiler.JAVAC.compile(Programs.in("mockito"), "-cp", mockito);
        Jvm jvm = Jvm.of(Jdk.CURRENT, classes, mockito, Needs.jar("byte-buddy"), Needs.jar("byte-buddy-agent"),
                Needs.jar("objenesis")).with("-XX:TieredStopAtLevel=1");

        // Unless it is named as an agent, Mockito attaches itself when it makes its first mock.
        for (String agent : order.split(" ")) {
            jvm = switch (agent) {
                case "mockito" -> jvm.with("-javaagent:" + mockito);
                case "jacoco" -> jvm.with("-javaagent:" + Needs.jar("org.jacoco.agent") + "=includes=Mocks*");
                default -> jvm.withAgent();
            };
        }
        Run run = jvm.run("Mocks");

        assertEquals(List.of("10", "-1", "3", "0", "0", "39"), run.output().lines().toList());
        assertEquals(List.of(), warnings(run));
        Answers.check(Programs.source("mockito/Mocks.java"), run.counts());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void openTelemetryWorks(boolean isAgentFirst) throws Exception {
        String[] openTelemetry = {"-javaagent:" + Needs.jar("opentelemetry-javaagent"), "-Dotel.traces.exporter=none",
            "-Dotel.metrics.exporter=none", "-Dotel.logs.exporter=none", "-XX:TieredStopAtLevel=1",
            // It starts much sooner without its modules for libraries, of which the program uses none.
            "-Dotel.instrumentation.common.default-enabled=false", "-Dotel.instrumentation.executors.enabled=true"};
        Jvm jvm = Jvm.of(Jdk.CURRENT, Programs.compiled());
        jvm = isAgentFirst ? jvm.withAgent().with(openTelemetry) : jvm.with(openTelemetry).withAgent();

        Run run = jvm.run("RunAll", "Tasks", "Finally");

        assertTrue(run.output().startsWith("6 traced: true"), run.output());
        assertEquals(List.of(), warnings(run));
        Answers.check(Programs.source("jvm/Tasks.java"), run.counts());
        Answers.check(Programs.source("counts/java8/Finally.java"), run.counts());
    }

    @Test
    void kotlinsClassesArePassedOverEvenIfIncluded() throws Exception {
        String kotlin = Needs.jar("kotlin-stdlib");
        Path classes = Compiler.JAVAC.compile(Programs.in("kotlin"), "-cp", kotlin);
        Run run = Jvm.of(Jdk.CURRENT, classes, kotlin)
                .withAgent("counts=counts,include=CallsKotlin,include=kotlin.text.*").run("CallsKotlin");
        assertEquals("007", run.output());
        assertEquals("", run.errors());
        assertEquals(Set.of("CallsKotlin"), run.counts().classNames());
    }

    private static List<String> warnings(Run run) throws Exception {
        return run.errors().lines().filter(line -> line.contains("cfgprob") || line.contains("ERROR")).toList();
    }
}
