import java.util.ArrayList;
import java.util.List;

public class Exceptions {
    private int field;

    public static Object run() {
        List<Object> results = new ArrayList<>();
        for (int kind = 0; kind <= 6; kind++) {
            try {
                results.add(withoutCalls(kind == 0 ? null : new Exceptions(), new int[kind], kind - 3, kind == 4 ? 4 : ""));
            } catch (RuntimeException thrown) {
                // The message and the line must be the same as without counters.
                results.add(thrown + " at " + thrown.getStackTrace()[0]); //: starts 5, reach 1
            }
        }
        for (int kind : new int[] {0, 0, 0, 1, 2, 2, 3}) {
            try {
                results.add(handle(kind));
            } catch (Error thrown) {
                results.add(thrown.getStackTrace()[1].toString()); //: starts 1
            }
        }
        for (int[] kinds : new int[][] {{}, {1, 0}, {0, 0, 1, 0}, {0, 0}, {1, 1}}) {
            results.add(skipFailures(kinds));
            try {
                results.add(stopAtFailure(kinds));
            } catch (IllegalStateException thrown) {
                results.add("stopped"); //: starts 3
            }
        }
        try {
            untilFailure();
        } catch (ArithmeticException thrown) {
            results.add("ended"); //: starts 1
        }
        return results;
    }

    static int withoutCalls(Exceptions owner, int[] array, int divisor, Object text) {
        int sum = 1; //: calls 7, uncaught 5
        sum += owner.field; //: starts 7, throws 1
        sum += array[2]; //: starts 6, throws 2
        sum /= divisor; //: starts 4, throws 1
        String cast = (String) text; //: starts 3, throws 1
        if (divisor > 2) { //: starts 2
            sum++; //: starts 1
        }
        return sum; //: starts 2
    }

    static void fail(int kind) {
        if (kind == 1) {
            throw new IllegalStateException(); //: starts 8, throws 8
        }
        if (kind == 2) {
            throw new IllegalArgumentException(); //: starts 2
        }
        if (kind == 3) {
            throw new Error(); //: starts 1, uncaught 11
        }
    }

    static int handle(int kind) {
        int result = 0; //: calls 7, uncaught 1
        try {
            try {
                fail(kind); //: starts 7, throws 4
                result = 1; //: starts 3
            } catch (IllegalStateException | ArithmeticException inner) {
                result = 2; //: starts 1
            }
            result += 10; //: starts 4
        } catch (RuntimeException outer) {
            result = 3; //: starts 2
        }
        return result; //: starts 6
    }

    // One call throws at its first visit, and still gets past the statement later.
    static int skipFailures(int[] kinds) {
        int done = 0; //: calls 5
        for (int kind : kinds) {
            try {
                fail(kind); //: starts 10, reach 4, throws 4
                done++; //: starts 6, reach 3
            } catch (IllegalStateException thrown) {
                done += 100; //: starts 4, reach 3
            }
        }
        return done; //: starts 5
    }

    // Two calls throw at their first visit. One throws later, when it has reached the next statement already.
    static int stopAtFailure(int[] kinds) {
        int done = 0; //: calls 5, uncaught 3
        for (int kind : kinds) {
            fail(kind); //: starts 7, reach 4, throws 3
            done++; //: starts 4, reach 2
        }
        return done; //: starts 2
    }

    static void untilFailure() {
        int left = 4;
        int sum = 0;
        while (true) {
            left--; //: starts 4, reach 1
            sum += 12 / left; //: starts 4, throws 1
            sum += sum; //: starts 3, reach 1
        }
    }
}
