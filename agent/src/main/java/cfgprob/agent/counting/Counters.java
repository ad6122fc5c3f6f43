package cfgprob.agent.counting;

/**
 * The only class that instrumented code calls.
 *
 * <p>Each counter has a number, and each 256 counters form a page. A thread counts in pages of its own, so that it
 * needs no lock and loses no count. A method looks its page up once, and then passes it to each call here:
 *
 * <pre>
 * long[] page = Counters.page(512);
 * if (order.isEmpty()) { Counters.hit(page, 513); ... } else { Counters.hit(page, 514); ... }
 * </pre>
 *
 * <p>A thread that has no pages of its own gets null, and counts in {@link SharedPages}.
 */
public final class Counters {
    /** How many counters a page holds. */
    public static final int PAGE_SIZE = 256;

    static final int PAGE_BITS = 8;
    static final int IN_PAGE = PAGE_SIZE - 1;

    private Counters() {
    }

    /** Returns the current thread's page for a counter, or null if it must use the shared one. */
    public static long[] page(int counter) {
        return ThreadPages.find(counter >>> PAGE_BITS);
    }

    /** Adds one to a counter. */
    public static void hit(int counter) {
        hit(page(counter), counter);
    }

    /** Adds one to a counter whose page is at hand. */
    public static void hit(long[] page, int counter) {
        if (page != null) {
            page[counter & IN_PAGE]++;
        } else {
            SharedPages.increment(counter);
        }
    }

    /** Adds one to a counter unless this call has done so already, which its bit in {@code seen} tells. */
    public static int first(int seen, long[] page, int counter, int bit) {
        if ((seen & 1 << bit) == 0) {
            hit(page, counter);
        }
        return seen | 1 << bit;
    }

    /** Counts an exception that came from the only step of a method that can throw. */
    public static void thrown(int catcher) {
        Catcher.count(catcher, Catcher.ONLY_STEP, 0, 0);
    }

    /** Counts an exception in a method without loops. */
    public static void thrown(int catcher, int step) {
        Catcher.count(catcher, step, 0, 0);
    }

    /** Counts an exception. {@link Catcher} explains the arguments. */
    public static void thrown(int catcher, int step, int way, int seenBefore) {
        Catcher.count(catcher, step, way, seenBefore);
    }
}
