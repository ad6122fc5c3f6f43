import java.util.concurrent.Semaphore;

/** The agent is told to leave this class out, so that its thread meets no counter before it is let go. */
public class Uncounted {
    static Thread startLater(Semaphore signal, Runnable work) {
        Thread thread = new Thread(() -> {
            signal.acquireUninterruptibly();
            work.run();
        });
        thread.start();
        return thread;
    }
}
