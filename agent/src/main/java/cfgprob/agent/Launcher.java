package cfgprob.agent;

import java.io.IOException;
import java.lang.instrument.Instrumentation;

/** Starts a recording. An exception from here would end the JVM, so each failure becomes a line of warning. */
public final class Launcher {
    /** The recording that -javaagent has started, which lasts as long as the JVM. */
    private static Recording permanent;
    private static Attachment attachment;

    private Launcher() {
    }

    /** Starts to count. Only {@link Agent} calls this. */
    public static synchronized void launch(String options, Instrumentation jvm, boolean isRunning) {
        new Privileged() {
            @Override
            void work() {
                Warnings warnings = Warnings.onStandardError();
                try {
                    if (isRunning) {
                        attach(Options.parse(options), jvm, warnings);
                    } else {
                        startWithJvm(Options.parse(options), jvm, warnings);
                    }
                } catch (IllegalArgumentException | IOException failure) {
                    warnings.accept("nothing is counted: " + failure.getMessage());
                } catch (Throwable failure) {
                    warnings.accept("nothing is counted, as the agent failed to start: " + failure);
                }
            }
        }.run();
    }

    private static void startWithJvm(Options options, Instrumentation jvm, Warnings warnings) throws IOException {
        if (permanent != null) {
            // The agent is given twice. A class can have only one set of counters, so both get the same counts.
            permanent.add(options);
            return;
        }
        Recording recording = new Recording(jvm, warnings, false);
        recording.add(options);
        recording.startWithJvm();
        permanent = recording;
    }

    private static void attach(Options options, Instrumentation jvm, Warnings warnings) throws IOException {
        Attachment next = new Attachment(options, jvm, warnings);
        if (permanent != null) {
            next.refuse("it was started with the agent, and is being counted already. Collect those counts with "
                    + "--counts " + permanent.folder());
        } else if (attachment != null && !attachment.hasEnded()) {
            next.refuse("another `cfgprob record` is counting it. Wait until that has ended");
        } else {
            next.start();
            attachment = next;
        }
    }
}
