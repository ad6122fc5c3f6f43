package cfgprob.agent.bytecode;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;

/** The steps of one method, joined by edges and by the ways that exceptions can take. */
final class Graph {
    private static final int MOST_KEYS_APART = 8;

    final String owner; // the name of its class
    final MethodNode method;
    final Steps steps;
    final Edge entry;
    final List<Step> live = new ArrayList<>(); // in the order of the code

    Graph(String owner, MethodNode method) {
        this.owner = owner;
        this.method = method;
        this.steps = new Steps(method);
        Risks risks = new Risks(owner, method);
        for (Step step : steps.all) {
            risks.judge(step);
        }
        addHandlers();
        entry = link(null, steps.all.get(0), false);
        addEdges();
        for (Step step : steps.all) {
            if (step.isLive) {
                live.add(step);
            }
        }
        refuseOddCode();
    }

    /** No Java compiler makes these. */
    private void refuseOddCode() {
        int superCalls = 0;
        for (Step step : live) {
            if (step.isHandler() && !step.in.isEmpty()) {
                throw new Uncountable("a jump leads into one of its exception handlers");
            }
            superCalls += step.callsSuper ? 1 : 0;
            if (step.callsSuper && !Instructions.isConstructorCall(step.last())) {
                throw new Uncountable("it calls another constructor in the middle of an expression");
            }
        }
        if (superCalls != ("<init>".equals(method.name) ? 1 : 0)) {
            throw new Uncountable("it is not clear where it calls another constructor");
        }
    }

    private void addHandlers() {
        boolean[] catchesAll = new boolean[steps.all.size()]; // A step has a handler that lets nothing pass.
        for (TryCatchBlockNode block : method.tryCatchBlocks) {
            Step handler = steps.at(block.handler);
            if (block.type == null && onlyUnlocks(handler)) {
                continue;
            }
            String type = block.type == null ? "any" : Tokens.simpleName(block.type);
            if (!handler.catches.contains(type)) {
                handler.catches.add(type);
            }
            for (int index = indexAt(block.start); index < indexAt(block.end); index++) {
                Step step = steps.all.get(index);
                if (step.canThrow && !catchesAll[index] && !step.handlers.contains(handler)) {
                    step.handlers.add(handler);
                    catchesAll[index] = block.type == null;
                }
            }
        }
    }

    private int indexAt(LabelNode label) {
        Step step = steps.at(label);
        return step == null ? steps.all.size() : step.index;
    }

    /**
     * Recognises the handler that releases the lock of a {@code synchronized} block, and throws the exception on.
     *
     * <p>It stays out of the graph, and so gets no counter. The JIT compilers refuse a method with a call in there.
     */
    private boolean onlyUnlocks(Step handler) {
        boolean unlocks = false;
        for (Step step : steps.all.subList(handler.index, steps.all.size())) {
            if (step.callsOrLocks || step.isBranch()) {
                return false;
            }
            unlocks |= step.last().getOpcode() == Opcodes.MONITOREXIT;
            if (!Instructions.fallsThrough(step.last())) {
                return unlocks && step.last().getOpcode() == Opcodes.ATHROW;
            }
        }
        return false;
    }

    private void addEdges() {
        Deque<Step> waiting = new ArrayDeque<>();
        entry.to.isLive = true;
        waiting.add(entry.to);
        while (!waiting.isEmpty()) {
            Step step = waiting.remove();
            addEdgesOf(step);
            for (Step next : step.successors()) {
                if (!next.isLive) {
                    next.isLive = true;
                    waiting.add(next);
                }
            }
        }
    }

    private void addEdgesOf(Step step) {
        if (Instructions.fallsThrough(step.last())) {
            link(step, steps.all.get(step.index + 1), false);
        }
        List<LabelNode> targets = Steps.targets(step.last());
        if (step.isBranch() && !step.isTest()) {
            addCases(step, targets);
        } else if (!targets.isEmpty()) {
            link(step, steps.at(targets.get(0)), true);
        }
    }

    /**
     * Adds an edge for each place to which a switch leads.
     *
     * <p>A key that leads where the default does may be a gap in the table, or a case without code, as in
     * {@code case 3: break;}. Only the source can tell, so each such key gets an edge of its own, if they are few.
     */
    private void addCases(Step step, List<LabelNode> targets) {
        Step byDefault = steps.at(targets.get(targets.size() - 1));
        Map<Step, Edge> edges = new LinkedHashMap<>();
        List<Integer> likeDefault = new ArrayList<>();
        for (int position = 0; position < targets.size() - 1; position++) {
            Step target = steps.at(targets.get(position));
            if (target == byDefault) {
                likeDefault.add(key(step.last(), position));
                continue;
            }
            if (!edges.containsKey(target)) {
                edges.put(target, link(step, target, true));
            }
            edges.get(target).keys.add(key(step.last(), position));
        }
        if (likeDefault.size() > MOST_KEYS_APART) {
            link(step, byDefault, true).keys.addAll(likeDefault);
        } else {
            for (int key : likeDefault) {
                link(step, byDefault, true).keys.add(key);
            }
        }
        link(step, byDefault, true);
    }

    /** Returns the value for which a switch jumps to one of its labels. */
    static int key(AbstractInsnNode node, int position) {
        if (node instanceof TableSwitchInsnNode) {
            return ((TableSwitchInsnNode) node).min + position;
        }
        return ((LookupSwitchInsnNode) node).keys.get(position);
    }

    private static Edge link(Step from, Step to, boolean jumps) {
        Edge edge = new Edge(from, to, jumps);
        if (from != null) {
            from.out.add(edge);
        }
        to.in.add(edge);
        return edge;
    }
}
