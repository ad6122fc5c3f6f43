package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.List;

/** A way from one step to the next, without an exception. {@link Plan} decides which counters it gets. */
final class Edge {
    final Step from; // null for the edge by which a call starts
    final Step to;
    final boolean jumps; // It is taken by a jump or a switch, rather than by falling through.
    final List<Integer> keys = new ArrayList<>(0); // the values for which a switch takes it; none for the default

    boolean goesBack; // It closes a loop.
    int counter = Step.NONE;
    int ways = 1; // how many counters it has in a row: one for each way into its loop's head, or just one
    int way = Step.NONE; // for an edge into a loop's head: which of those ways it is
    int reach = Step.NONE; // the counter of the calls that take it
    final List<Integer> groups = new ArrayList<>(0); // the counters of reach that it shares with other places

    Edge(Step from, Step to, boolean jumps) {
        this.from = from;
        this.to = to;
        this.jumps = jumps;
    }

    /** Tells whether its count is kept together with its reach, as {@link CountedMethod} explains. */
    boolean isCountedInPair() {
        return counter != Step.NONE && reach != Step.NONE && ways == 1;
    }

    boolean isInCycle() {
        return from != null && from.cycle != Step.NONE && from.cycle == to.cycle;
    }
}
