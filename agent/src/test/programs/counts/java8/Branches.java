import java.util.ArrayList;
import java.util.List;

public class Branches {
    public static Object run() {
        List<Object> results = new ArrayList<>();
        for (int x = -2; x <= 4; x++) {
            results.add(sign(x));
            results.add(isSmallOrFour(x));
            results.add(wide(x, x * 0.5));
            results.add(label(x));
            nothing();
        }
        return results;
    }

    static int sign(int x) {
        if (x > 0) { //: calls 7, starts 7
            return 1; //: starts 4, reach 4
        }
        if (x < 0) { //: starts 3
            return -1; //: starts 2
        }
        return 0; //: starts 1
    }

    static boolean isSmallOrFour(int x) {
        boolean answer = false; //: calls 7
        if (x >= 0 && x < 2 || x == 4) {
            answer = true; //: starts 3
        } else if (x > 100) {
            answer = x > 200; //: starts 0
        }
        return answer; //: starts 7
    }

    // Each of these variables takes two slots.
    static double wide(long x, double half) {
        long twice = x * 2;
        if (half > 1.0) {
            double more = half + twice; //: starts 2
            half = more;
        }
        return half; //: starts 7
    }

    // The branch is taken while an object that is not yet constructed lies on the stack.
    static String label(int x) {
        StringBuilder text = new StringBuilder(x % 2 == 0
                ? String.valueOf("even") //: starts 4
                : "odd".trim()); //: starts 3
        if (x > 2) {
            text = new StringBuilder(x > 3 ? "large" : new String(x > 0 ? "three" : "")); //: starts 2
        }
        return text.toString(); //: starts 7
    }

    static void nothing() {
    } //: calls 7

    static int neverCalled(int x) {
        return x > 0 ? x : -x; //: calls 0, starts 0
    }
}
