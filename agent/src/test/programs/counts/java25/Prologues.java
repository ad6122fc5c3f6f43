import java.util.ArrayList;
import java.util.List;

/** Since Java 25 a constructor may run statements before super(...). */
public class Prologues extends ArrayList<Integer> {
    private final int sum;

    Prologues(String... words) {
        int total = 0; //: calls 4, uncaught 1
        for (String word : words) {
            try {
                total += Integer.parseInt(word); //: starts 5, reach 3, throws 1
            } catch (NumberFormatException thrown) {
                total += 100; //: starts 1, reach 1
            }
        }
        if (total < 0) { //: starts 4
            throw new IllegalArgumentException(); //: starts 1
        }
        this.sum = total; //: starts 3
        super(total);
        add(sum); //: starts 3
    }

    public static Object run() {
        List<Object> results = new ArrayList<>();
        for (String[] words : new String[][] {{}, {"1", "2"}, {"x", "3"}, {"-1"}}) {
            try {
                results.add(new Prologues(words));
            } catch (IllegalArgumentException thrown) {
                results.add("refused"); //: starts 1
            }
        }
        return results;
    }
}
