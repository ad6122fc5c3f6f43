package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Needs;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jacoco.core.analysis.Analyzer;
import org.jacoco.core.tools.ExecFileLoader;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JacocoIT {
    @ParameterizedTest
    @ValueSource(ints = {8, 25})
    void inEitherOrderJacocoReportsWhatItWouldAloneAndCallsAreCounted(int version) throws Exception {
        String jacoco = "-javaagent:" + Needs.jar("org.jacoco.agent");
        String[] program = Programs.runAll(Programs.withCounts(8));
        Jvm jvm = Jvm.of(Jdk.of(version), Programs.compiled()).with("-XX:TieredStopAtLevel=1");
        Run alone = jvm.with(jacoco).run(program);
        assertTrue(coveredBranches(alone).get("Loops") > 0);

        for (Jvm both : List.of(jvm.withAgent().with(jacoco), jvm.with(jacoco).withAgent())) {
            Run run = both.run(program);
            assertEquals(alone.output(), run.output());
            assertEquals("", run.errors());
            assertEquals(coveredBranches(alone), coveredBranches(run));
            assertEquals(16, run.counts().method("Loops", "depth").calls());
            assertEquals(5, run.counts().method("Exceptions", "withoutCalls").uncaught());
        }
    }

    /** JaCoCo's reports do the same: they lay the run's data over the class files on disk. */
    private static Map<String, Integer> coveredBranches(Run run) throws IOException {
        ExecFileLoader data = new ExecFileLoader();
        data.load(run.folder.resolve("jacoco.exec").toFile());
        Map<String, Integer> covered = new TreeMap<>();
        new Analyzer(data.getExecutionDataStore(),
                type -> covered.put(type.getName(), type.getBranchCounter().getCoveredCount()))
                .analyzeAll(Programs.compiled().toFile());
        return covered;
    }
}
