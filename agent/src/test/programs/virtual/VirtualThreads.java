import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;

/** Prints how many bytes of heap are in use while 100,000 virtual threads wait in counted code. */
public class VirtualThreads {
    private static final int THREADS = 100_000;

    public static void main(String[] arguments) throws InterruptedException {
        CountDownLatch started = new CountDownLatch(THREADS);
        CountDownLatch measured = new CountDownLatch(1);
        try (var executor = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < THREADS; i++) {
                int number = i;
                executor.submit(() -> work(number, started, measured));
            }
            started.await();
            System.gc();
            System.out.println(Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
            measured.countDown();
        }
    }

    // A thread may go on on another carrier after it has waited, in the middle of the loop.
    static int work(int number, CountDownLatch started, CountDownLatch measured) throws InterruptedException {
        int sum = 0; //: calls 100000
        for (int i = 0; i < 10; i++) {
            if (i == 5) {
                started.countDown(); //: starts 100000, reach 100000
                measured.await();
            }
            if (number % 4 == 0) {
                sum += i; //: starts 250000, reach 25000
            }
        }
        return sum; //: starts 100000
    }
}
