import java.util.ArrayList;
import java.util.List;

public class Locks {
    private static final Object OUTER = new Object();
    private static final Object INNER = new Object();
    private static int total;

    public static Object run() {
        List<Object> results = new ArrayList<>();
        for (int x : new int[] {0, 1, 2, 2, 5}) {
            try {
                results.add(inBlock(x));
                results.add(inMethod(x - 1));
            } catch (ArithmeticException thrown) {
                results.add("thrown"); //: starts 2
            }
            results.add(nestedInLoop(x));
            results.add(caughtOutside(x == 5 ? null : OUTER, x));
            results.add(Thread.holdsLock(OUTER) || Thread.holdsLock(INNER) || Thread.holdsLock(Locks.class));
        }
        return results;
    }

    static int inBlock(int x) {
        synchronized (OUTER) {
            total += 10 / x; //: calls 5, throws 1, uncaught 1
            if (x == 2) { //: starts 4
                return -1;
            }
            total++; //: starts 2
        }
        return total; //: starts 2
    }

    static synchronized int inMethod(int x) {
        total += 10 / x; //: calls 4, throws 1
        return total; //: starts 3
    }

    // x is 0, 1, 2, 2 and 5. The last call leaves in its fourth pass.
    static int nestedInLoop(int x) {
        for (int i = 0; i < x; i++) {
            synchronized (OUTER) {
                if (i == 0) { //: starts 9, reach 4
                    continue;
                }
                synchronized (INNER) {
                    try {
                        if (i == 3) { //: starts 5, reach 3
                            break;
                        }
                    } finally {
                        total += 3; //: starts 5, reach 3
                    }
                }
            }
            total += 2; //: starts 4, reach 3
        }
        return total; //: starts 5
    }

    static int caughtOutside(Object lock, int x) {
        try {
            synchronized (lock) {
                total += 10 / x; //: starts 4, throws 1
            }
            total++; //: starts 3
        } catch (ArithmeticException thrown) {
            total--; //: starts 1
        } catch (NullPointerException thrown) {
            total = 0; //: starts 1
        }
        return total; //: starts 5, uncaught 0
    }
}
