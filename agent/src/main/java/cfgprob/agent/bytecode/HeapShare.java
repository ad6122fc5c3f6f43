package cfgprob.agent.bytecode;

import java.util.List;

/**
 * Limits what a recording keeps for its classes to an eighth of the heap. A program may generate classes without end.
 *
 * <p>Shapes take most of it, about three times the size of their class files. Compressing them takes time while the
 * application starts, so that begins only when a quarter of the share is used.
 */
final class HeapShare {
    // These sizes are estimates.
    private static final int BYTES_PER_CLASS = 500;
    private static final int BYTES_PER_METHOD = 350;
    private static final int BYTES_PER_COUNTER = 40;

    private final long limit = Runtime.getRuntime().maxMemory() / 8;
    private long used;

    /** Takes room for one class, and returns the line of its shape. Throws {@link NoRoomException} if there is none. */
    KeptText take(Shape shape, List<Plan> plans) {
        if (used > limit) {
            throw new NoRoomException();
        }
        KeptText line = new KeptText(shape.line, used > limit / 4);
        used += BYTES_PER_CLASS + line.size();
        for (Plan plan : plans) {
            used += BYTES_PER_METHOD + BYTES_PER_COUNTER * plan.counterCount;
        }
        return line;
    }
}
