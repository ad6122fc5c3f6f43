import java.util.concurrent.CountDownLatch;

/** Needs half of a heap of 16 MB while 1,000 threads wait in counted code. */
public class ManyThreads {
    public static void main(String[] arguments) throws InterruptedException {
        CountDownLatch started = new CountDownLatch(1_000);
        for (int i = 0; i < 1_000; i++) {
            Thread thread = new Thread(() -> idle(started));
            thread.setDaemon(true);
            thread.start();
        }
        started.await();
        System.out.println(new byte[8][1 << 20].length);
    }

    static void idle(CountDownLatch started) {
        started.countDown(); //: calls 1000
        try {
            Thread.sleep(Long.MAX_VALUE);
        } catch (InterruptedException unexpected) {
            return;
        }
    }
}
