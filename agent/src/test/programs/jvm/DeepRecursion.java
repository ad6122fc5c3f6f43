/** Overflows the stack many times, before and after the JIT has compiled it. No `finally` block may be passed over. */
public class DeepRecursion {
    private static final Object LOCK = new Object();
    private static int open;

    public static void main(String[] arguments) throws InterruptedException {
        Thread thread = new Thread(null, DeepRecursion::overflowOften, "small stack", 256 << 10);
        thread.start();
        thread.join();
        System.out.println("left open: " + open);
    }

    static void overflowOften() {
        for (int round = 0; round < 300; round++) {
            try {
                startAtDepth(round % 50, round % 3);
            } catch (StackOverflowError expected) {
                open += Thread.holdsLock(LOCK) ? 1 : 0; //: starts 300
            }
        }
    }

    static void startAtDepth(int depth, int kind) {
        if (depth > 0) {
            startAtDepth(depth - 1, kind);
        } else if (kind == 0) {
            withFinally(); //: starts 100
        } else if (kind == 1) {
            withLock(); //: starts 100
        } else {
            withLoop(); //: starts 100
        }
    }

    static void withFinally() {
        open++;
        try {
            withFinally();
        } finally {
            open--;
        }
    }

    static void withLock() {
        synchronized (LOCK) {
            withLock();
        }
    }

    static void withLoop() {
        for (int i = 0; i < 2; i++) {
            open++;
            try {
                withLoop();
            } finally {
                open--;
            }
        }
    }
}
