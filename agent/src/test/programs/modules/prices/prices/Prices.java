package prices;

public class Prices {
    public static int of(int amount) {
        if (amount > 2) { //: calls 3
            return 9 * amount; //: starts 1
        }
        return 10 * amount; //: starts 2
    }
}
