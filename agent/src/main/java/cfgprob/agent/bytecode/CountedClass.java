package cfgprob.agent.bytecode;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The shape and the counts of one class. Loaders that define the same class share them. */
final class CountedClass {
    final List<CountedMethod> methods = new ArrayList<>();
    volatile boolean isInUse; // Its instrumented code has been handed out.

    private final String id;
    private final KeptText shapeLine;

    CountedClass(Shape shape, List<Plan> plans, HeapShare heap) {
        id = shape.id;
        shapeLine = heap.take(shape, plans);
        for (Plan plan : plans) {
            methods.add(new CountedMethod(plan));
        }
    }

    void write(Appendable out, long[] totals) throws IOException {
        out.append(shapeLine.read()).append('\n');
        boolean hasRun = false;
        Json json = new Json().open('{').key("counts").value(id).key("counters").open('[');
        for (CountedMethod method : methods) {
            hasRun |= method.writeCounters(json, totals);
        }
        json.close(']').key("thrown").open('[');
        for (int method = 0; method < methods.size(); method++) {
            hasRun |= methods.get(method).writeExceptions(json, method);
        }
        if (hasRun) {
            out.append(json.close(']').close('}').toString()).append('\n');
        }
    }
}
