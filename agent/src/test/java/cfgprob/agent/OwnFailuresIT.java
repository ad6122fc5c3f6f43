package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.objectweb.asm.Attribute;
import org.objectweb.asm.ByteVector;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;

/** When the agent fails, the application runs as it would without it, and there is one line of warning. */
class OwnFailuresIT {
    @Test
    void aClassThatTheAgentCannotReadStaysAsItWas() throws Exception {
        Path damaged = Programs.newFolder();
        byte[] loops = Files.readAllBytes(Programs.compiled().resolve("Loops.class"));
        Files.write(damaged.resolve("Loops.class"), withBrokenAnnotation(loops));
        Jvm jvm = Jvm.of(Jdk.CURRENT, damaged, Programs.compiled());

        Run run = jvm.withAgent().run("RunAll", "Loops", "Branches");

        assertEquals(jvm.run("RunAll", "Loops", "Branches").output(), run.output());
        assertOneWarning("Loops is not counted", run);
        assertFalse(run.counts().classNames().contains("Loops"));
        Answers.check(Programs.source("counts/java8/Branches.java"), run.counts());
    }

    /** The JVM passes over annotations that are not visible at run time, but ASM reads them. */
    private static byte[] withBrokenAnnotation(byte[] classFile) {
        ClassWriter writer = new ClassWriter(0);
        new ClassReader(classFile).accept(writer, 0);
        writer.visitAttribute(new Attribute("RuntimeInvisibleAnnotations") {
            @Override
            protected ByteVector write(ClassWriter unused, byte[] code, int length, int maxStack, int maxLocals) {
                return new ByteVector().putShort(1).putShort(0xffff).putShort(0);
            }
        });
        return writer.toByteArray();
    }

    @Test
    void classesWhoseLoaderHidesTheCountersStayAsTheyWere() throws Exception {
        Run run = Jvm.of(Jdk.CURRENT, Programs.compiled()).withAgent().run("Plugins", "strict");
        assertEquals("3", run.output());
        assertOneWarning("class loader Plugins", run);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', value = {
        "''                        | counts= is missing",
        "counts=counts,colour=red  | no option colour=",
        "counts=output/below/a/file | cannot be saved"})
    void wrongOptionsDoNotStopTheApplication(String options, String warning) throws Exception {
        Run run = Jvm.of(Jdk.CURRENT, Programs.compiled()).withAgent(options).run("RunAll", "Plugin");
        assertEquals("3", run.output());
        assertOneWarning(warning, run);
    }

    private static void assertOneWarning(String part, Run run) throws IOException {
        assertEquals(1, run.errors().lines().count(), run.errors());
        assertTrue(run.errors().startsWith("cfgprob: ") && run.errors().contains(part), run.errors());
    }
}
