import java.io.IOException;
import java.util.concurrent.Semaphore;

/** Fills the heap to the last byte, and meanwhile runs code that needs no memory. Then it recovers, and serves. */
public class FullHeap {
    /** The agent tries to save its counts in this time. */
    private static final long FULL_MILLIS = 2_500;

    private static Object[] ballast;

    public static void main(String[] arguments) throws InterruptedException, IOException {
        Runtime runtime = Runtime.getRuntime();
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> runtime.halt(7));
        Semaphore isFull = new Semaphore(0);
        Thread newcomer = Uncounted.startLater(isFull, FullHeap::work);
        Thread.sleep(100);
        newcomer.join(1);
        isFull.release(0);

        fill();
        isFull.release();
        newcomer.join();
        Thread.sleep(FULL_MILLIS);
        ballast = null;
        Server.main(arguments);
    }

    static void fill() {
        for (int size = 1 << 16; size > 0; size /= 4) {
            try {
                while (true) {
                    Object[] more = new Object[size];
                    more[0] = ballast;
                    ballast = more;
                }
            } catch (OutOfMemoryError full) {
                continue;
            }
        }
    }

    static void work() {
        int sum = 0; //: calls 1
        for (int i = 0; i < 10; i++) {
            sum += i; //: starts 10, reach 1
        }
    }
}
