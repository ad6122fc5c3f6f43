package cfgprob.agent;

import java.io.File;
import java.util.ArrayList;
import java.util.List;

/** The text after the jar's name, such as {@code counts=/var/tmp/counts,include=shop.*,exclude=shop.model.*}. */
final class Options {
    private static final String USAGE = "write -javaagent:JAR=counts=DIR[,include=shop.*][,exclude=shop.model.*]";

    /** The folder for count files. */
    File counts;
    final List<String> includes = new ArrayList<>();
    final List<String> excludes = new ArrayList<>();
    /** From `cfgprob record`: a file that lists the sources whose classes to count, such as shop/Cart.java. Or null. */
    File sources;
    /** From `cfgprob record --pid`: how long to count. */
    long milliseconds;

    private Options() {
    }

    /** Throws IllegalArgumentException, with a message for the user, if the text is wrong. */
    static Options parse(String text) {
        Options options = new Options();
        for (String option : split(text == null ? "" : text)) {
            int equals = option.indexOf('=');
            if (equals < 0 || equals == option.length() - 1) {
                throw new IllegalArgumentException("the option `" + option + "` has no value: " + USAGE);
            }
            options.set(option.substring(0, equals), option.substring(equals + 1));
        }
        if (options.counts == null) {
            throw new IllegalArgumentException("the option counts= is missing: " + USAGE);
        }
        return options;
    }

    private void set(String name, String value) {
        switch (name) {
            case "counts":
                counts = new File(value).getAbsoluteFile();
                break;
            case "include":
                addPatterns(value, includes);
                break;
            case "exclude":
                addPatterns(value, excludes);
                break;
            case "sources":
                sources = new File(value);
                break;
            case "milliseconds":
                milliseconds = Long.parseLong(value);
                break;
            default:
                throw new IllegalArgumentException("there is no option " + name + "=: " + USAGE);
        }
    }

    private static void addPatterns(String value, List<String> patterns) {
        for (String pattern : value.replace(',', ':').split(":")) {
            patterns.add(pattern.trim().replace('.', '/'));
        }
    }

    /** A comma starts a new option only if a name and `=` follow, so a value may have commas of its own. */
    private static List<String> split(String text) {
        List<String> options = new ArrayList<>();
        int start = 0;
        for (int comma = text.indexOf(','); comma >= 0; comma = text.indexOf(',', comma + 1)) {
            int end = comma + 1;
            while (end < text.length() && Character.isLetter(text.charAt(end))) {
                end++;
            }
            if (text.startsWith("=", end)) {
                options.add(text.substring(start, comma));
                start = comma + 1;
            }
        }
        if (start < text.length()) {
            options.add(text.substring(start));
        }
        return options;
    }
}
