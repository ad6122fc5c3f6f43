package cfgprob.agent.counting;

import cfgprob.agent.hints.ForceInline;
import cfgprob.agent.hints.Stable;
import java.lang.ref.WeakReference;
import java.util.Arrays;

/**
 * The pages of counters that threads own.
 *
 * <p>A thread's id chooses its slot. Each page has a table, which holds the copy of that page for each slot. A thread
 * does without pages of its own if a living thread has its slot, if it is virtual, or if all pages together have used
 * up their allowance. So memory stays bounded.
 */
public final class ThreadPages {
    private static final int SLOT_COUNT = 4096;
    /** All copies together may take 32 MB, but no more than a 32nd of the heap. */
    private static final long MOST_BYTES = Math.min(32 << 20, Runtime.getRuntime().maxMemory() / 32);
    private static final int MOST_COPIES = (int) MOST_BYTES / (Counters.PAGE_SIZE * Long.BYTES);
    private static final Owner NOBODY = new Owner(-1, null);
    private static final Owner[] OWNERS = new Owner[SLOT_COUNT];

    // Each is a long[][]. Were it declared so, the hint would apply to the copies and the counts as well.
    @Stable
    private static final Object[] TABLES = new Object[SharedPages.MOST_PAGES];
    private static final boolean[] IS_USED = new boolean[SharedPages.MOST_PAGES];
    private static int tableCount;
    private static volatile int copyCount;

    static {
        Arrays.fill(OWNERS, NOBODY);
    }

    private ThreadPages() {
    }

    /** Makes the tables for the first so many pages. */
    static synchronized void makeTables(int pageCount) {
        for (; tableCount < pageCount; tableCount++) {
            TABLES[tableCount] = new long[SLOT_COUNT][];
        }
    }

    @ForceInline
    static long[] find(int page) {
        long id = ThreadIds.current();
        int slot = slotOf(id);
        return OWNERS[slot].id == id ? table(page)[slot] : null;
    }

    /**
     * Returns the id's lowest bits, in a way that hides from the JIT compiler that they are always in range.
     *
     * <p>It then keeps one test of the range for all methods that it compiles together, and ties their look-ups to
     * that test. Without the test, it repeats the look-up in each method, and in each pass of a loop.
     */
    @ForceInline
    private static int slotOf(long id) {
        return (int) id - ((int) id & -SLOT_COUNT);
    }

    @ForceInline
    private static long[][] table(int page) {
        return (long[][]) TABLES[page];
    }

    static long[] claim(int page) {
        long id = ThreadIds.current();
        Owner owner = OWNERS[slotOf(id)];
        if (copyCount >= MOST_COPIES || ThreadIds.isVirtual() || owner.id != id && owner.isAlive()) {
            return null;
        }
        try {
            return add(id, page);
        } catch (OutOfMemoryError full) {
            return null; // The program's own code may need no memory, and so must not fail.
        }
    }

    private static synchronized long[] add(long id, int page) {
        int slot = slotOf(id);
        if (OWNERS[slot].id != id) {
            if (OWNERS[slot].isAlive()) {
                return null;
            }
            OWNERS[slot] = new Owner(id, Thread.currentThread()); // It counts on in the copies that are there.
        }
        IS_USED[page] = true;
        addCopy(page, slot);
        // While memory is plentiful, take all pages at once. Each further claim would slow down another method.
        for (int other = 0; other < tableCount && copyCount < MOST_COPIES / 4; other++) {
            if (IS_USED[other]) {
                addCopy(other, slot);
            }
        }
        return table(page)[slot];
    }

    private static void addCopy(int page, int slot) {
        if (table(page)[slot] == null) {
            table(page)[slot] = new long[Counters.PAGE_SIZE];
            copyCount++;
        }
    }

    /** Returns the counts of all threads so far, by the counters' numbers. */
    public static synchronized long[] total() {
        for (int slot = 0; slot < SLOT_COUNT; slot++) {
            if (OWNERS[slot] != NOBODY && !OWNERS[slot].isAlive()) {
                release(slot);
            }
        }
        long[] counts = SharedPages.read();
        for (int slot = 0; slot < SLOT_COUNT; slot++) {
            if (OWNERS[slot] != NOBODY) {
                addTo(counts, slot);
            }
        }
        return counts;
    }

    /** Moves the counts of a thread that has ended to the shared pages. */
    private static void release(int slot) {
        for (int page = 0; page < tableCount; page++) {
            if (table(page)[slot] != null) {
                SharedPages.addPage(page, table(page)[slot]);
                table(page)[slot] = null;
                copyCount--;
            }
        }
        OWNERS[slot] = NOBODY;
    }

    private static void addTo(long[] counts, int slot) {
        for (int page = 0; page < tableCount; page++) {
            long[] copy = table(page)[slot];
            for (int index = 0; copy != null && index < Counters.PAGE_SIZE; index++) {
                counts[page * Counters.PAGE_SIZE + index] += copy[index];
            }
        }
    }

    /** The thread that has a slot. */
    private static final class Owner {
        final long id;
        final WeakReference<Thread> thread; // It is weak, since a thread refers to a class loader.

        Owner(long id, Thread thread) {
            this.id = id;
            this.thread = new WeakReference<>(thread);
        }

        boolean isAlive() {
            Thread owner = thread.get();
            return owner != null && owner.isAlive();
        }
    }
}
