package cfgprob.agent;

import cfgprob.agent.bytecode.Instrumenter;
import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** One recording: the transformer that adds its counters, and the files that its counts are saved in. */
final class Recording {
    private static final long SHORTEST_PAUSE_MILLIS = 2_000;
    private static final long LONGEST_PAUSE_MILLIS = 10_000;
    /** The pause is this many times as long as the last saving took, so that saving costs about 1% of one core. */
    private static final int PAUSE_PER_WORK = 100;

    final Transformer transformer;
    final Sight sight = new Sight();

    private final Instrumentation jvm;
    private final Warnings warnings;
    private final CountLines lines;
    private final List<CountFile> files = new ArrayList<>();
    private long savedFingerprint;

    Recording(Instrumentation jvm, Warnings warnings, boolean isAttached) {
        this.jvm = jvm;
        this.warnings = warnings;
        Instrumenter instrumenter = new Instrumenter(warnings);
        transformer = new Transformer(instrumenter, sight, warnings);
        lines = new CountLines(instrumenter, transformer, sight, isAttached);
    }

    /** Counts the classes that these options choose, beside any others, and saves all counts in their folder too. */
    synchronized void add(Options options) throws IOException {
        transformer.add(new Selection(options));
        for (CountFile file : files) {
            if (file.folder().equals(options.counts)) {
                return;
            }
        }
        files.add(new CountFile(options.counts, lines.id, options.sources != null, warnings));
    }

    synchronized File folder() {
        return files.get(0).folder();
    }

    /** Counts from now until the JVM ends. */
    void startWithJvm() {
        Runnable saveAtExit = new Privileged() {
            @Override
            void work() {
                saveFinally();
            }
        };
        // The first is in case one of the application's hooks halts the JVM, and the second counts those hooks.
        Runtime.getRuntime().addShutdownHook(newThread("cfgprob exit", saveAtExit));
        LastHook.register(jvm, saveAtExit);
        newThread("cfgprob", new Runnable() {
            @Override
            public void run() {
                keepSaving();
            }
        }).start();
        Turn.register(jvm, transformer);
        for (Class<?> loaded : findChosenClasses()) {
            if (!sight.isCounted(nameOf(loaded))) {
                sight.addMissed(nameOf(loaded), "it was loaded before the agent: put this -javaagent first");
            }
        }
    }

    /** Returns a daemon thread that holds on to nothing of the application, and is in none of its thread groups. */
    static Thread newThread(String name, Runnable work) {
        ThreadGroup top = Thread.currentThread().getThreadGroup();
        while (top.getParent() != null) {
            top = top.getParent();
        }
        Thread thread = new Thread(top, work, name);
        thread.setDaemon(true);
        thread.setContextClassLoader(null);
        thread.setUncaughtExceptionHandler(new Thread.UncaughtExceptionHandler() {
            @Override
            public void uncaughtException(Thread failed, Throwable failure) {
                // Without this, the application's default handler would get it, and that may end the JVM.
                Warnings.onStandardError().print("its thread has failed: " + failure);
            }
        });
        return thread;
    }

    private void keepSaving() {
        long pause = SHORTEST_PAUSE_MILLIS;
        while (true) {
            try {
                sleep(pause);
                pause = saveIfChanged();
            } catch (OutOfMemoryError full) {
                // There was no room even for a warning. The application may recover, so saving is tried again.
            }
        }
    }

    static void sleep(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException ignored) {
            // Some programs interrupt every thread that they find. The recording must go on.
        }
    }

    /** Returns how many milliseconds to wait before the next call. */
    synchronized long saveIfChanged() {
        long start = System.nanoTime();
        try {
            long fingerprint = lines.fingerprint();
            if (fingerprint != savedFingerprint && save()) {
                savedFingerprint = fingerprint;
            }
        } catch (Throwable failure) {
            warnings.accept("the counts could not be saved this time: " + failure);
        }
        long pause = PAUSE_PER_WORK * TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
        return Math.max(SHORTEST_PAUSE_MILLIS, Math.min(pause, LONGEST_PAUSE_MILLIS));
    }

    /** Returns false if the counts could not be saved. */
    synchronized boolean saveFinally() {
        try {
            lines.isFinal = true;
            if (!sight.isEmpty()) {
                findUnseenClasses();
            }
            return save();
        } catch (Throwable failure) {
            warnings.accept("the last counts could not be saved: " + failure);
            return false;
        }
    }

    /** Under `cfgprob record`, a JVM that has loaded no chosen class, such as Maven's own, writes no file. */
    private boolean save() {
        boolean isSaved = true;
        for (CountFile file : files) {
            isSaved &= (sight.isEmpty() && file.isFolderTemporary) || file.save(lines);
        }
        return isSaved;
    }

    /** The JVM calls no transformer for a class that is loaded during a transformation, or with a full stack. */
    private void findUnseenClasses() {
        Set<String> inSight = new HashSet<>();
        for (Set<String> names : sight.list(transformer).values()) {
            inSight.addAll(names);
        }
        for (Class<?> loaded : jvm.getAllLoadedClasses()) {
            String name = nameOf(loaded);
            if (inSight.contains(name) && !sight.isCounted(name)) {
                sight.addMissed(name, "the JVM loaded it without counters");
            }
        }
    }

    /** Returns the loaded classes that may be chosen, without arrays and the hidden classes of lambdas. */
    List<Class<?>> findChosenClasses() {
        List<Class<?>> chosen = new ArrayList<>();
        for (Class<?> loaded : jvm.getAllLoadedClasses()) {
            if (jvm.isModifiableClass(loaded) && loaded.getName().indexOf('/') < 0) {
                ClassLoader loader = loaded.getClassLoader();
                Origin origin = Origin.of(loader, loader == null ? null : loaded.getProtectionDomain());
                if (transformer.mayChoose(nameOf(loaded), origin)) {
                    chosen.add(loaded);
                }
            }
        }
        return chosen;
    }

    static String nameOf(Class<?> loaded) {
        return loaded.getName().replace('.', '/');
    }
}
