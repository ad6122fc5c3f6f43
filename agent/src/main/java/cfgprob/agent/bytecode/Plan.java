package cfgprob.agent.bytecode;

import cfgprob.agent.counting.Counters;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;

/**
 * Decides where one method gets counters. They are numbered from 0 here.
 *
 * <p>What is wanted is the number of calls, and how often each branch went each way. An edge needs no counter if it
 * leads straight to another branch, because its count is then the sum of that branch's:
 *
 * <pre>
 * int sign(int x) {                 no counter: calls = a + b + c
 *     if (x &gt; 0) return 1;          a; no counter for false, which is b + c
 *     return x &lt; 0 ? -1 : 0;        b and c
 * }
 * </pre>
 *
 * <p>A spanning tree would need fewer counters, by subtracting. But that takes every call to have ended, and on a
 * server thousands have not: they would seem to have gone down branches that never ran. For the same reason no sum
 * reaches across a step that can wait.
 */
final class Plan {
    final Graph graph;
    final List<Step> throwing = new ArrayList<>(); // the steps that can throw
    final List<Step> handlers = new ArrayList<>();
    final List<TightLoop> tightLoops = new ArrayList<>(0);
    int counterCount;
    int reachCount; // So many of the counters, the last ones, are counters of reach.
    boolean hasWays; // Some loop's condition is counted apart for each way into its head.

    Plan(Graph graph) {
        this.graph = graph;
        Loops loops = new Loops(graph);
        for (Step head : loops.heads) {
            countFirstTests(head, loops.conditionEdges(head));
        }
        countUnlessSummed(graph.entry);
        for (Step step : graph.live) {
            countEdgesOf(step);
            if (step.canThrow) {
                throwing.add(step);
            }
            if (step.isHandler()) {
                handlers.add(step);
            }
        }
        if (!loops.heads.isEmpty()) {
            countReach();
        }
        for (Step head : loops.heads) {
            TightLoop loop = TightLoop.at(head);
            // An exception is counted with one variable of bits at hand, and needs the bits of both places.
            if (loop != null && wordOf(head.reach) == wordOf(loop.pass.reach)) {
                head.tightLoop = loop;
                tightLoops.add(loop);
            }
        }
    }

    /** Each counter of reach has a bit that tells whether a call has passed it. Returns which variable holds that. */
    int wordOf(int reach) {
        return (reach - (counterCount - reachCount)) / Counters.BITS_IN_WORD;
    }

    /** Way 0 into a loop's head is from outside. Each edge that goes back to it is a way of its own. */
    private void countFirstTests(Step head, List<Edge> conditionEdges) {
        if (conditionEdges.isEmpty()) {
            return;
        }
        hasWays = true;
        int ways = 1;
        for (Edge edge : head.in) {
            edge.way = edge.goesBack ? ways++ : 0;
        }
        for (Edge edge : conditionEdges) {
            edge.ways = ways;
            count(edge);
        }
    }

    private void countEdgesOf(Step step) {
        for (Edge edge : step.out) {
            if (step.isBranch()) {
                countUnlessSummed(edge);
            } else if (step.callsSuper && step.canThrow) {
                count(edge); // Its exceptions cannot be caught, so they are those that do not come out here.
            } else if (edge.goesBack && leadsBackWithoutBranch(edge)) {
                count(edge);
            }
        }
    }

    private void count(Edge edge) {
        if (edge.counter == Step.NONE) {
            edge.counter = counterCount;
            counterCount += edge.ways;
        }
    }

    private void countUnlessSummed(Edge edge) {
        Step step = edge.to;
        while (step.hasOneWayIn() && !step.canWait && !step.out.isEmpty()) {
            if (step.isBranch()) {
                return;
            }
            step = step.out.get(0).to;
        }
        count(edge);
    }

    /** Recognises {@code while (true) serve();}, whose passes no branch counts. */
    private boolean leadsBackWithoutBranch(Edge back) {
        Step step = back.to;
        for (int length = 0; length < graph.live.size() && !step.isBranch() && !step.out.isEmpty(); length++) {
            if (step == back.from) {
                return true;
            }
            step = step.out.get(0).to;
        }
        return false;
    }

