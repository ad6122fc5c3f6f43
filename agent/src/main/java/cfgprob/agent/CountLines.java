package cfgprob.agent;

import cfgprob.agent.bytecode.Instrumenter;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

/** The lines of a count file, which docs/count-files.md describes. */
final class CountLines implements CountFile.Content {
    /** Tells this recording from all others, even among containers that start at the same moment. */
    final String id = Long.toHexString(System.currentTimeMillis()) + "-"
            + Long.toHexString(ThreadLocalRandom.current().nextLong() ^ System.nanoTime());
    /** Set once the JVM is ending, or the recording has. A file without it may lack the last counts. */
    boolean isFinal;

    private final Instrumenter instrumenter;
    private final Transformer transformer;
    private final Sight sight;
    private final boolean isAttached;
    private long serial;

    CountLines(Instrumenter instrumenter, Transformer transformer, Sight sight, boolean isAttached) {
        this.instrumenter = instrumenter;
        this.transformer = transformer;
        this.sight = sight;
        this.isAttached = isAttached;
    }

    @Override
    public void writeTo(Appendable out) throws IOException {
        out.append("{\"format\":\"cfgprob agent counts\",\"version\":1,\"recording\":" + quote(id)
                + ",\"serial\":" + ++serial + ",\"java\":" + quote(System.getProperty("java.version", ""))
                + ",\"attached\":" + isAttached + ",\"final\":" + isFinal + "}\n");
        writeBody(out);
    }

    /** Returns a number that changes when the file would, without the work of encoding and writing it. */
    long fingerprint() throws IOException {
        Fingerprint fingerprint = new Fingerprint();
        writeBody(fingerprint);
        return fingerprint.value;
    }

    private void writeBody(Appendable out) throws IOException {
        instrumenter.writeClasses(out);
        out.append("{\"end\":true,\"in_sight\":{");
        String separator = "";
        for (Map.Entry<String, Set<String>> place : sight.list(transformer).entrySet()) {
            out.append(separator).append(quote(place.getKey())).append(':');
            writeTopLevelClasses(place.getValue(), out);
            separator = ",";
        }
        out.append("},\"missed\":{");
        separator = "";
        for (Map.Entry<String, String> missed : sight.missed().entrySet()) {
            out.append(separator).append(quote(missed.getKey())).append(':').append(quote(missed.getValue()));
            separator = ",";
        }
        out.append("},\"running\":{");
        separator = "";
        for (Map.Entry<String, Set<Integer>> source : sight.running().entrySet()) {
            out.append(separator).append(quote(source.getKey())).append(':').append(source.getValue().toString());
            separator = ",";
        }
        out.append("}}\n");
    }

    private static void writeTopLevelClasses(Set<String> names, Appendable out) throws IOException {
        out.append('[');
        String separator = "";
        for (String name : names) {
            if (Selection.topLevelOf(name).equals(name)) {
                out.append(separator).append(quote(name));
                separator = ",";
            }
        }
        out.append(']');
    }

    static String quote(String text) {
        StringBuilder quoted = new StringBuilder(text.length() + 2).append('"');
        for (int i = 0; i < text.length(); i++) {
            char letter = text.charAt(i);
            if (letter == '"' || letter == '\\') {
                quoted.append('\\');
            }
            quoted.append(letter < ' ' ? ' ' : letter);
        }
        return quoted.append('"').toString();
    }

    private static final class Fingerprint implements Appendable {
        private static final long LARGE_PRIME = 0x100000001b3L;

        private long value;

        @Override
        public Appendable append(CharSequence text) {
            value = value * LARGE_PRIME + text.toString().hashCode();  // A string that is kept knows its hash.
            return this;
        }

        @Override
        public Appendable append(CharSequence text, int start, int end) {
            return append(text.subSequence(start, end));
        }

        @Override
        public Appendable append(char letter) {
            value = value * LARGE_PRIME + letter;
            return this;
        }
    }
}
