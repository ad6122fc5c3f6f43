package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** The line of a count file that describes a class: its methods' steps, and what each counter counts. */
final class Shape {
    private static final long FNV_OFFSET = 0xcbf29ce484222325L;
    private static final long FNV_PRIME = 0x100000001b3L;

    final String id;
    final String line;

    /**
     * Describes a class.
     *
     * @param leftAlone the methods that get no counters, each with the reason
     */
    Shape(ClassNode type, List<Plan> plans, Map<MethodNode, String> leftAlone) {
        Json json = new Json().key("name").value(type.name);
        json.key("source").value(type.sourceFile == null ? "" : type.sourceFile);
        json.key("methods").open('[');
        for (Plan plan : plans) {
            describe(json, plan);
        }
        for (Map.Entry<MethodNode, String> method : leftAlone.entrySet()) {
            start(json, method.getKey()).key("leftAlone").value(method.getValue()).close('}');
        }
        String fields = json.close(']').toString();
        id = hash(fields);
        line = "{\"shape\":\"" + id + "\"," + fields + "}";
    }

    private static Json start(Json json, MethodNode method) {
        json.open('{').key("name").value(method.name).key("descriptor").value(method.desc);
        return json.optional("synthetic", (method.access & Opcodes.ACC_SYNTHETIC) != 0);
    }

    private static void describe(Json json, Plan plan) {
        start(json, plan.graph.method).key("counters").value(plan.counterCount);
        describe(json.key("entry"), plan.graph.entry);
        json.key("steps").open('[');
        for (Step step : plan.graph.steps.all) {
            json.open('{');
            if (step.isLive) {
                describe(json, step);
            }
            json.close('}');
        }
        json.close(']').close('}');
    }

    private static void describe(Json json, Step step) {
        List<Integer> handlers = new ArrayList<>();
        for (Step handler : step.handlers) {
            handlers.add(handler.index);
        }
        json.optional("code", Tokens.of(step)).optional("lines", step.lines);
        json.optional("throws", step.canThrow).optional("super", step.callsSuper);
        json.optional("handlers", handlers).optional("catches", step.catches);
        json.optional("reach", step.reach).optional("groups", step.groups);
        if (!step.out.isEmpty()) {
            json.key("next").open('[');
            for (Edge edge : step.out) {
                describe(json, edge);
            }
            json.close(']');
        }
    }

    private static void describe(Json json, Edge edge) {
        json.open('{').key("to").value(edge.to.index).optional("keys", edge.keys);
        json.optional("counter", edge.counter).optional("ways", edge.ways > 1 ? edge.ways : Step.NONE);
        json.optional("way", edge.way).optional("reach", edge.reach).optional("groups", edge.groups).close('}');
    }

    /** FNV-1a. A digest from {@code java.security} would set up its providers before the program can choose them. */
    private static String hash(String text) {
        long hash = FNV_OFFSET;
        for (int index = 0; index < text.length(); index++) {
            hash = (hash ^ text.charAt(index)) * FNV_PRIME;
        }
        return Long.toHexString(hash);
    }
}
