package cfgprob.agent.testing;

import cfgprob.agent.bytecode.Instrumenter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Loads a folder of classes into the tests' own JVM, with or without counters. The JVM verifies each one. */
public final class Loader extends ClassLoader {
    public final List<String> warnings = new ArrayList<>();

    private final Path classes;
    private final Instrumenter instrumenter;

    private Loader(Path classes, boolean counts) {
        super(Loader.class.getClassLoader());
        this.classes = classes;
        this.instrumenter = counts ? new Instrumenter(warnings::add) : null;
    }

    public static Loader plain(Path classes) {
        return new Loader(classes, false);
    }

    public static Loader counting(Path classes) {
        return new Loader(classes, true);
    }

    /** Calls a class's {@code public static Object run()}. */
    public Object run(String className) throws ReflectiveOperationException {
        return loadClass(className).getMethod("run").invoke(null);
    }

    public Counts counts() throws IOException {
        StringBuilder lines = new StringBuilder();
        instrumenter.writeClasses(lines);
        return new Counts(lines.toString());
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        try {
            byte[] plain = Files.readAllBytes(classes.resolve(name.replace('.', '/') + ".class"));
            byte[] changed = instrumenter == null ? null : instrumenter.instrument(plain);
            byte[] chosen = changed == null ? plain : changed;
            return defineClass(name, chosen, 0, chosen.length);
        } catch (IOException missing) {
            throw new ClassNotFoundException(name, missing);
        }
    }
}
