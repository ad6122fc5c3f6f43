import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;

public class Lambdas {
    public static Object run() {
        List<Object> results = new ArrayList<>();
        IntUnaryOperator forward = x -> twice(x); //: calls 2
        IntUnaryOperator reference = Lambdas::twice;
        IntSupplier unused = () -> twice(0); //: calls 0
        IntSupplier serializable = (IntSupplier & Serializable) () -> 7; //: calls 1
        results.add(forward.applyAsInt(forward.applyAsInt(reference.applyAsInt(serializable.getAsInt()))));

        int limit = results.size() + 1;
        Predicate<Integer> isLarge = value -> {
            if (value > limit) { //: calls 5
                return true; //: starts 3
            }
            return false; //: starts 2
        };
        results.add(Arrays.asList(1, 2, 3, 4, 5).stream().filter(isLarge).count());

        Comparable<Box> box = new Box();
        results.add(box.compareTo(new Box()) + Named.of().greet() + Named.of().greet());
        return results;
    }

    static int twice(int x) {
        return 2 * x; //: calls 3
    }

    // A call through the bridge method counts once.
    static class Box implements Comparable<Box> {
        @Override
        public int compareTo(Box other) {
            return 0; //: calls 1
        }
    }

    interface Named {
        String name();

        default String greet() {
            return "hello " + name(); //: calls 2
        }

        static Named of() {
            return () -> "you"; //: calls 2
        }
    }
}
