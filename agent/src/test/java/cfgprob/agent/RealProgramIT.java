package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Counts;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Needs;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class RealProgramIT {
    /** Its heap is so small that most shapes must be kept compressed. */
    @Test
    void eclipsesCompilerWritesTheSameClassWhileItIsCounted() throws Exception {
        Path source = Programs.source("counts/java8/Finally.java").toAbsolutePath();
        Path plain = Compiler.ECJ.compile(List.of(source));

        Run run = Jvm.of(Jdk.CURRENT, Needs.jar("ecj")).with("-XX:TieredStopAtLevel=1", "-Xmx128m")
                .withAgent("counts=counts,include=org.eclipse.*").run("org.eclipse.jdt.internal.compiler.batch.Main",
                        "--release", "17", "-g", "-nowarn", "-proc:none", "-preserveAllLocals", "-d", ".", "" + source);

        // Its scanner and parser are so long that the agent warns of them.
        assertEquals(List.of(), run.errors().lines().filter(line -> !line.contains("past 8,000 bytes")).toList());
        assertArrayEquals(Files.readAllBytes(plain.resolve("Finally.class")),
                Files.readAllBytes(run.folder.resolve("Finally.class")));
        Counts counts = run.counts();
        assertTrue(counts.classNames().size() > 400);
        assertEquals(1, counts.method("org/eclipse/jdt/internal/compiler/batch/Main", "main").calls());
    }
}
