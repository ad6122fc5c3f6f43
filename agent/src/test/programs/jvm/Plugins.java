import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.util.Set;
import java.util.TreeSet;

/** Runs {@link Plugin} in a class loader of its own, as a server does with a web application. */
public class Plugins extends ClassLoader {
    private final Set<String> asked = new TreeSet<>();
    private final boolean isStrict;

    Plugins(boolean isStrict) {
        super(null);
        this.isStrict = isStrict;
    }

    public static void main(String[] arguments) throws Exception {
        Plugins loader = new Plugins(arguments[0].equals("strict"));
        System.out.println(loader.runPlugin());
        if (arguments[0].equals("asked")) {
            System.out.println(loader.asked);
        } else if (arguments[0].equals("unload")) {
            WeakReference<Object> weak = new WeakReference<>(loader);
            loader = null;
            for (int attempt = 0; attempt < 50 && weak.get() != null; attempt++) {
                System.gc();
                Thread.sleep(20);
            }
            System.out.println(weak.get() == null ? "unloaded" : "pinned");
        }
    }

    Object runPlugin() throws ReflectiveOperationException {
        return loadClass("Plugin").getMethod("run").invoke(null);
    }

    /** A strict loader, like OSGi's, lets only java.* come from the boot class loader. */
    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (name.startsWith("Plugin")) {
            asked.add(name);
        } else if (isStrict && !name.startsWith("java.")) {
            throw new ClassNotFoundException(name);
        }
        return super.loadClass(name, resolve);
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (InputStream in = Plugins.class.getResourceAsStream(name + ".class")) {
            if (in == null) {
                throw new ClassNotFoundException(name);
            }
            for (int next = in.read(); next >= 0; next = in.read()) {
                bytes.write(next);
            }
        } catch (IOException cause) {
            throw new ClassNotFoundException(name, cause);
        }
        return defineClass(name, bytes.toByteArray(), 0, bytes.size());
    }
}
