package cfgprob.agent.counting;

import cfgprob.agent.hints.DontInline;
import cfgprob.agent.hints.ForceInline;
import cfgprob.agent.hints.ForceInlineOnJava8;

/**
 * The only class that instrumented code calls.
 *
 * <p>Each counter has a number, and each 1,024 counters form a page. A thread counts in pages of its own, so that it
 * needs no lock and loses no count. A method looks its page up once, and then passes it to each call here:
 *
 * <pre>
 * long[] page = Counters.find(2);
 * if (page == null) page = Counters.claim(2);
 * if (order.isEmpty()) { Counters.hit(page, 2048); ... } else { Counters.hit(page, 2049); ... }
 * </pre>
 *
 * <p>The test for null stands in the method itself, because the JIT compiler keeps statistics for each place in the
 * code. Most methods are never the first to need a page, and so are compiled without the call of {@code claim}. That
 * call would force them to read all fields again after it.
 *
 * <p>A method with loops also has a variable {@code seen}. It has a bit for each counter of reach, which is set once
 * the call has passed that counter. Its highest bit tells whether the latest of them was passed for the first time.
 *
 * <p>A thread that has no pages of its own gets null, and counts in {@link SharedPages}.
 */
public final class Counters {
    /** How many counters a page holds. */
    public static final int PAGE_SIZE = 1024;
    /** How many counters of reach share one {@code seen}. */
    public static final int BITS_IN_WORD = 31;

    static final int WAS_FIRST = 1 << BITS_IN_WORD;
    static final int PAGE_BITS = 10;
    static final int IN_PAGE = PAGE_SIZE - 1;

    private Counters() {
    }

    /** Returns one of the current thread's pages, or null if it lacks that page. */
    @ForceInline
    public static long[] find(int page) {
        return ThreadPages.find(page);
    }

    /** Gives the current thread a page that it lacks. Returns null if the thread must use the shared one. */
    @DontInline
    public static long[] claim(int page) {
        return ThreadPages.claim(page);
    }

    /** Returns the page of a counter, in a method that has more counters than fit on one. */
    public static long[] page(int counter) {
        long[] page = find(counter >>> PAGE_BITS);
        return page != null ? page : claim(counter >>> PAGE_BITS);
    }

    /** Adds one to a counter. */
    public static void hit(int counter) {
        hit(page(counter), counter);
    }

    /** Adds one to a counter whose page is at hand. */
    @ForceInline
    @ForceInlineOnJava8
    public static void hit(long[] page, int counter) {
        if (page != null) {
            page[counter & IN_PAGE]++;
        } else {
            SharedPages.add(counter, 1);
        }
    }

    /** Counts a call that gets to a place in a loop, unless it has been there. Returns the new {@code seen}. */
    @ForceInline
    @ForceInlineOnJava8
    public static int reach(int seen, long[] page, int pair) {
        if ((seen & bitOf(pair)) != 0) {
            return seen & ~WAS_FIRST;
        }
        hit(page, pair);
        return seen | bitOf(pair) | WAS_FIRST;
    }

    /** Like {@link #reach}, and counts each later visit in the second counter of the pair. */
    @ForceInline
    @ForceInlineOnJava8
    public static int pass(int seen, long[] page, int pair) {
        if ((seen & bitOf(pair)) != 0) {
            hit(page, pair + 1);
            return seen & ~WAS_FIRST;
        }
        hit(page, pair);
        return seen | bitOf(pair) | WAS_FIRST;
    }

    /** Like {@link #reach}, for a counter that several places share. It leaves the highest bit as it is. */
    @ForceInline
    @ForceInlineOnJava8
    public static int reachGroup(int seen, long[] page, int pair) {
        if ((seen & bitOf(pair)) == 0) {
            hit(page, pair);
        }
        return seen | bitOf(pair);
    }

    /** Like {@link #pass}, for all passes of a loop at once. The highest bit is that of the first of them. */
    @ForceInline
    @ForceInlineOnJava8
    public static int passes(int seen, long[] page, int pair, long count) {
        if (count == 0) {
            return seen;
        }
        if (page != null) {
            page[pair + 1 & IN_PAGE] += count - 1;
        } else {
            SharedPages.add(pair + 1, count - 1);
        }
        return pass(seen, page, pair);
    }

    /** Pairs in a row get different bits. In compiled code this is a constant. */
    @ForceInline
    @ForceInlineOnJava8
    private static int bitOf(int pair) {
        return 1 << (pair >>> 1) % BITS_IN_WORD;
    }

    /** Counts an exception that came from the only step of a method that can throw. */
    @ForceInline
    @ForceInlineOnJava8
    public static void thrown(int catcher) {
        thrown(catcher, Catcher.ONLY_STEP, 0, 0, 0);
    }

    /** Counts an exception in a method without loops. */
    @ForceInline
    @ForceInlineOnJava8
    public static void thrown(int catcher, int step) {
        thrown(catcher, step, 0, 0, 0);
    }

    /** Counts an exception in a method without tight loops. */
    @ForceInline
    @ForceInlineOnJava8
    public static void thrown(int catcher, int step, int way, int seen) {
        thrown(catcher, step, way, seen, 0);
    }

    /**
     * Counts an exception. {@link Catcher} explains the arguments.
     *
     * <p>The stack may be too full even to call this. So it is inlined, which puts its handler in the caller's frame.
     */
    @ForceInline
    @ForceInlineOnJava8
    public static void thrown(int catcher, int step, int way, int seen, long passes) {
        try {
            Catcher.count(catcher, step, way, seen, passes);
        } catch (VirtualMachineError exhausted) {
            // There is no stack or memory left to count with. The program's `finally` block must run all the same.
        }
    }
}
