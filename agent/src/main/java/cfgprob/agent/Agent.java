package cfgprob.agent;

import java.io.File;
import java.lang.instrument.Instrumentation;
import java.net.URI;
import java.util.jar.JarFile;

/**
 * The JVM's entry points.
 *
 * <p>The agent must be on the boot class path, where every class loader finds the counters. The manifest puts it there,
 * but only under the name cfgprob-agent.jar. If the jar has been renamed, this class comes from the application's class
 * path, and adds the jar itself. So it may use nothing of the agent before that, and afterwards only what is public.
 */
public final class Agent {
    private Agent() {
    }

    /** Called for -javaagent, before the application's main method. */
    public static void premain(String options, Instrumentation jvm) {
        if (joinBootClassPath(jvm)) {
            Launcher.launch(options, jvm, false);
        }
    }

    /** Called when the agent is loaded into a running JVM. */
    public static void agentmain(String options, Instrumentation jvm) {
        if (joinBootClassPath(jvm)) {
            Launcher.launch(options, jvm, true);
        }
    }

    private static boolean joinBootClassPath(Instrumentation jvm) {
        if (Agent.class.getClassLoader() == null) {
            return true;
        }
        try {
            // A SecurityManager allows this, but not a look at the class's protection domain.
            String address = Agent.class.getResource("Agent.class").getPath();
            File file = new File(new URI(address.substring(0, address.lastIndexOf("!/"))));
            try (JarFile jar = new JarFile(file)) {
                jvm.appendToBootstrapClassLoaderSearch(jar);
            }
            return true;
        } catch (Exception failure) {
            System.err.println("cfgprob: nothing is counted: " + failure + ". Name the jar cfgprob-agent.jar");
            return false;
        }
    }
}
