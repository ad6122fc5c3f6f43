/** Thousands of short threads come and go, while one thread counts all the time. All claim to have the same id. */
public class Generations {
    public static Object run() throws InterruptedException {
        for (int generation = 0; generation < 1100; generation++) {
            Thread[] threads = {new Worker(), new Worker(), new Worker(), new Worker()};
            for (Thread thread : threads) {
                thread.start();
            }
            work();
            for (Thread thread : threads) {
                thread.join();
            }
        }
        return null;
    }

    static int work() {
        int sum = 0; //: calls 5500
        for (int i = 0; i < 1000; i++) {
            sum += i; //: starts 5500000, reach 5500
        }
        return sum;
    }

    static class Worker extends Thread {
        @Override
        public void run() {
            work(); //: calls 4400
        }

        @Override
        public long getId() {
            return 1;
        }
    }
}
