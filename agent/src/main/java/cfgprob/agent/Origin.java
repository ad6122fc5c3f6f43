package cfgprob.agent;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLDecoder;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;

/**
 * The folder or jar that a class comes from. It holds only text, so it keeps no class loader alive.
 *
 * <pre>
 * file:/app/classes/                              a folder
 * file:/app/shop.jar                              a jar
 * jar:file:/app/shop.jar!/BOOT-INF/classes!/      a folder in a jar, up to Spring Boot 3.1
 * jar:nested:/app/shop.jar/!BOOT-INF/lib/a.jar!/  a jar in a jar, since Spring Boot 3.2
 * </pre>
 */
final class Origin {
    private static final Origin JDK = new Origin("jrt:/");
    private static final Origin UNKNOWN = new Origin("");
    private static final ClassLoader PLATFORM_LOADER = findPlatformLoader();
    private static final String CLASS = ".class";
    /** With `-cp .` the folder may be a whole disk. The listing then stops, which only leaves classes out of sight. */
    private static final int MOST_FILES = 200_000;

    /** The path in the URL, without what says how to open it. */
    final String address;

    Origin(String address) {
        this.address = address;
    }

    static Origin of(ClassLoader loader, ProtectionDomain domain) {
        if (loader == null || loader == PLATFORM_LOADER) {
            return JDK;
        }
        CodeSource source = domain == null ? null : domain.getCodeSource();
        URL url = source == null ? null : source.getLocation();
        if (url == null || url.getPath() == null) {
            return UNKNOWN;
        }
        // URL.toString would run the code of the application's own URL handler.
        return url.getProtocol().equals("jrt") && isJdkModule(url.getPath()) ? JDK : new Origin(url.getPath());
    }

    /** An image that jlink has made holds the application's modules too. */
    private static boolean isJdkModule(String path) {
        return path.startsWith("/jdk.") || path.startsWith("/java.");
    }

    private static ClassLoader findPlatformLoader() {
        ClassLoader loader = ClassLoader.getSystemClassLoader();
        while (loader.getParent() != null) {
            loader = loader.getParent();
        }
        return loader;
    }

    boolean isJdk() {
        return this == JDK;
    }

    /** Libraries come in jars, so what is in a folder is the application's own, whatever its package. */
    boolean isFolderOfClasses() {
        if (address.indexOf('!') < 0) {
            return address.endsWith("/") && !address.endsWith(".jar/");
        }
        return address.contains("-INF/classes");
    }

    /** Returns the names of the classes here, such as shop/Cart$Row. There are none if this is no local file. */
    List<String> listClasses() throws IOException {
        String path = URLDecoder.decode(address.replace("+", "%2B"), "UTF-8");
        if (path.startsWith("file:") || path.startsWith("nested:")) {
            path = path.substring(path.indexOf(':') + 1);
        }
        String[] parts = path.replace("/!", "!/").split("!/");
        List<String> names = new ArrayList<>();
        File file = new File(parts.length == 0 ? "" : parts[0]);
        if (file.isDirectory()) {
            listFolder(file, "", names, MOST_FILES);
        } else if (file.isFile() && !path.endsWith(".java")) {
            listJar(file, parts.length > 1 ? parts[1] : "", names);
        }
        return names;
    }

    /** Returns how many more files may be looked at. */
    private static int listFolder(File folder, String prefix, List<String> names, int allowance) {
        String[] children = folder.list();
        int left = allowance;
        for (int i = 0; children != null && i < children.length && left > 0; i++) {
            left--;
            if (children[i].endsWith(CLASS)) {
                addClass(prefix + children[i], "", names);
            } else if (children[i].indexOf('.') < 0 && children[i].indexOf('-') < 0) {  // It may be a package.
                left = listFolder(new File(folder, children[i]), prefix + children[i] + "/", names, left);
            }
        }
        return left;
    }

    private static void listJar(File file, String inner, List<String> names) throws IOException {
        try (ZipFile jar = new ZipFile(file)) {
            ZipEntry nested = inner.endsWith(".jar") ? jar.getEntry(inner) : null;
            if (nested != null) {
                listNestedJar(jar.getInputStream(nested), names);
                return;
            }
            String folder = inner.isEmpty() || inner.endsWith("/") ? inner : inner + "/";
            for (Enumeration<? extends ZipEntry> entries = jar.entries(); entries.hasMoreElements();) {
                addClass(entries.nextElement().getName(), folder, names);
            }
        }
    }

    private static void listNestedJar(InputStream bytes, List<String> names) throws IOException {
        try (ZipInputStream jar = new ZipInputStream(bytes)) {
            for (ZipEntry entry = jar.getNextEntry(); entry != null; entry = jar.getNextEntry()) {
                addClass(entry.getName(), "", names);
            }
        }
    }

    private static void addClass(String path, String folder, List<String> names) {
        // No class has a hyphen in its name, but module-info and the folders META-INF and BOOT-INF do.
        if (path.startsWith(folder) && path.endsWith(CLASS) && path.indexOf('-', folder.length()) < 0) {
            names.add(path.substring(folder.length(), path.length() - CLASS.length()));
        }
    }
}
