package cfgprob.agent.counting;

import cfgprob.agent.hints.DontInline;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;

/**
 * Counts the exceptions that arrive at one place of a method: at a handler, or on their way out of the method.
 *
 * <p>They are told apart by the step that threw them. Inside a loop two more things matter: the way by which the loop's
 * head was last entered, and whether the call was at that step for the first time.
 */
public final class Catcher {
    static final int ONLY_STEP = -1;

    private static volatile Catcher[] all = new Catcher[256];
    private static int catcherCount;

    private final int number;
    private final int onlyStep;
    private final int[] reachBits;
    private final Map<Long, long[]> counts = new TreeMap<>(); // by the step in the upper half, and flags in the lower

    private Catcher(int number, int onlyStep, int[] reachBits) {
        this.number = number;
        this.onlyStep = onlyStep;
        this.reachBits = reachBits;
    }

    /**
     * Makes a catcher.
     *
     * @param onlyStep the step that threw, if the method does not say
     * @param reachBits for each step, a mask with the bit that tells whether a call has been there; 0 if there is none
     */
    public static synchronized Catcher create(int onlyStep, int[] reachBits) {
        Catcher[] table = catcherCount < all.length ? all : Arrays.copyOf(all, catcherCount * 2);
        Catcher catcher = new Catcher(catcherCount, onlyStep, reachBits);
        table[catcherCount++] = catcher;
        all = table;
        return catcher;
    }

    /** Returns the number by which instrumented code names this catcher. */
    public int number() {
        return number;
    }

    @DontInline
    static void count(int catcher, int step, int way, int seenBefore) {
        all[catcher].add(step, way, seenBefore);
    }

    private synchronized void add(int givenStep, int way, int seenBefore) {
        int step = givenStep == ONLY_STEP ? onlyStep : givenStep;
        int bit = step < reachBits.length ? reachBits[step] : 0;
        boolean isFirstVisit = bit != 0 && (seenBefore & bit) == 0;
        Long key = (long) step << Integer.SIZE | way * 2 + (isFirstVisit ? 1 : 0);
        long[] count = counts.get(key);
        if (count == null) {
            count = new long[1];
            counts.put(key, count);
        }
        count[0]++;
    }

    /** Returns a row for each kind of exception that arrived: the step, the flags and the count. */
    public synchronized long[][] read() {
        long[][] rows = new long[counts.size()][];
        int row = 0;
        for (Map.Entry<Long, long[]> entry : counts.entrySet()) {
            long key = entry.getKey();
            rows[row++] = new long[] {key >>> Integer.SIZE, (int) key, entry.getValue()[0]};
        }
        return rows;
    }
}
