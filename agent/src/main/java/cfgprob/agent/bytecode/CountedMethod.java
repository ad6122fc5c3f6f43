package cfgprob.agent.bytecode;

import cfgprob.agent.counting.Catcher;
import cfgprob.agent.counting.SharedPages;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Where the counts of one method are kept. It outlives the method's class, and so holds nothing of it.
 *
 * <p>Each counter of reach is kept as the first of a pair. If its edge is counted too, the second has the edge's later
 * passes, so that each pass costs one increment. An edge that two calls take 3 and 4 times has the pair (2, 5), and is
 * written as reach 2 and count 7.
 */
final class CountedMethod {
    /** Stands for a handler's step where an exception leaves the method. */
    static final int UNCAUGHT = -1;

    final int firstCounter;

    private final int counterCount;
    private final int firstReach; // The counters of reach come last.
    private final int firstPair;
    private final int[] reachOfEdge; // for the counter of each edge: the counter of reach in its pair, or NONE
    private final Map<Integer, Catcher> catchers = new LinkedHashMap<>(2); // by the handler's step

    CountedMethod(Plan plan) {
        counterCount = plan.counterCount;
        firstReach = counterCount - plan.reachCount;
        int beforePairs = plan.reachCount == 0 ? firstReach : firstReach + firstReach % 2; // No page splits a pair.
        firstCounter = SharedPages.allocate(beforePairs + 2 * plan.reachCount);
        firstPair = firstCounter + beforePairs;
        reachOfEdge = new int[firstReach];
        Arrays.fill(reachOfEdge, Step.NONE);
        for (Step step : plan.graph.live) {
            for (Edge edge : step.out) {
                if (edge.isCountedInPair()) {
                    reachOfEdge[edge.counter] = edge.reach;
                }
            }
        }
        if (!plan.throwing.isEmpty()) {
            createCatchers(plan);
        }
    }

    private void createCatchers(Plan plan) {
        int firstStep = plan.throwing.get(0).index;
        int[] places = plan.reachCount == 0 ? null : findPlaces(plan);
        catchers.put(UNCAUGHT, Catcher.create(firstStep, places));
        for (Step handler : plan.handlers) {
            catchers.put(handler.index, Catcher.create(firstStep, places));
        }
    }

    private int[] findPlaces(Plan plan) {
        int[] places = new int[plan.graph.steps.all.size()];
        for (Step step : plan.throwing) {
            places[step.index] = Plan.reachBefore(step) == Step.NONE ? Catcher.OUTSIDE_LOOPS : Catcher.IN_LOOP;
        }
        for (TightLoop loop : plan.tightLoops) {
            places[loop.head.index] = pair(loop.pass.reach);
            for (Step step : loop.body) {
                places[step.index] = pair(loop.pass.reach);
            }
        }
        return places;
    }

    /** Returns the number under which a counter of reach is kept. */
    int pair(int reach) {
        return firstPair + 2 * (reach - firstReach);
    }

    int catcher(int handler) {
        return catchers.get(handler).number();
    }

    /** Writes the list of its counts, which is empty if they are all 0. Returns whether it has run. */
    boolean writeCounters(Json json, long[] totals) {
        boolean hasRun = false;
        for (int counter = 0; counter < counterCount && !hasRun; counter++) {
            hasRun = read(counter, totals) != 0;
        }
        json.open('[');
        for (int counter = 0; hasRun && counter < counterCount; counter++) {
            json.value(read(counter, totals));
        }
        json.close(']');
        return hasRun;
    }

    private long read(int counter, long[] totals) {
        if (counter >= firstReach) {
            return totals[pair(counter)];
        }
        if (reachOfEdge[counter] == Step.NONE) {
            return totals[firstCounter + counter];
        }
        int pair = pair(reachOfEdge[counter]);
        return totals[pair] + totals[pair + 1];
    }

    /** Writes a row for each kind of exception. Returns whether there was any. */
    boolean writeExceptions(Json json, int method) {
        boolean hasThrown = false;
        for (Map.Entry<Integer, Catcher> catcher : catchers.entrySet()) {
            for (long[] row : catcher.getValue().read()) {
                json.open('[').value(method).value(row[0]).value(catcher.getKey()).value(row[1]).value(row[2]);
                json.close(']');
                hasThrown = true;
            }
        }
        return hasThrown;
    }
}
