package cfgprob.agent;

import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * A recording of a JVM that is already running. It ends by itself, even if `cfgprob record` has been killed.
 *
 * <p>The two talk through files in the folder of the counts. `record` creates the file {@code stop} to end early. The
 * file {@code status} holds "counting", and then "ended", or else "failed: " and the cause.
 */
final class Attachment implements Runnable {
    private static final long POLL_MILLIS = 50;
    /** How long calls that began with counters get to finish, once the counters have been removed. */
    private static final long GRACE_MILLIS = 300;

    private final Options options;
    private final Instrumentation jvm;
    private final Warnings warnings;
    private volatile boolean hasEnded;

    Attachment(Options options, Instrumentation jvm, Warnings warnings) {
        this.options = options;
        this.jvm = jvm;
        this.warnings = warnings;
    }

    void refuse(String cause) {
        report("failed: " + cause);
    }

    void start() {
        Recording.newThread("cfgprob", this).start();
    }

    boolean hasEnded() {
        return hasEnded;
    }

    @Override
    public void run() {
        String status;
        try {
            status = record();
        } catch (Throwable failure) {
            status = "failed: " + failure;
        }
        hasEnded = true;
        report(status);
    }

    private String record() throws IOException {
        Recording recording = new Recording(jvm, warnings, true);
        recording.add(options);
        Thread hook = Recording.newThread("cfgprob exit", new Runnable() {
            @Override
            public void run() {
                recording.saveFinally();
            }
        });
        Runtime.getRuntime().addShutdownHook(hook);
        Map<String, Throwable> unrestored;
        try {
            // Once a class has been changed, the JVM no longer knows the lines of the calls that run its old code.
            Collection<StackTraceElement[]> stacks = Thread.getAllStackTraces().values();
            jvm.addTransformer(recording.transformer, true);
            for (Map.Entry<String, Throwable> failed : retransform(recording.findChosenClasses()).entrySet()) {
                recording.sight.addMissed(failed.getKey(), "the JVM refused to change it (" + failed.getValue() + ")");
            }
            recording.sight.addRunning(stacks);
            report("counting");
            waitForEnd(recording);
        } finally {
            unrestored = restore(recording);
        }
        boolean isSaved = recording.saveFinally();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException ending) {
            // The JVM is ending, and the hook with it.
        }
        for (Map.Entry<String, Throwable> failed : unrestored.entrySet()) {
            warnings.accept(failed.getKey().replace('/', '.') + " may keep its counters: " + failed.getValue());
        }
        return isSaved ? "ended" : "failed: it could not save its counts. Its standard error says why";
    }

    private void waitForEnd(Recording recording) {
        File stop = new File(options.counts, "stop");
        long start = System.nanoTime();
        long nextSaving = 0;
        for (long passed = 0; passed < options.milliseconds; passed = millisSince(start)) {
            if (stop.exists() || !options.counts.exists()) {
                return;
            }
            if (passed >= nextSaving) {
                nextSaving = passed + recording.saveIfChanged();
            }
            Recording.sleep(POLL_MILLIS);
        }
    }

    /** Without the transformer, retransforming a class gives it the code that it had before. */
    private Map<String, Throwable> restore(Recording recording) {
        jvm.removeTransformer(recording.transformer);
        List<Class<?>> first = findCountedClasses(recording);
        Map<String, Throwable> failures = retransform(first);
        Recording.sleep(GRACE_MILLIS);
        // A class that was just being loaded has got counters, but was not yet among the loaded ones.
        List<Class<?>> late = findCountedClasses(recording);
        late.removeAll(new HashSet<>(first));
        failures.putAll(retransform(late));
        return failures;
    }

    private static List<Class<?>> findCountedClasses(Recording recording) {
        List<Class<?>> counted = new ArrayList<>();
        for (Class<?> loaded : recording.findChosenClasses()) {
            if (recording.sight.isCounted(Recording.nameOf(loaded))) {
                counted.add(loaded);
            }
        }
        return counted;
    }

    /** Returns the classes that the JVM refused to change, with the reason for each. */
    private Map<String, Throwable> retransform(List<Class<?>> classes) {
        ParameterNames names = new ParameterNames(classes);
        jvm.addTransformer(names, true);
        try {
            return retransformTogether(classes);
        } finally {
            jvm.removeTransformer(names);
        }
    }

    /**
     * Each request pauses the application, so all classes go into one. If one class is refused, so is the whole
     * request, and then each half is tried.
     */
    private Map<String, Throwable> retransformTogether(List<Class<?>> classes) {
        Map<String, Throwable> failures = new HashMap<>();
        try {
            if (!classes.isEmpty()) {
                jvm.retransformClasses(classes.toArray(new Class<?>[0]));
            }
        } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError refusal) {
            if (classes.size() == 1) {
                failures.put(Recording.nameOf(classes.get(0)), refusal);
            } else {
                failures.putAll(retransformTogether(classes.subList(0, classes.size() / 2)));
                failures.putAll(retransformTogether(classes.subList(classes.size() / 2, classes.size())));
            }
        }
        return failures;
    }

    private void report(String status) {
        Path draft = new File(options.counts, ".status").toPath();
        try {
            Files.write(draft, status.getBytes(StandardCharsets.UTF_8));
            Files.move(draft, draft.resolveSibling("status"), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException failure) {
            if (options.counts.exists()) {
                warnings.accept("cannot answer `cfgprob record`: " + failure);
            }
        }
    }

    private static long millisSince(long start) {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
    }
}
