package cfgprob.agent.counting;

import cfgprob.agent.hints.DontInline;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Hands out the counters' numbers, and holds the counts that belong to no living thread.
 *
 * <p>Those are the counts of threads that have ended, and of threads without pages of their own, such as virtual ones.
 */
public final class SharedPages {
    static final int MOST_PAGES = 16_384;

    private static volatile AtomicLongArray[] pages = new AtomicLongArray[0];
    private static int nextCounter;

    private SharedPages() {
    }

    /** Returns the first of some new counters in a row. They lie in one page, or else start at the top of one. */
    public static synchronized int allocate(int count) {
        if (nextCounter + count >= (MOST_PAGES - 2) * Counters.PAGE_SIZE) {
            throw new IllegalStateException("all 16 million counters are taken. Choose fewer classes with include=");
        }
        int used = nextCounter & Counters.IN_PAGE;
        if (used > 0 && used + count > Counters.PAGE_SIZE) {
            nextCounter += Counters.PAGE_SIZE - used;
        }
        int first = nextCounter;
        nextCounter += count;
        int needed = (nextCounter >>> Counters.PAGE_BITS) + 1;
        if (needed > pages.length) {
            AtomicLongArray[] grown = Arrays.copyOf(pages, needed);
            for (int page = pages.length; page < needed; page++) {
                grown[page] = new AtomicLongArray(Counters.PAGE_SIZE);
            }
            ThreadPages.makeTables(needed);
            pages = grown; // This comes last, so that the next call starts again if memory has run out.
        }
        return first;
    }

    @DontInline
    static void add(int counter, long count) {
        pages[counter >>> Counters.PAGE_BITS].addAndGet(counter & Counters.IN_PAGE, count);
    }

    static void addPage(int page, long[] counts) {
        for (int index = 0; index < Counters.PAGE_SIZE; index++) {
            if (counts[index] != 0) {
                pages[page].addAndGet(index, counts[index]);
            }
        }
    }

    /** Returns a copy of all counts, by the counters' numbers. */
    static long[] read() {
        AtomicLongArray[] all = pages;
        long[] counts = new long[all.length * Counters.PAGE_SIZE];
        for (int counter = 0; counter < counts.length; counter++) {
            counts[counter] = all[counter >>> Counters.PAGE_BITS].get(counter & Counters.IN_PAGE);
        }
        return counts;
    }
}
