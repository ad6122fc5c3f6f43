package cfgprob.agent.testing;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;

/** One method in a count file. It works out starts and reach by the rules of docs/count-files.md, and nothing else. */
public final class MethodCounts {
    private static final int NONE = -1;

    // Gson fills these from the shape, as it does the fields of Step and Edge.
    String name;
    String leftAlone;
    private Edge entry;
    private List<Step> steps = List.of();

    transient long[] totals = {};
    final transient List<Thrown> thrown = new ArrayList<>();

    record Thrown(int step, int handler, int flags, long count) {
        boolean isAtFirstVisit() {
            return flags % 2 == 1;
        }
    }

    private static final class Step {
        List<String> code = List.of();
        List<Integer> lines = List.of();
        List<Edge> next = List.of();
        List<Integer> handlers = List.of();
        List<Integer> groups = List.of();
        int reach = NONE;

        boolean isBranch() {
            String last = code.get(code.size() - 1);
            return last.startsWith("if") || last.equals("switch");
        }

        /** The copies of a `finally` block may use other variables. */
        List<String> codeWithoutVariables() {
            return code.stream().filter(word -> !word.startsWith("load") && !word.startsWith("store")).toList();
        }
    }

    private static final class Edge {
        int to;
        List<Integer> keys = List.of();
        int counter = NONE;
        int ways = 1;
        int reach = NONE;
    }

    public long calls() {
        return taken(NONE, entry);
    }

    /** Returns why it has no counters, or null if it has them. */
    public String leftAlone() {
        return leftAlone;
    }

    /** Returns how many calls ended in an exception. */
    public long uncaught() {
        return thrown.stream().filter(row -> row.handler == NONE).mapToLong(Thrown::count).sum();
    }

    boolean hasLine(int line) {
        return steps.stream().anyMatch(step -> step.lines.contains(line));
    }

    long startsOfLine(int line) {
        return copiesAt(line).stream().mapToLong(this::starts).sum();
    }

    long throwsOfLine(int line) {
        return copiesAt(line).stream().mapToLong(this::throwsOf).sum();
    }

    long reachOfLine(int line) {
        List<Integer> copies = copiesAt(line);
        List<Integer> groups = steps.get(copies.get(0)).groups;
        if (copies.size() > 1 && !groups.isEmpty()) {
            return total(groups.get(0));
        }
        return copies.stream().mapToLong(this::reach).sum();
    }

    /** Returns how often the switch on a line took the edge of a key. */
    long takenForKey(int line, int key) {
        long sum = 0;
        for (int index = 0; index < steps.size(); index++) {
            for (Edge edge : steps.get(index).next) {
                if (steps.get(index).lines.contains(line) && edge.keys.contains(key)) {
                    sum += taken(index, edge);
                }
            }
        }
        return sum;
    }

    /** Returns the first step of a line, and the copies that the compiler has made of it. */
    private List<Integer> copiesAt(int line) {
        List<Integer> copies = new ArrayList<>();
        for (int index = 0; index < steps.size(); index++) {
            Step step = steps.get(index);
            Step first = copies.isEmpty() ? step : steps.get(copies.get(0));
            if (step.lines.contains(line) && step.codeWithoutVariables().equals(first.codeWithoutVariables())) {
                copies.add(index);
            }
        }
        return copies;
    }

    private long starts(int step) {
        long sum = entry.to == step ? calls() : 0;
        for (int from = 0; from < steps.size(); from++) {
            for (Edge edge : steps.get(from).next) {
                sum += edge.to == step ? taken(from, edge) : 0;
            }
        }
        return sum + thrown.stream().filter(row -> row.handler == step).mapToLong(Thrown::count).sum();
    }

    private long taken(int from, Edge edge) {
        if (edge.counter != NONE) {
            long sum = 0;
            for (int way = 0; way < edge.ways; way++) {
                sum += total(edge.counter + way);
            }
            return sum;
        }
        boolean isEntryOrBranch = from == NONE || steps.get(from).isBranch();
        return isEntryOrBranch ? timesLeft(edge.to) : starts(from) - throwsOf(from);
    }

    private long timesLeft(int step) {
        if (steps.get(step).next.isEmpty()) {
            throw new AssertionError(name + ": no counter tells how often step " + step + " was left");
        }
        long sum = throwsOf(step);
        for (Edge edge : steps.get(step).next) {
            sum += edge.counter != NONE ? taken(step, edge) : timesLeft(edge.to);
        }
        return sum;
    }

    private long throwsOf(int step) {
        return thrown.stream().filter(row -> row.step == step).mapToLong(Thrown::count).sum();
    }

    private long reach(int step) {
        if (steps.get(step).reach != NONE) {
            return total(steps.get(step).reach);
        }
        if (!leadsTo(step, step)) {
            return starts(step);
        }
        List<Long> byEachWayIn = new ArrayList<>();
        for (int from = 0; from < steps.size(); from++) {
            for (Edge edge : steps.get(from).next) {
                if (edge.to == step) {
                    byEachWayIn.add(reach(from, edge));
                }
            }
        }
        if (byEachWayIn.size() != 1) {
            throw new AssertionError(name + ": no counter tells the reach of step " + step);
        }
        return byEachWayIn.get(0);
    }

    /** The calls that get past a plain step are those that reach it, less those that throw at their first visit. */
    private long reach(int from, Edge edge) {
        if (edge.reach != NONE) {
            return total(edge.reach);
        }
        if (steps.get(from).isBranch()) {
            throw new AssertionError(name + ": no counter tells the reach of the edge to step " + edge.to);
        }
        return reach(from) - thrown.stream()
                .filter(row -> row.step == from && row.isAtFirstVisit()).mapToLong(Thrown::count).sum();
    }

    private boolean leadsTo(int from, int to) {
        BitSet seen = new BitSet();
        Deque<Integer> waiting = new ArrayDeque<>(List.of(from));
        while (!waiting.isEmpty()) {
            Step step = steps.get(waiting.remove());
            List<Integer> successors = new ArrayList<>(step.handlers);
            step.next.forEach(edge -> successors.add(edge.to));
            for (int successor : successors) {
                if (!seen.get(successor)) {
                    seen.set(successor);
                    waiting.add(successor);
                }
            }
        }
        return seen.get(to);
    }

    private long total(int counter) {
        return totals.length == 0 ? 0 : totals[counter];
    }
}
