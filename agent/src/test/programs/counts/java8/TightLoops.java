import java.util.Arrays;
import java.util.function.IntSupplier;

/** These loops count their passes in a variable, which must get to the counters on every way out. */
public class TightLoops {
    public static Object run() {
        int[] three = {1, 2, 3};
        int[] none = {};
        return Arrays.asList(
                attempt(() -> sum(three, 0)), attempt(() -> sum(three, 1)), attempt(() -> sum(three, 3)),
                attempt(() -> sum(three, 5)), attempt(() -> sum(none, 2)),
                attempt(() -> sumOfRows(none, three, three)), attempt(() -> sumOfRows(three, new int[] {0})),
                attempt(() -> sumOfRows(none, new int[] {0})), attempt(() -> sumOfRows(three, null)),
                attempt(() -> sumOfRows(new int[][] {null})),
                attempt(() -> shrink(three)), attempt(() -> shrink(null)),
                attempt(() -> twoLoops(three, 2)), attempt(() -> twoLoops(three, 4)),
                attempt(() -> hash("tea", 3)), attempt(() -> hash("tea", 9)), attempt(() -> hash(null, 1)));
    }

    static int attempt(IntSupplier work) {
        try {
            return work.getAsInt();
        } catch (RuntimeException failure) {
            return -1;
        }
    }

    // The calls make 0, 1, 3, 4 and 1 passes. The last two throw in their last pass.
    static int sum(int[] values, int size) {
        int sum = 0; //: calls 5, uncaught 2
        for (int i = 0; i < size; i++) {
            int value = values[i]; //: starts 9, reach 4, throws 2
            sum += value; //: starts 7, reach 3
        }
        return sum; //: starts 3
    }

    // The second call divides by zero at its fourth visit, and the third at its first. The last two meet a null row.
    static int sumOfRows(int[]... rows) {
        int sum = 0; //: calls 5, uncaught 4
        for (int[] row : rows) {
            int i = 0; //: starts 10, reach 5
            while (i < row.length) {
                int share = 6 / row[i]; //: starts 14, reach 4, throws 2
                sum += share; //: starts 12, reach 3
                i++;
            }
            sum *= 2; //: starts 6, reach 4
        }
        return sum; //: starts 1
    }

    // The condition throws at its second test in one call, and at its first in the other.
    static int shrink(int[] values) {
        int i = 0; //: calls 2, uncaught 2
        while (i < values.length) {
            values = null; //: starts 1, reach 1
            i++;
        }
        return i; //: starts 0
    }

    // These calls of the JDK cannot wait. They throw in the fourth pass of one call, and the first of another.
    static int hash(String text, int size) {
        int hash = 0; //: calls 3, uncaught 2
        for (int i = 0; i < size; i++) {
            char letter = text.charAt(i); //: starts 8, reach 3, throws 2
            hash = 31 * hash + Math.abs(letter); //: starts 6, reach 2
        }
        if (text.isEmpty()) { //: starts 1
            return 0; //: starts 0
        }
        return hash; //: starts 1
    }

    static int twoLoops(int[] values, int size) {
        int sum = 0; //: calls 2
        for (int value : values) {
            sum += value; //: starts 6, reach 2
        }
        for (int i = size - 1; i >= 0; i--) {
            sum -= values[i]; //: starts 3, reach 2, throws 1
            sum *= 3; //: starts 2, reach 1
        }
        return sum; //: starts 1
    }
}
