package cfgprob.agent.bytecode;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.zip.Deflater;
import java.util.zip.InflaterOutputStream;

/** A text that is kept for long, either as it is or compressed. */
final class KeptText {
    private final String plain;
    private final byte[] compressed;

    KeptText(String text, boolean compresses) {
        plain = compresses ? null : text;
        compressed = compresses ? compress(text) : null;
    }

    /** Returns how many bytes it takes at most. Java 8 needs two for each letter. */
    long size() {
        return plain != null ? 2L * plain.length() : compressed.length;
    }

    String read() throws IOException {
        if (plain != null) {
            return plain;
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (InflaterOutputStream out = new InflaterOutputStream(bytes)) {
            out.write(compressed);
        }
        return new String(bytes.toByteArray(), StandardCharsets.UTF_8);
    }

    private static byte[] compress(String text) {
        Deflater deflater = new Deflater(Deflater.BEST_SPEED);
        try {
            deflater.setInput(text.getBytes(StandardCharsets.UTF_8));
            deflater.finish();
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            byte[] buffer = new byte[4096];
            while (!deflater.finished()) {
                bytes.write(buffer, 0, deflater.deflate(buffer));
            }
            return bytes.toByteArray();
        } finally {
            deflater.end();
        }
    }
}
