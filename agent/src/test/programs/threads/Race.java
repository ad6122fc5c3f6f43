import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Phaser;

/** Eight threads run the same code at once. */
public class Race {
    public static Object run() throws InterruptedException {
        Phaser start = new Phaser(8);
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 8; i++) {
            threads.add(new Thread(() -> {
                start.arriveAndAwaitAdvance();
                for (int call = 0; call < 1_000_000; call++) {
                    work(call);
                }
            }));
            threads.get(i).start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        return null;
    }

    static int work(int n) {
        int sum = leaf(n); //: calls 8000000
        for (int i = 0; i < n % 4; i++) {
            sum += i; //: starts 12000000, reach 6000000
        }
        try {
            sum /= n % 1000; //: throws 8000
        } catch (ArithmeticException thrown) {
            sum = 0; //: starts 8000
        }
        return sum;
    }

    static int leaf(int n) {
        return n + 1; //: calls 8000000
    }
}
