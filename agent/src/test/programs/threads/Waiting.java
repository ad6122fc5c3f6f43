import java.util.concurrent.Semaphore;

/** Three calls have started and never end, as on a server. They must not seem to have taken either branch. */
public class Waiting {
    private static final Semaphore PERMITS = new Semaphore(2);

    public static Object run() throws InterruptedException {
        serve(true);
        serve(false);
        for (int i = 0; i < 3; i++) {
            Thread thread = new Thread(() -> serve(true));
            thread.setDaemon(true);
            thread.start();
        }
        while (PERMITS.getQueueLength() < 3) {
            Thread.sleep(1);
        }
        return null;
    }

    static int serve(boolean isUrgent) {
        PERMITS.acquireUninterruptibly(); //: calls 5
        if (isUrgent) {
            return 1; //: starts 1
        }
        return 2; //: starts 1
    }
}
