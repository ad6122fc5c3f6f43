package coins;

import java.lang.reflect.Method;
import java.util.Iterator;
import java.util.SplittableRandom;

/** What generated methods call. Each `id` only makes a call's text unique. Every draw is independent. */
public final class Coins {
    public enum Colour { RED, GREEN, BLUE, GREY }
    public sealed interface Shape {}
    public record Dot() implements Shape {}
    public record Box(int side) implements Shape {}
    public record Pair(Shape left, Shape right) implements Shape {}
    public interface Task { int go(); }

    public static class Fault extends RuntimeException {}
    public static class Minor extends Fault {}
    public static class Tiny extends Minor {}
    public static class Stale extends IllegalStateException {}

    public static final Object LOCK = new Object();
    public static boolean flag;

    private static final int MOST = 1 << 16;
    private static final SplittableRandom RANDOM = new SplittableRandom(1);
    private static final long[] CALLS = new long[MOST], LAST_CALL = new long[MOST], IN_CALL = new long[MOST];
    private static final long[] REACHED = new long[MOST], STARTS = new long[MOST], SQUARES = new long[MOST];
    private static final Shape[] SHAPES = {new Dot(), new Box(1), new Pair(new Dot(), new Dot()), null};
    private static final String[] WORDS = {"ON", "NO", "a, b", "0x1F"};

    /** Arguments: a generated class, and how often to call each of its methods. Prints the counts. */
    public static void main(String[] args) throws ReflectiveOperationException {
        Method all = Class.forName(args[0]).getMethod("all");
        for (int left = Integer.parseInt(args[1]); left > 0; left--) {
            all.invoke(null);
        }
        StringBuilder out = new StringBuilder();
        for (int id = 0; id < MOST; id++) {
            if (CALLS[id] + STARTS[id] > 0) {
                out.append(id + " " + CALLS[id] + " " + REACHED[id] + " " + STARTS[id] + " " + SQUARES[id] + "\n");
            }
        }
        System.out.print(out);
    }

    /** One call of a method or lambda. Nothing that it throws gets out. */
    public static int call(int owner, Task task) {
        CALLS[owner]++;
        try {
            return task.go();
        } catch (Fault | IllegalStateException | IllegalArgumentException | AssertionError expected) {
            return 0;
        }
    }

    public static int hit(int owner, int id) {
        if (LAST_CALL[id] != CALLS[owner]) {
            LAST_CALL[id] = CALLS[owner];
            IN_CALL[id] = 0;
            REACHED[id]++;
        }
        STARTS[id]++;
        SQUARES[id] += 2 * IN_CALL[id]++ + 1;
        return 0;
    }

    public static int then(int first, int value) { return value; }
    public static boolean then(int first, boolean value) { return value; }
    public static int truth(boolean value) { return 0; }

    // A value comes before any double: javac 25 crashes on a `try` in a switch expression after one.
    public static int work() { return 0; }
    public static int work(int value) { return 0; }
    public static int work(int one, int other) { return 0; }
    public static boolean coin(int id, double chance) { return RANDOM.nextDouble() < chance; }
    public static boolean coin(int id, int value, double chance) { return coin(id, chance); }

    public static int pick(int id, double... chances) {
        double roll = RANDOM.nextDouble();
        int index = 0;
        while (index < chances.length - 1 && (roll -= chances[index]) >= 0) {
            index++;
        }
        return index;
    }

    public static String word(int id, double... chances) { return WORDS[pick(id, chances)]; }
    public static Colour colour(int id, double... chances) { return Colour.values()[pick(id, chances)]; }
    public static Shape shape(int id, double... chances) { return SHAPES[pick(id, chances)]; }

    public static RuntimeException make(int id, String one, double chance, String other) {
        return switch (coin(id, chance) ? one : other) {
            case "Fault" -> new Fault();
            case "Minor" -> new Minor();
            case "Tiny" -> new Tiny();
            case "Stale" -> new Stale();
            case "IllegalStateException" -> new IllegalStateException();
            case "IllegalArgumentException" -> new IllegalArgumentException();
            case "NumberFormatException" -> new NumberFormatException();
            default -> throw new UnsupportedOperationException(one + " or " + other);
        };
    }

    public static int attempt(int id, String one, double chance, String other, double otherChance) {
        if (coin(id, chance + otherChance)) {
            throw make(id, one, chance / (chance + otherChance), other);
        }
        return 0;
    }

    public record Resource(String thrown, double chance) implements AutoCloseable {
        @Override
        public void close() { attempt(0, thrown, chance, thrown, 0); }
    }

    public static Resource open(int id, String thrown, double chance, String onClose, double closeChance) {
        attempt(id, thrown, chance, thrown, 0);
        return new Resource(onClose, closeChance);
    }

    /** A loop whose first test has a chance of its own. */
    public static final class Passes implements Iterable<Integer>, Iterator<Integer> {
        private final double later;
        private double chance;

        public Passes(int id, double first, double later) {
            this.chance = first;
            this.later = later;
        }

        public Iterator<Integer> iterator() { return this; }
        public Integer next() { return 0; }

        public boolean hasNext() {
            boolean more = coin(0, chance);
            chance = later;
            return more;
        }
    }
}
