import java.util.Arrays;

public class Loops {
    public static Object run() {
        return Arrays.asList(
                countDown(0), countDown(0), countDown(1), countDown(5),
                sumOfPositives(), sumOfPositives(-1, -2), sumOfPositives(1, 2, -3), sumOfPositives(4, 0, 5),
                digits(7), digits(1234),
                findPair(0, 0), findPair(2, 99), findPair(3, 3),
                firstMultiple(3), firstMultiple(1),
                depth(3));
    }

    // n is 0, 0, 1 and 5.
    static int countDown(int n) {
        int passes = 0; //: calls 4
        while (n > 0) {
            n--; //: starts 6, reach 2
            if (n == 2) { //: starts 6, reach 2
                passes += 10; //: starts 1, reach 1
            }
            passes++; //: starts 6, reach 2
        }
        return passes; //: starts 4, reach 4
    }

    static int sumOfPositives(int... values) {
        int sum = 0; //: calls 4
        for (int value : values) {
            if (value < 0) { //: starts 7, reach 3
                sum += 0; //: starts 3, reach 2
                continue;
            }
            if (value == 0) { //: starts 4, reach 2
                sum = -sum; //: starts 1, reach 1
                break;
            }
            sum += value; //: starts 3, reach 2
        }
        return sum; //: starts 4
    }

    // The loop's head is the method's first instruction.
    static int digits(int n) {
        do {
            n /= 10; //: calls 2, starts 5, reach 2
        } while (n > 0);
        return n; //: starts 2
    }

    // With size 2 it tries (0,0), (1,0), (1,1). With size 3 it goes on to (2,0) and finds (2,1).
    static int findPair(int size, int sum) {
        int tried = 0;
        rows:
        for (int row = 0; row < size; row++) {
            for (int column = 0; column < size; column++) {
                if (column > row) { //: starts 11, reach 2
                    tried += 100; //: starts 3, reach 2
                    continue rows;
                }
                if (row + column == sum) { //: starts 8, reach 2
                    tried = -tried; //: starts 1, reach 1
                    break rows;
                }
                tried++; //: starts 7, reach 2
            }
            tried += 1000; //: starts 1, reach 1
        }
        return tried; //: starts 3
    }

    static int firstMultiple(int factor) {
        int candidate = 0;
        while (true) {
            candidate++; //: starts 4, reach 2
            if (candidate % factor == 0) {
                return candidate; //: starts 2, reach 2
            }
            factor += 0; //: starts 2, reach 1
        }
    }

    // Each call has its own reach: there is 1 call with n = 3, 3 with 2, 6 with 1, and 6 with 0.
    static int depth(int n) {
        int sum = 1; //: calls 16
        for (int i = 0; i < n; i++) {
            sum += depth(n - 1); //: starts 15, reach 10
        }
        return sum;
    }
}
