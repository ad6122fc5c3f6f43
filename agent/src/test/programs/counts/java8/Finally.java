import java.util.ArrayList;
import java.util.List;

public class Finally {
    static final List<Object> LOG = new ArrayList<>();

    public static Object run() {
        for (int way : new int[] {0, 0, 0, 1, 1, 2}) {
            try {
                LOG.add(leave(way));
            } catch (IllegalStateException thrown) {
                LOG.add("thrown"); //: starts 1
            }
            LOG.add(swallow(way));
        }
        LOG.add(inLoop());
        LOG.add(inLoop(0, 1, 0));
        LOG.add(inLoop(1, 2, 0));
        for (int failures = 0; failures < 4; failures++) {
            LOG.add(close((failures & 1) != 0, (failures & 2) != 0));
        }
        return LOG;
    }

    static int leave(int way) {
        try {
            if (way == 1) { //: calls 6, uncaught 1
                return 1;
            }
            if (way == 2) { //: starts 4
                throw new IllegalStateException(); //: starts 1
            }
        } finally {
            LOG.add("left"); //: starts 6, reach 6
            if (way > 0) { //: starts 6
                LOG.add("early"); //: starts 3
            }
        }
        return 0; //: starts 3
    }

    static int swallow(int way) {
        try {
            way = 6 / way; //: starts 6, throws 3
        } finally {
            return way; //: starts 6, uncaught 0
        }
    }

    // Each call that enters the loop runs two different copies of the block.
    static int inLoop(int... ways) {
        int sum = 0; //: calls 3
        for (int way : ways) {
            try {
                if (way == 1) { //: starts 5, reach 2
                    continue;
                }
                if (way == 2) { //: starts 3, reach 2
                    break;
                }
                LOG.add("body"); //: starts 2, reach 1
            } finally {
                sum += 7; //: starts 5, reach 2
            }
        }
        return sum; //: starts 3
    }

    static String close(boolean failsInBody, boolean failsInClose) {
        try {
            try (Resource resource = new Resource(failsInClose)) {
                if (failsInBody) { //: calls 4, starts 4
                    throw new IllegalStateException("body"); //: starts 2
                }
            }
            LOG.add("closed"); //: starts 1
        } catch (IllegalStateException thrown) {
            return thrown.getMessage() + thrown.getSuppressed().length; //: starts 3
        }
        return "fine"; //: starts 1
    }

    static final class Resource implements AutoCloseable {
        private final boolean fails;

        Resource(boolean fails) {
            this.fails = fails;
        }

        @Override
        public void close() {
            if (fails) { //: calls 4, uncaught 2
                throw new IllegalStateException("close");
            }
        }
    }
}
