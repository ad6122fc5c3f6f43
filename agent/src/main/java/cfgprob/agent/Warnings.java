package cfgprob.agent;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Prints each warning once, on one line, and stops before they flood the application's log. */
final class Warnings implements Consumer<String> {
    static final int MOST_LINES = 20;

    /** Looked up at the start. Were its class first used with a full stack, it would break for the application too. */
    private static final Charset UTF_8 = StandardCharsets.UTF_8;

    private final OutputStream out;
    private final Set<String> printed = new HashSet<>();

    Warnings(OutputStream out) {
        this.out = out;
    }

    /** Avoids System.err, which the application may have replaced with code of its own. */
    static Warnings onStandardError() {
        return new Warnings(new FileOutputStream(FileDescriptor.err));
    }

    @Override
    public synchronized void accept(String message) {
        if (printed.size() > MOST_LINES || !printed.add(message)) {
            return;
        }
        print(printed.size() > MOST_LINES ? "further warnings are not shown" : message);
    }

    /** Prints a line that is too important to be left out, however many came before. */
    synchronized void print(String message) {
        String line = "cfgprob: " + message.replace('\n', ' ').replace('\r', ' ') + System.lineSeparator();
        try {
            out.write(line.getBytes(UTF_8));
        } catch (IOException closed) {
            // There is nowhere else to say it.
        }
    }
}
