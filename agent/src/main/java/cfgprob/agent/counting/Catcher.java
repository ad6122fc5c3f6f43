package cfgprob.agent.counting;

import cfgprob.agent.hints.DontInline;
import java.util.Arrays;

/**
 * Counts the exceptions that arrive at one place of a method: at a handler, or on their way out of the method.
 *
 * <p>They are told apart by the step that threw them. Inside a loop two more things matter: the way by which the loop's
 * head was last entered, and whether the call was at that step for the first time.
 */
public final class Catcher {
    /** The place of a step that no call comes to twice. */
    public static final int OUTSIDE_LOOPS = -1;
    /** The place of a step in a loop that is not tight. */
    public static final int IN_LOOP = -2;

    static final int ONLY_STEP = -1;

    private static final long[][] NO_ROWS = {};
    private static volatile Catcher[] all = new Catcher[256];
    private static int catcherCount;

    private final int number;
    private final int onlyStep;
    private final int[] places;
    private long[][] rows = NO_ROWS; // each with a step, flags and a count

    private Catcher(int number, int onlyStep, int[] places) {
        this.number = number;
        this.onlyStep = onlyStep;
        this.places = places;
    }

    /**
     * Makes a catcher.
     *
     * @param onlyStep the step that threw, if the method does not say
     * @param places null in a method without loops. Otherwise for each step {@link #OUTSIDE_LOOPS}, {@link #IN_LOOP},
     *     or in a tight loop the pair of counters for its passes.
     */
    public static synchronized Catcher create(int onlyStep, int[] places) {
        Catcher[] table = catcherCount < all.length ? all : Arrays.copyOf(all, catcherCount * 2);
        Catcher catcher = new Catcher(catcherCount, onlyStep, places);
        table[catcherCount++] = catcher;
        all = table;
        return catcher;
    }

    /** Returns the number by which instrumented code names this catcher. */
    public int number() {
        return number;
    }

    @DontInline
    static void count(int catcher, int step, int way, int seen, long passes) {
        all[catcher].add(step, way, seen, passes);
    }

    private synchronized void add(int givenStep, int way, int seen, long passes) {
        int step = givenStep == ONLY_STEP ? onlyStep : givenStep;
        int place = places == null ? OUTSIDE_LOOPS : places[step];
        boolean isFirstVisit = place != OUTSIDE_LOOPS && (seen & Counters.WAS_FIRST) != 0;
        if (place >= 0) {
            // The exception has cut a tight loop short, whose passes are not counted yet. Way 0 is its first pass.
            int seenAfter = Counters.passes(seen, null, place, passes);
            isFirstVisit = way == 0 && (seenAfter & Counters.WAS_FIRST) != 0;
        }
        // The stack may be full, and then any call can fail. A map would be left half changed, so there is none.
        int flags = way * 2 + (isFirstVisit ? 1 : 0);
        for (long[] row : rows) {
            if (row[0] == step && row[1] == flags) {
                row[2]++;
                return;
            }
        }
        long[][] grown = new long[rows.length + 1][];
        for (int row = 0; row < rows.length; row++) {
            grown[row] = rows[row];
        }
        grown[rows.length] = new long[] {step, flags, 1};
        rows = grown;
    }

    /** Returns a row for each kind of exception that arrived: the step, the flags and the count. */
    public synchronized long[][] read() {
        long[][] copy = new long[rows.length][];
        for (int row = 0; row < rows.length; row++) {
            copy[row] = rows[row].clone();
        }
        return copy;
    }
}
