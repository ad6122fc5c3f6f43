package cfgprob.agent;

import cfgprob.agent.bytecode.Instrumenter;
import cfgprob.agent.bytecode.NoRoomException;
import cfgprob.agent.counting.Counters;
import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Hands each chosen class to the instrumenter as the JVM loads it. On any failure the class stays as it was.
 *
 * <p>It keeps only names, never a class or a class loader.
 */
final class Transformer implements ClassFileTransformer {
    private static final String AGENT = "cfgprob/agent/";
    /** The agent itself runs on these, so counters in them would count themselves. */
    private static final String[] UNDER_THE_AGENT = {"java/", "jdk/internal/", "sun/"};

    private final List<Selection> selections = new CopyOnWriteArrayList<>();
    private final Instrumenter instrumenter;
    private final Sight sight;
    private final Warnings warnings;

    Transformer(Instrumenter instrumenter, Sight sight, Warnings warnings) {
        this.instrumenter = instrumenter;
        this.sight = sight;
        this.warnings = warnings;
    }

    void add(Selection selection) {
        // Asking once loads the classes that asking needs. Loading them in the middle of `transform` could be circular.
        selection.mayChoose("java/lang/Object", Origin.of(null, null));
        selections.add(selection);
        mayChoose("java/lang/Object", new Origin(""));
    }

    boolean mayChoose(String name, Origin origin) {
        if (name.startsWith(AGENT)) {
            return false;
        }
        for (Selection selection : selections) {
            if (selection.mayChoose(name, origin)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public byte[] transform(ClassLoader loader, String given, Class<?> old, ProtectionDomain domain, byte[] classFile) {
        String name = given;
        try {
            if (name == null) {  // A class loader need not say which class it defines.
                name = new ClassHeader(classFile).name();
            }
            Origin origin = Origin.of(loader, domain);
            return mayChoose(name, origin) ? count(name, origin, loader, classFile) : null;
        } catch (NoRoomException full) {
            String cause = "the agent has used its eighth of the heap: raise -Xmx, or count fewer classes";
            sight.addMissed(name, cause);
            warnings.accept("further classes are not counted, as " + cause);
            return null;
        } catch (Throwable failure) {
            if (name != null) {
                sight.addMissed(name, "the agent failed on it (" + failure + ")");
                warnings.accept(name.replace('/', '.') + " is not counted, as the agent failed on it: " + failure);
            }
            return null;
        }
    }

    private byte[] count(String name, Origin origin, ClassLoader loader, byte[] classFile) {
        if (isUnderTheAgent(name)) {
            sight.addMissed(name, "the agent itself runs on its package");
            return null;
        }
        int version = ClassHeader.versionOf(classFile);
        if (version > ClassHeader.NEWEST_VERSION) {
            String java = "Java " + (version - ClassHeader.VERSION_OFFSET);
            sight.addMissed(name, "it is compiled for " + java + ": upgrade cfgprob");
            warnings.accept("classes that are compiled for " + java + " are not counted: upgrade cfgprob");
            return null;
        }
        if (!isFromChosenSource(name, origin, new ClassHeader(classFile))) {
            return null;
        }
        if (!findsCounters(loader)) {
            String cause = loader.getClass().getName() + " does not find the package cfgprob.agent.counting: "
                    + "let it ask the boot class loader for that, as with OSGi's org.osgi.framework.bootdelegation";
            sight.addMissed(name, "its class loader " + cause);
            warnings.accept("some classes are not counted, as their class loader " + cause);
            return null;
        }
        byte[] counting = instrumenter.instrument(classFile);
        sight.addCounted(name, origin);
        return counting;
    }

    private static boolean isUnderTheAgent(String name) {
        for (String prefix : UNDER_THE_AGENT) {
            if (name.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }

    private boolean isFromChosenSource(String name, Origin origin, ClassHeader header) {
        String source = header.sourceFile();
        if (source == null || source.equals("SourceFile")) {  // The latter is what obfuscators leave.
            if (!header.isNamedLikeProxy()) {
                sight.addMissed(name, "it does not name its source file: compile it without -g:none");
            }
            return false;
        }
        if (!source.endsWith(".java")) {
            return false;
        }
        for (Selection selection : selections) {
            if (selection.mayChoose(name, origin) && selection.choosesSource(name, source)) {
                return true;
            }
        }
        return false;
    }

    /** Nothing is remembered here, as the JVM itself remembers what a loader has found. */
    private static boolean findsCounters(ClassLoader loader) {
        try {
            return Class.forName(Counters.class.getName(), false, loader) == Counters.class;
        } catch (ClassNotFoundException | LinkageError | RuntimeException hidden) {
            return false;
        }
    }
}
