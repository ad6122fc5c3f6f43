package cfgprob.agent;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;

/**
 * Decides when the {@link Transformer} has its turn among other agents. The JVM first calls the transformers that
 * cannot retransform, such as JaCoCo's, and then those that can, such as Mockito's and OpenTelemetry's.
 *
 * <p>Early is best: the agent then sees what the compiler wrote, and its counters stay when others change a class
 * later. But JaCoCo knows a class by the checksum of its bytes. Were it given a class with counters, its report would
 * show that class as not covered. So when JaCoCo starts after this agent, the transformer moves to the second group.
 */
final class Turn implements ClassFileTransformer {
    private final Instrumentation jvm;
    private final Transformer transformer;

    private Turn(Instrumentation jvm, Transformer transformer) {
        this.jvm = jvm;
        this.transformer = transformer;
    }

    static void register(Instrumentation jvm, Transformer transformer) {
        jvm.addTransformer(new Turn(jvm, transformer), false);
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] classFile) {
        if (isJacocosTransformer(name)) {
            jvm.addTransformer(transformer, true);
            jvm.removeTransformer(this);
            return null;
        }
        return transformer.transform(loader, name, old, domain, classFile);
    }

    /** Its package has another name in each release, such as org/jacoco/agent/rt/internal_0d33b58. */
    private static boolean isJacocosTransformer(String name) {
        return name != null && name.startsWith("org/jacoco/agent/rt/") && name.endsWith("/CoverageTransformer");
    }
}
