package cfgprob.agent.counting;

import java.lang.ref.WeakReference;
import java.util.Arrays;

/**
 * The pages of counters that one thread owns.
 *
 * <p>A thread's id chooses its slot in a fixed table. It does without pages of its own if a living thread has that
 * slot, if it is virtual, or if all pages together have used up their allowance. So memory stays bounded.
 */
public final class ThreadPages {
    private static final int SLOT_COUNT = 4096;
    private static final int MOST_PAGES = 16_384; // 32 MB
    private static final ThreadPages NOBODY = new ThreadPages(-1, null);
    private static final ThreadPages[] SLOTS = new ThreadPages[SLOT_COUNT];
    private static volatile int pageCount;

    static {
        Arrays.fill(SLOTS, NOBODY);
    }

    private final long threadId;
    private final WeakReference<Thread> thread; // It is weak, since a thread refers to a class loader.
    private long[][] pages = new long[0][];

    private ThreadPages(long threadId, Thread thread) {
        this.threadId = threadId;
        this.thread = new WeakReference<>(thread);
    }

    static long[] find(int page) {
        long id = ThreadIds.current();
        ThreadPages slot = SLOTS[(int) id & SLOT_COUNT - 1];
        if (slot.threadId == id && page < slot.pages.length && slot.pages[page] != null) {
            return slot.pages[page];
        }
        return findSlowly(slot, id, page);
    }

    private static long[] findSlowly(ThreadPages slot, long id, int page) {
        boolean isTaken = slot.threadId != id && slot.isAlive();
        if (isTaken || pageCount >= MOST_PAGES || ThreadIds.isVirtual()) {
            return null;
        }
        return add(id, page);
    }

    private static synchronized long[] add(long id, int page) {
        int index = (int) id & SLOT_COUNT - 1;
        if (SLOTS[index].threadId != id) {
            if (SLOTS[index].isAlive()) {
                return null;
            }
            release(index);
            SLOTS[index] = new ThreadPages(id, Thread.currentThread());
        }
        ThreadPages slot = SLOTS[index];
        if (page >= slot.pages.length) {
            slot.pages = Arrays.copyOf(slot.pages, page * 2 + 1);
        }
        slot.pages[page] = new long[Counters.PAGE_SIZE];
        pageCount++;
        return slot.pages[page];
    }

    private boolean isAlive() {
        Thread owner = thread.get();
        return owner != null && owner.isAlive();
    }

    /** Moves the counts of a thread that has ended to the shared pages. */
    private static void release(int index) {
        long[][] ended = SLOTS[index].pages;
        SLOTS[index] = NOBODY;
        for (int page = 0; page < ended.length; page++) {
            if (ended[page] != null) {
                SharedPages.add(page, ended[page]);
                pageCount--;
            }
        }
    }

    /** Returns the counts of all threads so far, by the counters' numbers. */
    public static synchronized long[] total() {
        for (int index = 0; index < SLOT_COUNT; index++) {
            if (!SLOTS[index].isAlive()) {
                release(index);
            }
        }
        long[] counts = SharedPages.read();
        for (ThreadPages slot : SLOTS) {
            slot.addTo(counts);
        }
        return counts;
    }

    private void addTo(long[] counts) {
        for (int page = 0; page < pages.length; page++) {
            if (pages[page] != null) {
                for (int index = 0; index < Counters.PAGE_SIZE; index++) {
                    counts[page * Counters.PAGE_SIZE + index] += pages[page][index];
                }
            }
        }
    }
}
