package cfgprob.agent;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.Map;
import java.util.Set;

/**
 * Runs code when all the application's shutdown hooks have ended, so that what they do is counted too.
 *
 * <p>The JDK has ten slots for hooks of its own, which run in order, and the application's hooks all run in slot 1. The
 * way to the slots is in an internal package. Exporting that to the agent would export it to all of the boot class
 * path. So it is exported to a class loader that holds only {@link Registrar}.
 */
final class LastHook extends ClassLoader {
    private static final String REGISTRAR = "cfgprob.agent.LastHook$Registrar";

    private LastHook() {
        super(null);
    }

    /** Does nothing in a JVM that has no such slots. Its shutdown hooks are then counted only in part. */
    static void register(Instrumentation jvm, Runnable hook) {
        try {
            Class<?> secrets = findSharedSecrets();
            Class<?> registrar = new LastHook().defineRegistrar();
            if (!secrets.getName().startsWith("sun.")) {  // Java 8 has no modules.
                export(jvm, secrets, registrar);
            }
            registrar.getMethod("register", Class.class, Runnable.class).invoke(null, secrets, hook);
        } catch (ReflectiveOperationException | IOException | RuntimeException | LinkageError unavailable) {
            // The ordinary hook still saves the counts.
        }
    }

    private static Class<?> findSharedSecrets() throws ClassNotFoundException {
        for (String home : new String[] {"jdk.internal.access", "jdk.internal.misc"}) {
            try {
                return Class.forName(home + ".SharedSecrets");
            } catch (ClassNotFoundException elsewhere) {
                // It has moved in Java 9, and again in Java 12.
            }
        }
        return Class.forName("sun.misc.SharedSecrets");
    }

    private Class<?> defineRegistrar() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (InputStream in = LastHook.class.getResourceAsStream("LastHook$Registrar.class")) {
            for (int next = in.read(); next >= 0; next = in.read()) {
                bytes.write(next);
            }
        }
        return defineClass(REGISTRAR, bytes.toByteArray(), 0, bytes.size(), LastHook.class.getProtectionDomain());
    }

    /** This is Instrumentation.redefineModule, which code for Java 8 cannot name. */
    private static void export(Instrumentation jvm, Class<?> from, Class<?> to) throws ReflectiveOperationException {
        Method getModule = Class.class.getMethod("getModule");
        Method redefineModule = Instrumentation.class.getMethod(
                "redefineModule", getModule.getReturnType(), Set.class, Map.class, Map.class, Set.class, Map.class);
        String packageName = from.getName().substring(0, from.getName().lastIndexOf('.'));
        Map<String, ?> exports = Collections.singletonMap(packageName, Collections.singleton(getModule.invoke(to)));
        redefineModule.invoke(jvm, getModule.invoke(from), Collections.emptySet(), exports, Collections.emptyMap(),
                Collections.emptySet(), Collections.emptyMap());
    }

    /** The only class that may use the internal package. */
    public static final class Registrar {
        private static final int LAST_SLOT = 9;
        private static final int FIRST_FREE_SLOT = 3;

        private Registrar() {
        }

        /** Takes the last slot that is free. */
        public static void register(Class<?> secrets, Runnable hook) throws ReflectiveOperationException {
            Method getAccess = secrets.getMethod("getJavaLangAccess");
            Method registerHook = getAccess.getReturnType()
                    .getMethod("registerShutdownHook", int.class, boolean.class, Runnable.class);
            for (int slot = LAST_SLOT; slot >= FIRST_FREE_SLOT; slot--) {
                try {
                    registerHook.invoke(getAccess.invoke(null), slot, false, hook);
                    return;
                } catch (InvocationTargetException taken) {
                    // Another agent has this one.
                }
            }
        }
    }
}