    /**
     * Counts the calls that get to each place on a cycle. Elsewhere no call comes twice, so plain counts tell that.
     *
     * <p>A step that simply follows another needs no counter. The same calls reach it, less those that threw at their
     * first visit to the other. That fails only if a call can catch the exception and try again.
     */
    private void countReach() {
        for (Step step : graph.live) {
            if (step.cycle != Step.NONE && !step.hasOneWayIn()) {
                step.reach = newReach();
            }
            for (Edge edge : step.out) {
                if (edge.isInCycle() && (step.isBranch() || canTryAgain(step))) {
                    edge.reach = newReach();
                }
            }
        }
        countReachOfJumps();
        countReachOfCopies();
    }

    private static boolean canTryAgain(Step step) {
        for (Step handler : step.handlers) {
            if (handler.cycle == step.cycle) {
                return true;
            }
        }
        return false;
    }

    /** A {@code finally} block is in the code several times, and in a loop one call can run more than one copy. */
    private void countReachOfCopies() {
        Map<String, List<Step>> copies = new LinkedHashMap<>();
        List<String> inFinally = new ArrayList<>();
        for (Step step : graph.steps.all) { // The handler is not live if nothing in the `try` can throw.
            if (step.catches.contains("any")) {
                addFinallyBlock(step, inFinally);
            }
        }
        if (inFinally.isEmpty()) {
            return;
        }
        for (Step step : graph.live) {
            String likeness = Tokens.likeness(step);
            if (inFinally.contains(likeness)) {
                if (!copies.containsKey(likeness)) {
                    copies.put(likeness, new ArrayList<Step>());
                }
                copies.get(likeness).add(step);
            }
        }
        for (List<Step> group : copies.values()) {
            shareReach(group);
        }
    }

    /** Adds what a handler runs before it throws the exception on. It stored that in its first step. */
    private void addFinallyBlock(Step handler, List<String> likenesses) {
        for (Step step : graph.steps.all.subList(handler.index + 1, graph.steps.all.size())) {
            if (Tokens.loadsWhatWasStored(step, handler)) {
                return;
            }
            likenesses.add(Tokens.likeness(step));
        }
    }

    private void shareReach(List<Step> group) {
        boolean repeats = false;
        for (Step step : group) {
            repeats |= step.cycle != Step.NONE;
        }
        if (repeats && group.size() > 1) {
            int counter = newReach();
            for (Step step : group) {
                step.groups.add(counter);
            }
            shareReachOfJumps(group);
        }
    }

    /** A {@code continue} in a {@code finally} block may have no code but the jump of the test before it. */
    private void shareReachOfJumps(List<Step> copies) {
        for (Step step : copies) {
            if (!step.isTest()) {
                return;
            }
        }
        int counter = newReach();
        for (Step step : copies) {
            step.out.get(1).groups.add(counter);
        }
    }

    /**
     * In {@code if (a || b) continue;} compilers let each test jump straight to the next pass. The {@code continue}
     * then has no place of its own: a call reaches it by taking any of the jumps that neighbouring tests make there.
     */
    private void countReachOfJumps() {
        for (Step first : graph.live) {
            if (!first.isTest() || !first.out.get(1).isInCycle() || !first.out.get(1).groups.isEmpty()) {
                continue;
            }
            List<Edge> jumps = jumpsAlongWith(first);
            if (jumps.size() > 1) {
                int counter = newReach();
                for (Edge jump : jumps) {
                    jump.groups.add(counter);
                }
            }
        }
    }

    private List<Edge> jumpsAlongWith(Step first) {
        Step target = first.out.get(1).to;
        List<Edge> jumps = new ArrayList<>();
        for (Step step : graph.steps.all.subList(first.index, graph.steps.all.size())) {
            boolean onlyJumps = step.code.size() == 1 && step.last().getOpcode() == Opcodes.GOTO;
            if (!step.isLive || step == target || !step.isTest() && !onlyJumps) {
                break;
            }
            Edge jump = step.out.get(step.out.size() - 1);
            if (jump.to == target) {
                jumps.add(jump);
            }
            if (onlyJumps) {
                break;
            }
        }
        return jumps;
    }

    private int newReach() {
        reachCount++;
        return counterCount++;
    }

    /** Returns the counter of reach that a call has passed last when it is at a step, or {@link Step#NONE}. */
    static int reachBefore(Step step) {
        Step earlier = step;
        while (earlier.reach == Step.NONE && earlier.hasOneWayIn() && earlier.in.get(0).isInCycle()) {
            Edge edge = earlier.in.get(0);
            if (edge.reach != Step.NONE || edge.from.isBranch()) {
                return edge.reach;
            }
            earlier = edge.from;
        }
        return earlier.reach;
    }
}
