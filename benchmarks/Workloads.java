package shop;

import com.google.gson.Gson;
import com.google.gson.JsonParser;
import java.lang.management.ManagementFactory;
import java.util.*;
import java.util.concurrent.CyclicBarrier;
import java.util.function.LongSupplier;
import org.apache.commons.codec.binary.Base64;
import org.apache.commons.codec.language.DoubleMetaphone;
import org.apache.commons.math3.linear.*;

/**
 * Arguments: a workload, and the number of threads. Each line of input starts a turn, and gives its CPU seconds. After
 * each turn it prints a checksum, and the CPU nanoseconds of the turn's best round.
 */
public class Workloads {
    static LongSupplier orders() {
        return () -> {
            Traffic traffic = new Traffic(42);
            Inventory inventory = new Inventory();
            for (int product = 1; product < Traffic.PRODUCTS; product++) inventory.add("sku-" + product, 1_000_000);
            Checkout checkout = new Checkout(inventory, traffic);
            long sum = 0;
            for (int i = 0; i < 50_000; i++) {
                try {
                    sum += checkout.place(traffic.nextOrder()).ordinal();
                } catch (NullPointerException e) {
                    sum += 7;
                }
            }
            return sum;
        };
    }

    static LongSupplier json() {
        Random random = new Random(1);
        List<Object> rows = new ArrayList<>();
        for (int i = 0; i < 2000; i++) {
            rows.add(new TreeMap<>(Map.of("id", i, "name", word(random), "tags", List.of(word(random), i % 3 == 0))));
        }
        Gson gson = new Gson();
        String text = gson.toJson(rows);
        return () -> {
            long sum = 0;
            for (int i = 0; i < 10; i++) sum += gson.toJson(JsonParser.parseString(text)).length();
            return sum;
        };
    }

    static LongSupplier phonetics() {
        Random random = new Random(1);
        String[] words = new String[30_000];
        Arrays.setAll(words, i -> word(random));
        DoubleMetaphone encoder = new DoubleMetaphone();
        return () -> {
            long sum = 0;
            for (String word : words) sum += encoder.doubleMetaphone(word).hashCode();
            return sum;
        };
    }

    static LongSupplier base64() {
        byte[] data = new byte[10_000];
        new Random(1).nextBytes(data);
        return () -> {
            long sum = 0;
            for (int i = 0; i < 200; i++) sum += Base64.decodeBase64(Base64.encodeBase64(data))[i];
            return sum;
        };
    }

    static LongSupplier matrices() {
        Random random = new Random(1);
        double[][] cells = new double[200][200];
        for (double[] row : cells) Arrays.setAll(row, i -> random.nextDouble());
        RealMatrix matrix = new Array2DRowRealMatrix(cells);
        return () -> Math.round(new LUDecomposition(matrix).getSolver().getInverse().multiply(matrix).getTrace());
    }

    static String word(Random random) {
        StringBuilder word = new StringBuilder();
        for (int left = 4 + random.nextInt(8); left > 0; left--) word.append("aeiouschtrnlmgbdkp".charAt(random.nextInt(18)));
        return word.toString();
    }

    static LongSupplier workload(String name) {
        return switch (name) {
            case "orders" -> orders();
            case "json" -> json();
            case "phonetics" -> phonetics();
            case "base64" -> base64();
            default -> matrices();
        };
    }

    static final Scanner INPUT = new Scanner(System.in);
    static long best, left, checksum;

    static void awaitTurn() {
        if (!INPUT.hasNextLine()) System.exit(0);
        left = (long) (Double.parseDouble(INPUT.nextLine()) * 1e9);
        best = Long.MAX_VALUE;
    }

    public static void main(String[] args) {
        long[] spent = new long[Integer.parseInt(args[1])];
        CyclicBarrier round = new CyclicBarrier(spent.length, () -> {
            best = Math.min(best, Arrays.stream(spent).max().getAsLong());
            if ((left -= spent[0]) < 0) {
                System.out.println(checksum + " " + best);
                awaitTurn();
            }
        });
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < spent.length; i++) {
            int number = i;
            LongSupplier work = workload(args[0]);
            threads.add(new Thread(() -> {
                var clock = ManagementFactory.getThreadMXBean();
                while (true) {
                    long start = clock.getCurrentThreadCpuTime();
                    checksum = work.getAsLong();
                    spent[number] = clock.getCurrentThreadCpuTime() - start;
                    try {
                        round.await();
                    } catch (Exception e) {
                        throw new IllegalStateException(e);
                    }
                }
            }));
        }
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            System.exit(1);
        });
        awaitTurn();
        threads.forEach(Thread::start);
    }
}
