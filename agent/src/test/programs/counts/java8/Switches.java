import java.util.ArrayList;
import java.util.List;

public class Switches {
    enum Size { SMALL, MEDIUM, LARGE }

    public static Object run() {
        List<Object> results = new ArrayList<>();
        for (int key : new int[] {0, 1, 1, 2, 3, 3, 3, 4, 5, 5, 1000, -70000}) {
            results.add(dense(key));
            results.add(sparse(key));
        }
        for (String word : new String[] {"Aa", "BB", "BB", "other", "C#"}) {
            results.add(byText(word));
        }
        for (Size size : new Size[] {Size.SMALL, Size.LARGE, Size.LARGE, Size.MEDIUM}) {
            results.add(bySize(size));
        }
        return results;
    }

    static int dense(int key) {
        int total = 0; //: calls 12
        switch (key) { //: case 1 2, case 3 3, case 5 2
            case 1:
                total += 1; //: starts 2
            case 2:
            case 4:
                total += 2; //: starts 4
                break;
            case 3:
                return -1; //: starts 3
            case 5:
                break;
        }
        return total; //: starts 9
    }

    static int sparse(int key) {
        switch (key) { //: case 1000 1, case -70000 1, case 3 3
            case -70000:
                return 1; //: starts 1
            default:
                key++; //: starts 7
            case 3:
                key *= 2; //: starts 10
                break;
            case 1000:
                return 2; //: starts 1
        }
        return key; //: starts 10
    }

    // "Aa", "BB" and "C#" have the same hash code.
    static int byText(String word) {
        switch (word) {
            case "Aa":
                return 1; //: starts 1
            case "BB":
                return 2; //: starts 2
            default:
                return 3; //: starts 2
        }
    }

    static int bySize(Size size) {
        switch (size) {
            case SMALL:
                return 1; //: starts 1
            case LARGE:
                return 3; //: starts 2
        }
        return 2; //: starts 1
    }
}
