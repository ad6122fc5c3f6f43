package cfgprob.agent;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;

/**
 * The program with which `cfgprob record --pid` loads the agent into a running JVM.
 *
 * <p>It uses the JDK's Attach API by reflection, because Java 8 keeps that in a jar of its own.
 */
public final class Attacher {
    private Attacher() {
    }

    /** Takes the process id, the agent's jar and its options. On failure it prints the cause, and ends with 1. */
    public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
        try {
            attach(arguments[0], arguments[1], arguments[2]);
        } catch (ClassNotFoundException missing) {
            fail("attaching needs a JDK, and " + System.getProperty("java.home") + " is none. Set JAVA_HOME to one");
        } catch (InvocationTargetException failure) {
            fail(String.valueOf(failure.getCause().getMessage()));
        }
    }

    private static void attach(String pid, String jar, String options)
            throws IOException, ReflectiveOperationException {
        URL tools = new File(System.getProperty("java.home"), "../lib/tools.jar").toURI().toURL();
        ClassLoader withTools = new URLClassLoader(new URL[] {tools});
        Class<?> api = Class.forName("com.sun.tools.attach.VirtualMachine", true, withTools);
        // Attaching sends a signal that ends any other program. Where there is a /proc, `record` has checked already.
        if (!new File("/proc/self/maps").exists() && !isListed(api, pid)) {
            fail("it is no JVM of this user. `jps` lists those");
        }
        Object target = api.getMethod("attach", String.class).invoke(null, pid);
        try {
            api.getMethod("loadAgent", String.class, String.class).invoke(target, jar, options);
        } finally {
            api.getMethod("detach").invoke(target);
        }
    }

    private static boolean isListed(Class<?> api, String pid) throws ReflectiveOperationException {
        Class<?> descriptor = Class.forName(api.getName() + "Descriptor", true, api.getClassLoader());
        for (Object each : (List<?>) api.getMethod("list").invoke(null)) {
            if (pid.equals(descriptor.getMethod("id").invoke(each))) {
                return true;
            }
        }
        return false;
    }

    private static void fail(String cause) {
        System.out.println(cause);
        System.exit(1);
    }
}
