package cfgprob.agent.bytecode;

import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;

/**
 * Puts the probes into one method. Each step becomes:
 *
 * <pre>
 * border:   (here a try starts or ends)
 *           the probe of the edge that falls in from above; goto step
 * detour:   the probe of an edge that jumps here; goto step
 * step:     the probe of the step
 *           its own code
 * </pre>
 *
 * <p>So a probe has the same handlers as the code after it. That keeps locks balanced on every path, without which the
 * JIT compilers would refuse the method. And a detour can use the step's frame.
 */
final class Weaver implements Opcodes {
    private final Plan plan;
    private final MethodNode method;
    private final InsnList code;
    private final Probes probes;
    private final Frames frames;
    private final boolean needsFrames;
    private final LabelNode[] borders;

    Weaver(Plan plan, CountedMethod counted, boolean needsFrames) {
        this.plan = plan;
        this.needsFrames = needsFrames;
        method = plan.graph.method;
        code = method.instructions;
        probes = new Probes(plan, counted);
        frames = new Frames(method, probes.variableTypes);
        borders = new LabelNode[plan.graph.steps.all.size()];
    }

    void weave() {
        frames.extendAll();
        for (TryCatchBlockNode block : method.tryCatchBlocks) {
            block.start = borderAt(block.start);
            block.end = borderAt(block.end);
        }
        for (Step step : plan.graph.live) {
            weave(step);
        }
        for (Step step : plan.graph.live) {
            weaveGoto(step);
        }
        LabelNode start = new LabelNode();
        code.insert(start);
        code.insert(probes.on(plan.graph.entry));
        code.insert(probes.atStart(needsFrames ? frames.atStart(plan.graph.owner, Probes.PAGE_TYPE) : null));
        if (!plan.throwing.isEmpty()) {
            catchAll(start);
        }
        frames.placeLabels();
        method.maxLocals = probes.variableCount;
        method.maxStack = Math.max(method.maxStack, 1) + Probes.STACK_NEEDED;
    }

    private LabelNode borderAt(LabelNode label) {
        Step step = plan.graph.steps.at(label);
        if (step == null) {
            return label;
        }
        if (borders[step.index] == null) {
            borders[step.index] = new LabelNode();
            code.insertBefore(step.top, borders[step.index]);
        }
        return borders[step.index];
    }

    private void weave(Step step) {
        InsnList above = new InsnList();
        InsnList inside = new InsnList();
        for (Edge edge : step.in) {
            if (edge.from != null && !edge.jumps) {
                above.add(probes.on(edge));
            }
        }
        for (Edge edge : step.in) {
            if (!edge.jumps) {
                continue;
            }
            if (step.hasOneWayIn()) {
                inside.add(probes.on(edge));
            } else if (edge.from.isBranch()) {
                addDetour(above, edge);
            }
        }
        if (step.top == step.code.get(0)) {
            above.add(probes.on(step));
        } else if (!storesException(step)) {
            inside.add(probes.on(step));
        }
        if (step.index > 0 && storesException(plan.graph.steps.all.get(step.index - 1))) {
            above.insert(probes.on(plan.graph.steps.all.get(step.index - 1)));
        }
        code.insertBefore(step.top, above);
        code.insertBefore(step.code.get(0), inside);
    }

    /** This comes last, as a step may be nothing but a {@code goto}. The probes on the way into it must run first. */
    private void weaveGoto(Step step) {
        for (Edge edge : step.out) {
            if (edge.jumps && !step.isBranch() && !edge.to.hasOneWayIn()) {
                code.insertBefore(step.last(), probes.on(edge));
            }
        }
    }

    /**
     * Such a step's probe comes after it. javac lets the handler of a {@code finally} cover its own first instruction,
     * and the JIT compilers refuse a handler that could throw to itself.
     */
    private static boolean storesException(Step step) {
        return step.isLive && step.isHandler() && step.code.size() == 1 && step.last().getOpcode() == ASTORE;
    }

    private void addDetour(InsnList above, Edge edge) {
        InsnList probe = probes.on(edge);
        if (probe.size() == 0) {
            return;
        }
        Step step = edge.to;
        boolean isFallenInto = step.index == 0 || Instructions.fallsThrough(previous(step).last());
        if (above.size() > 0 || isFallenInto) {
            above.add(new JumpInsnNode(GOTO, step.label));
        }
        LabelNode detour = new LabelNode();
        above.add(detour);
        if (step.frame != null) {
            above.add(Frames.copy(step.frame));
        }
        above.add(probe);
        redirect(edge, detour);
    }

    private Step previous(Step step) {
        return plan.graph.steps.all.get(step.index - 1);
    }

    private static void redirect(Edge edge, LabelNode detour) {
        AbstractInsnNode node = edge.from.last();
        if (node instanceof JumpInsnNode) {
            ((JumpInsnNode) node).label = detour;
        } else if (node instanceof TableSwitchInsnNode) {
            TableSwitchInsnNode table = (TableSwitchInsnNode) node;
            table.dflt = edge.keys.isEmpty() ? detour : table.dflt;
            redirectKeys(edge, table.labels, detour);
        } else {
            LookupSwitchInsnNode lookup = (LookupSwitchInsnNode) node;
            lookup.dflt = edge.keys.isEmpty() ? detour : lookup.dflt;
            redirectKeys(edge, lookup.labels, detour);
        }
    }

    private static void redirectKeys(Edge edge, List<LabelNode> labels, LabelNode detour) {
        for (int position = 0; position < labels.size(); position++) {
            if (edge.keys.contains(Graph.key(edge.from.last(), position))) {
                labels.set(position, detour);
            }
        }
    }

    /**
     * Counts the exceptions that leave the method, in a last handler that throws them on.
     *
     * <p>No handler may cover a constructor's call of {@code super(...)}, nor code on both sides of it.
     */
    private void catchAll(LabelNode start) {
        LabelNode end = new LabelNode();
        code.add(end);
        Step superCall = null;
        for (Step step : plan.graph.live) {
            superCall = step.callsSuper ? step : superCall;
        }
        if (superCall == null) {
            catchAll(start, end, false);
            return;
        }
        LabelNode before = new LabelNode();
        LabelNode after = new LabelNode();
        code.insertBefore(superCall.last(), before);
        code.insert(superCall.last(), after);
        if (plan.throwing.get(0).index <= superCall.index) {
            catchAll(start, before, true);
        }
        if (plan.throwing.get(plan.throwing.size() - 1).index > superCall.index) {
            catchAll(after, end, false);
        }
    }

    private void catchAll(LabelNode start, LabelNode end, boolean isBeforeSuper) {
        LabelNode handler = new LabelNode();
        code.add(handler);
        if (needsFrames) {
            code.add(frames.forHandler(isBeforeSuper));
        }
        code.add(probes.onException(CountedMethod.UNCAUGHT));
        code.add(new InsnNode(ATHROW));
        method.tryCatchBlocks.add(new TryCatchBlockNode(start, end, handler, null));
    }
}
