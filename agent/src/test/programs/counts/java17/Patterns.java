import java.util.ArrayList;
import java.util.List;

public class Patterns {
    record Range(int low, int high) {
        Range {
            if (low > high) { //: calls 3, uncaught 1
                throw new IllegalArgumentException();
            }
        }
    }

    public static Object run() {
        List<Object> results = new ArrayList<>();
        for (Object value : List.of("", "text", 7, new Range(1, 2), new Range(3, 3))) {
            results.add(size(value));
        }
        for (int key : new int[] {1, 2, 2, 3, 0, 9}) {
            results.add(onTheStack(key));
            results.add(withTry(key));
        }
        try {
            new Range(2, 1);
        } catch (IllegalArgumentException thrown) {
            results.add("refused"); //: starts 1
        }
        return results;
    }

    static int size(Object value) {
        if (value instanceof String text && !text.isEmpty()) { //: calls 5
            return text.length(); //: starts 1
        }
        if (!(value instanceof Range range)) {
            return 0; //: starts 2
        }
        return range.high() - range.low(); //: starts 2
    }

    // The switch's statements run while 100 lies on the stack.
    static int onTheStack(int key) {
        return 100 + switch (key) {
            case 1 -> 10;
            case 2, 3 -> {
                int sum = 0; //: starts 3
                if (key == 2) {
                    sum += key; //: starts 2
                }
                yield sum;
            }
            default -> {
                key *= 2; //: starts 2
                yield key;
            }
        };
    }

    // An exception empties the stack, so the compiler saves it in variables.
    static int withTry(int key) {
        return 100 + switch (key) {
            case 1 -> 10;
            default -> {
                try {
                    key = 18 / key; //: starts 5, throws 1
                } catch (ArithmeticException thrown) {
                    key = -1; //: starts 1
                }
                yield key;
            }
        };
    }
}
