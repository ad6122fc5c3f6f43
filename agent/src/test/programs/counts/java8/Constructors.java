import java.util.ArrayList;
import java.util.List;

public class Constructors {
    static final List<Object> RESULTS = new ArrayList<>();

    static {
        for (int i = 0; i < 3; i++) {
            RESULTS.add(i); //: calls 1, starts 3, reach 1
        }
    }

    public static Object run() {
        for (String size : new String[] {"1", "2", "30", "-1", "not a number", "0"}) {
            try {
                RESULTS.add(new Child(size).size);
            } catch (RuntimeException thrown) {
                RESULTS.add(thrown.toString()); //: starts 3
            }
        }
        RESULTS.add(new Constructors().new Inner(true).describe());
        RESULTS.add(Level.HIGH.weight);
        for (int attempt = 0; attempt < 2; attempt++) {
            try {
                RESULTS.add(readBroken());
            } catch (LinkageError thrown) {
                RESULTS.add(thrown.getClass().getName()); //: starts 2
            }
        }
        return RESULTS;
    }

    static class Parent {
        int size;

        Parent(int size) {
            if (size < 0) { //: calls 5, uncaught 1
                throw new IllegalArgumentException(); //: starts 1
            }
            this.size = size; //: starts 4
        }
    }

    static class Child extends Parent {
        // Of six calls, one throws before this(...), one inside super(...), and one after it.
        Child(String size) {
            this(Integer.parseInt(size), new Object()); //: calls 6
            this.size++; //: starts 3
        }

        Child(int size, Object unused) {
            super(size > 9 //: calls 5
                    ? Math.min(size, 9) //: starts 1
                    : size);
            this.size = 90 / size; //: starts 4, throws 1
            this.size++; //: starts 3
        }
    }

    // The compiler stores the outer object, and what an anonymous class captures, before super(...).
    class Inner {
        final boolean isOn;

        Inner(boolean isOn) {
            this.isOn = isOn; //: calls 1
        }

        String describe() {
            String word = isOn ? "on" : "off";
            return new Object() {
                @Override
                public String toString() {
                    return word + isOn; //: calls 1
                }
            }.toString();
        }
    }

    enum Level {
        LOW(1), HIGH(9);

        final int weight;

        Level(int weight) {
            this.weight = weight; //: calls 2
        }
    }

    static int readBroken() {
        int value = Broken.VALUE; //: starts 2, throws 2
        return value + 1; //: starts 0
    }

    static class Broken {
        static final int VALUE = Integer.parseInt("broken"); //: calls 1, uncaught 1
    }
}
