package cfgprob.agent.bytecode;

import cfgprob.agent.counting.Counters;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Makes the instructions that count, for one method. {@link Weaver} puts them in their places.
 *
 * <p>They use up to five kinds of variable, after the method's own:
 *
 * <pre>
 * page         the thread's page of counters
 * step         the step that is running, for whoever catches its exception
 * way          the way by which a loop's head was last entered
 * seen         a bit for each counter of reach that this call has passed; one variable holds 32
 * seenBefore   those bits as they were before the latest such counter, which tells whether this is a first visit
 * </pre>
 */
final class Probes implements Opcodes {
    static final String COUNTERS = Type.getInternalName(Counters.class);
    static final String PAGE_TYPE = "[J";
    static final int STACK_NEEDED = 4;

    final List<Object> variableTypes = new ArrayList<>(); // as a frame lists them

    private final Plan plan;
    private final CountedMethod counted;
    private final int firstVariable;
    private final int pageVariable;
    private final int stepVariable;
    private final int wayVariable;
    private final int seenBeforeVariable;
    private final int firstSeenVariable;

    Probes(Plan plan, CountedMethod counted) {
        this.plan = plan;
        this.counted = counted;
        firstVariable = plan.graph.method.maxLocals;
        boolean hasLoops = !plan.reachBits.isEmpty();
        pageVariable = declareIf(true, PAGE_TYPE);
        stepVariable = declareIf(plan.throwing.size() > 1, INTEGER);
        wayVariable = declareIf(plan.hasWays, INTEGER);
        seenBeforeVariable = declareIf(hasLoops && !plan.throwing.isEmpty(), INTEGER);
        firstSeenVariable = firstVariable + variableTypes.size();
        for (int bit = 0; bit < plan.reachBits.size(); bit += Integer.SIZE) {
            variableTypes.add(INTEGER);
        }
    }

    private int declareIf(boolean isNeeded, Object type) {
        if (!isNeeded) {
            return Step.NONE;
        }
        variableTypes.add(type);
        return firstVariable + variableTypes.size() - 1;
    }

    /** Returns the code that gives the variables their first values. */
    InsnList atStart(FrameNode withPageOnStack) {
        InsnList code = new InsnList();
        for (int variable = firstVariable; variable < firstVariable + variableTypes.size(); variable++) {
            if (variable == pageVariable) {
                LabelNode found = new LabelNode();
                code.add(push(counted.firstCounter / Counters.PAGE_SIZE));
                code.add(call("find", "(I)[J"));
                code.add(new InsnNode(DUP));
                code.add(new JumpInsnNode(IFNONNULL, found));
                code.add(new InsnNode(POP));
                code.add(push(counted.firstCounter / Counters.PAGE_SIZE));
                code.add(call("claim", "(I)[J"));
                code.add(found);
                if (withPageOnStack != null) {
                    code.add(withPageOnStack);
                }
                code.add(new VarInsnNode(ASTORE, variable));
            } else {
                set(code, variable, variable == stepVariable ? plan.throwing.get(0).index : 0);
            }
        }
        return code;
    }

    /** Returns the code that runs when an edge is taken. */
    InsnList on(Edge edge) {
        InsnList code = new InsnList();
        if (edge.counter != Step.NONE) {
            hit(code, edge);
        }
        if (edge.way != Step.NONE) {
            set(code, wayVariable, edge.way);
        }
        markAll(code, edge.groups, edge.reach);
        return code;
    }

    /** Returns the code that runs when a step starts. */
    InsnList on(Step step) {
        InsnList code = new InsnList();
        if (step.isHandler()) {
            code.add(onException(step.index));
        }
        markAll(code, step.groups, step.reach);
        boolean isSetAtStart = step.index == 0 && step.hasOneWayIn();
        if (step.canThrow && stepVariable != Step.NONE && !isSetAtStart) {
            set(code, stepVariable, step.index);
        }
        return code;
    }

    /** Returns the code that counts an exception on its arrival at a handler, or on its way out of the method. */
    InsnList onException(int handler) {
        InsnList code = new InsnList();
        code.add(push(counted.catcher(handler)));
        if (seenBeforeVariable != Step.NONE) {
            code.add(stepVariable == Step.NONE ? push(plan.throwing.get(0).index) : load(stepVariable));
            code.add(wayVariable == Step.NONE ? push(0) : load(wayVariable));
            code.add(load(seenBeforeVariable));
            code.add(call("thrown", "(IIII)V"));
        } else if (stepVariable != Step.NONE) {
            code.add(load(stepVariable));
            code.add(call("thrown", "(II)V"));
        } else {
            code.add(call("thrown", "(I)V"));
        }
        return code;
    }

    private void hit(InsnList code, Edge edge) {
        boolean hasPage = isOnPage(edge.counter + edge.ways - 1);
        if (hasPage) {
            code.add(new VarInsnNode(ALOAD, pageVariable));
        }
        code.add(push(counted.firstCounter + edge.counter));
        if (edge.ways > 1) {
            code.add(load(wayVariable));
            code.add(new InsnNode(IADD));
        }
        code.add(call("hit", hasPage ? "([JI)V" : "(I)V"));
    }

    private boolean isOnPage(int counter) {
        return counter < Counters.PAGE_SIZE;
    }

    private void markAll(InsnList code, List<Integer> shared, int own) {
        for (int counter : shared) {
            mark(code, counter, false);
        }
        if (own != Step.NONE) {
            mark(code, own, seenBeforeVariable != Step.NONE);
        }
    }

    private void mark(InsnList code, int counter, boolean keepsBitsBefore) {
        int bit = plan.reachBits.get(counter);
        int seenVariable = firstSeenVariable + bit / Integer.SIZE;
        code.add(load(seenVariable));
        if (keepsBitsBefore) {
            code.add(new InsnNode(DUP));
            code.add(new VarInsnNode(ISTORE, seenBeforeVariable));
        }
        if (isOnPage(counter)) {
            code.add(new VarInsnNode(ALOAD, pageVariable));
        } else {
            code.add(push(counted.firstCounter + counter));
            code.add(call("page", "(I)[J"));
        }
        code.add(push(counted.firstCounter + counter));
        code.add(push(bit % Integer.SIZE));
        code.add(call("first", "(I[JII)I"));
        code.add(new VarInsnNode(ISTORE, seenVariable));
    }

    private static void set(InsnList code, int variable, int value) {
        code.add(push(value));
        code.add(new VarInsnNode(ISTORE, variable));
    }

    private static AbstractInsnNode load(int variable) {
        return new VarInsnNode(ILOAD, variable);
    }

    private static AbstractInsnNode push(int value) {
        if (value <= 5) {
            return new InsnNode(ICONST_0 + value);
        }
        if (value <= Short.MAX_VALUE) {
            return new IntInsnNode(value <= Byte.MAX_VALUE ? BIPUSH : SIPUSH, value);
        }
        return new LdcInsnNode(value);
    }

    private static AbstractInsnNode call(String name, String descriptor) {
        return new MethodInsnNode(INVOKESTATIC, COUNTERS, name, descriptor, false);
    }
}
