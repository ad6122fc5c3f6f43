package cfgprob.agent.bytecode;

import cfgprob.agent.counting.Catcher;
import cfgprob.agent.counting.SharedPages;
import java.util.LinkedHashMap;
import java.util.Map;

/** Where the counts of one method are kept. It outlives the method's class, and so holds nothing of it. */
final class CountedMethod {
    /** Stands for a handler's step where an exception leaves the method. */
    static final int UNCAUGHT = -1;

    final int firstCounter;

    private final int counterCount;
    private final Map<Integer, Catcher> catchers = new LinkedHashMap<>(2); // by the handler's step

    CountedMethod(Plan plan) {
        counterCount = plan.counterCount;
        firstCounter = SharedPages.allocate(counterCount);
        if (plan.throwing.isEmpty()) {
            return;
        }
        int firstStep = plan.throwing.get(0).index;
        int[] reachBits = findReachBits(plan);
        catchers.put(UNCAUGHT, Catcher.create(firstStep, reachBits));
        for (Step handler : plan.handlers) {
            catchers.put(handler.index, Catcher.create(firstStep, reachBits));
        }
    }

    private static int[] findReachBits(Plan plan) {
        int[] masks = new int[plan.reachBits.isEmpty() ? 0 : plan.graph.steps.all.size()];
        for (Step step : plan.throwing) {
            int counter = Plan.reachBefore(step);
            if (counter != Step.NONE) {
                masks[step.index] = 1 << plan.reachBits.get(counter) % Integer.SIZE;
            }
        }
        return masks;
    }

    int catcher(int handler) {
        return catchers.get(handler).number();
    }

    /** Writes the list of its counts, which is empty if they are all 0. Returns whether it has run. */
    boolean writeCounters(Json json, long[] totals) {
        boolean hasRun = false;
        int end = Math.min(firstCounter + counterCount, totals.length);
        for (int counter = firstCounter; counter < end; counter++) {
            hasRun |= totals[counter] != 0;
        }
        json.open('[');
        for (int counter = firstCounter; hasRun && counter < end; counter++) {
            json.value(totals[counter]);
        }
        json.close(']');
        return hasRun;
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
