import java.util.ArrayList;
import java.util.List;

public class Shapes {
    sealed interface Shape {
    }

    record Circle(int radius) implements Shape {
    }

    record Box(int width, Object label) implements Shape {
    }

    public static Object run() {
        List<Object> results = new ArrayList<>();
        for (Shape shape : new Shape[] {new Circle(0), new Circle(2), new Circle(3), new Box(1, "a"), new Box(2, 2), null}) {
            results.add(describe(shape));
        }
        return results;
    }

    // A guard that fails jumps back to the switch, so the method has a loop that the source does not show.
    static String describe(Shape shape) {
        String text = ""; //: calls 6
        switch (shape) {
            case null -> {
                text += "nothing"; //: starts 1, reach 1
            }
            case Circle circle when circle.radius() == 0 -> {
                text += "point"; //: starts 1, reach 1
            }
            case Circle circle -> {
                text += "circle"; //: starts 2, reach 2
            }
            case Box(int width, String label) -> {
                text += label; //: starts 1
            }
            case Box box -> {
                text += "box"; //: starts 1
            }
        }
        return text; //: starts 6
    }
}
