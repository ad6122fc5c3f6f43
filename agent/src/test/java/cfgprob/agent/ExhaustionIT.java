package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The application is short of stack or of memory. */
class ExhaustionIT {
    /** With -Xbatch, methods are compiled at the same depth in each run. */
    @ParameterizedTest
    @ValueSource(ints = {8, 17, 25})
    void aStackOverflowRunsEachFinallyBlockAndReleasesEachLock(int version) throws Exception {
        Run run = Jvm.of(Jdk.of(version), Programs.compiled()).with("-Xbatch").runBothWays("DeepRecursion");
        assertEquals("left open: 0", run.output());
        Answers.check(Programs.source("jvm/DeepRecursion.java"), run.counts());
    }

    /** The JVM itself prints complaints then, as it does with any agent. */
    @Test
    void loadingAClassOnAFullStackBreaksNeitherTheJdkNorTheAgent() throws Exception {
        Run run = Jvm.of(Jdk.CURRENT, Programs.compiled()).withAgent()
                .run("LoadingOnAFullStack", Programs.compiled().resolve("Finally.class").toString());
        assertTrue(run.output().endsWith("UTF-8"), run.output());
        assertTrue(run.errors().contains("cfgprob: Finally is not counted"), run.errors());
        Answers.check(Programs.source("counts/java8/Exceptions.java"), run.counts());
    }

    @Test
    void aFullHeapHarmsNoCodeThatNeedsNoMemoryAndSavingGoesOnAfterwards() throws Exception {
        Jvm jvm = Jvm.of(Jdk.CURRENT, Programs.compiled()).with("-Xmx16m", "-XX:+UseSerialGC");
        try (Run run = jvm.withAgent("counts=counts,exclude=Uncounted").start("FullHeap")) {
            assertEquals("1", run.ask("serve"));
            SavingIT.awaitSaved(1, run, run.folder.resolve("counts"));
            assertEquals(0, run.awaitExit(), run.errors());
            Answers.check(Programs.source("jvm/FullHeap.java"), run.counts());
        }
    }

    @Test
    void manyThreadsLeaveASmallHeapToTheApplication() throws Exception {
        Jvm jvm = Jvm.of(Jdk.CURRENT, Programs.compiled()).with("-Xmx16m", "-XX:+UseSerialGC");
        Answers.check(Programs.source("jvm/ManyThreads.java"), jvm.runBothWays("ManyThreads").counts());
    }

    @Test
    void classesThatAreGeneratedWithoutEndDoNotFillTheHeap() throws Exception {
        Jvm jvm = Jvm.of(Jdk.CURRENT, Programs.compiled()).with("-Xmx16m", "-XX:+UseSerialGC").withAgent();
        Run run = jvm.run("GeneratedClasses", Programs.compiled().resolve("Loops.class").toString());

        assertEquals(1, run.errors().lines().count(), run.errors());
        assertTrue(run.errors().contains("raise -Xmx"), run.errors());
        assertTrue(run.counts().text().contains("\"L3999\":\"the agent has used"), "it must be listed as missed");
        assertEquals(16, run.counts().method("L1100", "depth").calls());
        Answers.check(Programs.source("jvm/GeneratedClasses.java"), run.counts());
    }

    /** Counters for each thread would take 2 KB or more. A waiting thread's frames do grow, by about 500 bytes. */
    @Test
    void virtualThreadsGetNoCountersOfTheirOwnAndLoseNoCount() throws Exception {
        Jdk jdk = Jdk.of(25);
        Jvm jvm = Jvm.of(jdk, jdk.compile(Programs.in("virtual")))
                .with("-XX:+UseSerialGC", "-Xmn400m", "-XX:TieredStopAtLevel=1", "-Xbatch");
        long plain = Long.parseLong(jvm.run("VirtualThreads").output());
        Run run = jvm.withAgent().run("VirtualThreads");

        long bytesPerThread = (Long.parseLong(run.output()) - plain) / 100_000;
        assertTrue(bytesPerThread < 1500, bytesPerThread + " bytes for each thread");
        Answers.check(Programs.source("virtual/VirtualThreads.java"), run.counts());
    }
}
