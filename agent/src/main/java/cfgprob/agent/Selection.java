package cfgprob.agent;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Which classes one set of options chooses. Names are written as in class files: shop/Cart$Row.
 *
 * <p>A nested class always goes with its top-level class, so a source file is never counted only in part.
 */
final class Selection {
    private final List<String> includes;
    private final List<String> excludes;
    /** Such as shop/Cart.java. Null if the options list no sources. */
    private final Set<String> sources;
    private final Set<String> packagesOfSources = new HashSet<>();

    Selection(Options options) throws IOException {
        includes = options.includes;
        excludes = options.excludes;
        if (options.sources == null) {
            sources = null;
            return;
        }
        if (!options.sources.isFile()) {
            throw new IOException("the `cfgprob record` that wrote " + options.sources + " has ended");
        }
        sources = new HashSet<>(Files.readAllLines(options.sources.toPath(), StandardCharsets.UTF_8));
        for (String source : sources) {
            packagesOfSources.add(packageOf(source));
        }
    }

    /** Decides by what is known without reading the class. This is asked for every class that the JVM loads. */
    boolean mayChoose(String name, Origin origin) {
        String topLevel = topLevelOf(name);
        for (String pattern : excludes) {
            if (matches(pattern, topLevel)) {
                return false;
            }
        }
        if (sources != null) {
            return packagesOfSources.contains(packageOf(name));
        }
        for (String pattern : includes) {
            // With include=* nobody means the JDK.
            if (matches(pattern, topLevel) && !(origin.isJdk() && pattern.startsWith("*"))) {
                return true;
            }
        }
        return includes.isEmpty() && !origin.isJdk() && (origin.isFolderOfClasses() || !Libraries.contain(name));
    }

    /** Decides for a class that {@link #mayChoose} has let through, given the name of its source, such as Cart.java. */
    boolean choosesSource(String name, String sourceFile) {
        return sources == null || sources.contains(packageOf(name) + sourceFile);
    }

    /** Returns shop/Cart for shop/Cart$Row. A `$` at the start of a class's own name is a part of it. */
    static String topLevelOf(String name) {
        int dollar = name.indexOf('$', name.lastIndexOf('/') + 2);
        return dollar < 0 ? name : name.substring(0, dollar);
    }

    /** Returns shop/ for shop/Cart. */
    static String packageOf(String name) {
        return name.substring(0, name.lastIndexOf('/') + 1);
    }

    /** In a pattern, `*` stands for any text, so shop/* matches the packages under shop too. */
    static boolean matches(String pattern, String name) {
        int star = pattern.indexOf('*');
        if (star < 0) {
            return pattern.equals(name);
        }
        if (!name.regionMatches(0, pattern, 0, star)) {
            return false;
        }
        // Each piece between two stars takes the first place that fits, which leaves the most room for the others.
        int position = star;
        for (int next = pattern.indexOf('*', star + 1); next >= 0; next = pattern.indexOf('*', star + 1)) {
            String piece = pattern.substring(star + 1, next);
            position = name.indexOf(piece, position);
            if (position < 0) {
                return false;
            }
            position += piece.length();
            star = next;
        }
        String ending = pattern.substring(star + 1);
        return name.length() - ending.length() >= position && name.endsWith(ending);
    }
}
