package cfgprob.agent;

import java.io.IOException;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * What a reader needs in order to tell "did not run" from "not known", for a class that has no counts.
 *
 * <p>A class is <i>in sight</i> if it is chosen, and lies in a jar or folder from which a counted class came. Had it
 * run, it would have been counted. A class is <i>missed</i> if it is chosen, but was loaded without counters.
 */
final class Sight {
    /** A program may generate classes without end. */
    private static final int MOST_MISSED = 100_000;

    private final Set<String> addresses = ConcurrentHashMap.newKeySet();
    private final Queue<Origin> unlisted = new ConcurrentLinkedQueue<>();
    private final Map<String, Set<String>> inSight = new TreeMap<>();
    private final Set<String> counted = ConcurrentHashMap.newKeySet();
    private final Map<String, String> missed = new ConcurrentHashMap<>();
    /** By source, such as shop/Cart.java: the lines at which calls stood when the agent was attached. */
    private final Map<String, Set<Integer>> running = new ConcurrentHashMap<>();

    void addCounted(String name, Origin origin) {
        counted.add(name);
        if (!origin.isJdk() && addresses.add(origin.address)) {
            unlisted.add(origin);
        }
    }

    /** The reason completes the sentence "It is not counted, as ...". */
    void addMissed(String name, String reason) {
        if (missed.size() < MOST_MISSED) {
            missed.putIfAbsent(name, reason);
        }
    }

    /** Notes the calls of counted classes that are under way. Those keep their old code, and so are not counted. */
    void addRunning(Iterable<StackTraceElement[]> stacks) {
        Map<String, Set<Integer>> lines = new TreeMap<>();
        for (StackTraceElement[] stack : stacks) {
            for (StackTraceElement call : stack) {
                String name = call.getClassName().replace('.', '/');
                if (isCounted(name) && call.getLineNumber() > 0) {
                    String source = Selection.packageOf(name) + call.getFileName();
                    lines.putIfAbsent(source, new TreeSet<Integer>());
                    lines.get(source).add(call.getLineNumber());
                }
            }
        }
        running.putAll(lines);
    }

    Map<String, Set<Integer>> running() {
        return new TreeMap<>(running);
    }

    boolean isCounted(String name) {
        return counted.contains(name);
    }

    boolean isEmpty() {
        return counted.isEmpty() && missed.isEmpty();
    }

    Map<String, String> missed() {
        return new TreeMap<>(missed);
    }

    /**
     * Returns the classes in sight, by their jar or folder. Only one thread at a time may use this.
     *
     * <p>Jars are listed here, and not when a class is loaded, so that the application does not wait for it.
     */
    Map<String, Set<String>> list(Transformer chooser) {
        for (Origin origin = unlisted.poll(); origin != null; origin = unlisted.poll()) {
            try {
                Set<String> names = new TreeSet<>();
                for (String name : origin.listClasses()) {
                    if (chooser.mayChoose(name, origin)) {
                        names.add(name);
                    }
                }
                if (!names.isEmpty()) {
                    inSight.put(origin.address, names);
                }
            } catch (IOException | IllegalArgumentException unreadable) {
                // Its other classes stay out of sight, so nothing is claimed of them.
            }
        }
        return inSight;
    }
}
