import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** OpenTelemetry changes each Runnable, to carry a trace from thread to thread. */
public class Tasks {
    static class Task implements Runnable {
        int total;

        @Override
        public void run() {
            for (int i = 0; i < 3; i++) {
                total += i; //: calls 2, starts 6, reach 2
            }
        }
    }

    public static Object run() throws Exception {
        ExecutorService executor = Executors.newSingleThreadExecutor();
        Task task = new Task();
        executor.submit(task).get();
        executor.submit(task).get();
        executor.shutdown();
        Class<?> marker = Class.forName("io.opentelemetry.javaagent.bootstrap.field.VirtualFieldInstalledMarker");
        return task.total + " traced: " + marker.isInstance(task);
    }
}
