/** Counts in the caller's thread and in one of its own, and throws an exception of its own. */
public class Plugin {
    static class Failure extends RuntimeException {
    }

    static class Worker extends Thread {
        @Override
        public void run() {
            work(2);
        }
    }

    static class Left {
    }

    static class Right {
    }

    public static Object run() throws InterruptedException {
        Worker worker = new Worker();
        worker.setContextClassLoader(Plugin.class.getClassLoader());
        worker.start();
        worker.join();
        return work(3);
    }

    static int work(int size) {
        int sum = 0; //: calls 2
        for (int i = 0; i < size; i++) {
            try {
                throw new Failure();
            } catch (Failure failure) {
                sum++; //: starts 5
            }
        }
        return sum;
    }

    // To compute this method's frames, one must load both classes to find what they have in common.
    static Object neverCalled(boolean isLeft) {
        Object chosen = isLeft ? new Left() : new Right();
        return chosen; //: calls 0
    }
}
