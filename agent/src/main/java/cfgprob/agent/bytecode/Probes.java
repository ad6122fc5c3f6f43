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
 * <p>They use these variables, after the method's own:
 *
 * <pre>
 * page     the thread's page of counters
 * step     the step that is running, for whoever catches its exception
 * way      the way by which a loop's head was last entered
 * seen     a bit for each counter of reach that this call has passed; a large method has several of these
 * latest   if there are several: a copy of the one that was used last
 * passes   the passes of the tight loop that is running
 * </pre>
 */
final class Probes implements Opcodes {
    static final String COUNTERS = Type.getInternalName(Counters.class);
    static final String PAGE_TYPE = "[J";
    static final int STACK_NEEDED = 6;

    final List<Object> variableTypes = new ArrayList<>(); // as a frame lists them
    int variableCount; // with the method's own; a long counts twice

    private final Plan plan;
    private final CountedMethod counted;
    private final int pageVariable;
    private final int stepVariable;
    private final int wayVariable;
    private final int firstSeenVariable;
    private final int latestVariable;
    private final int passesVariable;

    Probes(Plan plan, CountedMethod counted) {
        this.plan = plan;
        this.counted = counted;
        variableCount = plan.graph.method.maxLocals;
        pageVariable = declare(PAGE_TYPE);
        stepVariable = plan.throwing.size() > 1 ? declare(INTEGER) : Step.NONE;
        wayVariable = plan.hasWays ? declare(INTEGER) : Step.NONE;
        firstSeenVariable = variableCount;
        for (int bit = 0; bit < plan.reachCount; bit += Counters.BITS_IN_WORD) {
            declare(INTEGER);
        }
        boolean needsCopy = plan.reachCount > Counters.BITS_IN_WORD && !plan.throwing.isEmpty();
        latestVariable = needsCopy ? declare(INTEGER) : firstSeenVariable;
        passesVariable = plan.tightLoops.isEmpty() ? Step.NONE : declare(LONG);
    }

    private int declare(Object type) {
        int variable = variableCount;
        variableTypes.add(type);
        variableCount += LONG.equals(type) ? 2 : 1;
        return variable;
    }

    /** Returns the code that gives the variables their first values. The frame is null if the class has none. */
    InsnList atStart(FrameNode withPageOnStack) {
        InsnList code = new InsnList();
        findPage(code, withPageOnStack);
        int endOfInts = passesVariable == Step.NONE ? variableCount : passesVariable;
        for (int variable = pageVariable + 1; variable < endOfInts; variable++) {
            set(code, variable, variable == stepVariable ? plan.throwing.get(0).index : 0);
        }
        if (passesVariable != Step.NONE) {
            clearPasses(code);
        }
        return code;
    }

    private void findPage(InsnList code, FrameNode withPageOnStack) {
        int page = counted.firstCounter / Counters.PAGE_SIZE;
        LabelNode found = new LabelNode();
        code.add(push(page));
        code.add(call("find", "(I)[J"));
        code.add(new InsnNode(DUP));
        code.add(new JumpInsnNode(IFNONNULL, found));
        code.add(new InsnNode(POP));
        code.add(push(page));
        code.add(call("claim", "(I)[J"));
        code.add(found);
        if (withPageOnStack != null) {
            code.add(withPageOnStack);
        }
        code.add(new VarInsnNode(ASTORE, pageVariable));
    }

    /** Returns the code that runs when an edge is taken. */
    InsnList on(Edge edge) {
        InsnList code = new InsnList();
        TightLoop loop = edge.from == null ? null : edge.from.tightLoop;
        if (loop != null && edge == loop.pass) {
            countPass(code);
            return code;
        }
        if (loop != null) {
            addPasses(code, loop);
        }
        if (edge.counter != Step.NONE && !edge.isCountedInPair()) {
            hit(code, edge);
        }
        if (edge.way != Step.NONE) {
            set(code, wayVariable, edge.way);
        }
        markGroups(code, edge.groups);
        mark(code, edge.isCountedInPair() ? "pass" : "reach", edge.reach);
        if (edge.to.tightLoop != null && !edge.goesBack) {
            mark(code, "reach", edge.to.reach); // Here it is outside the loop.
        }
        return code;
    }

    /** Returns the code that runs when a step starts. */
    InsnList on(Step step) {
        InsnList code = new InsnList();
        if (step.isHandler()) {
            code.add(onException(step.index));
        }
        markGroups(code, step.groups);
        if (step.tightLoop == null) {
            mark(code, "reach", step.reach);
        }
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
        if (plan.reachCount > 0) {
            code.add(stepVariable == Step.NONE ? push(plan.throwing.get(0).index) : load(stepVariable));
            code.add(wayVariable == Step.NONE ? push(0) : load(wayVariable));
            code.add(load(latestVariable));
            if (passesVariable != Step.NONE) {
                code.add(new VarInsnNode(LLOAD, passesVariable));
            }
            code.add(call("thrown", passesVariable == Step.NONE ? "(IIII)V" : "(IIIIJ)V"));
        } else if (stepVariable != Step.NONE) {
            code.add(load(stepVariable));
            code.add(call("thrown", "(II)V"));
        } else {
            code.add(call("thrown", "(I)V"));
        }
        return code;
    }

    private void hit(InsnList code, Edge edge) {
        boolean hasPage = isOnPage(counted.firstCounter + edge.counter + edge.ways - 1);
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
        return counter / Counters.PAGE_SIZE == counted.firstCounter / Counters.PAGE_SIZE;
    }

    private void markGroups(InsnList code, List<Integer> groups) {
        for (int group : groups) {
            loadReach(code, group);
            code.add(call("reachGroup", "(I[JI)I"));
            code.add(new VarInsnNode(ISTORE, seenVariable(group)));
        }
    }

    private void mark(InsnList code, String method, int reach) {
        if (reach == Step.NONE) {
            return;
        }
        loadReach(code, reach);
        code.add(call(method, "(I[JI)I"));
        if (latestVariable != firstSeenVariable) {
            code.add(new InsnNode(DUP));
            code.add(new VarInsnNode(ISTORE, latestVariable));
        }
        code.add(new VarInsnNode(ISTORE, seenVariable(reach)));
    }

    /** Pushes the arguments that all ways to count reach start with. */
    private void loadReach(InsnList code, int reach) {
        int pair = counted.pair(reach);
        code.add(load(seenVariable(reach)));
        if (isOnPage(pair)) {
            code.add(new VarInsnNode(ALOAD, pageVariable));
        } else {
            code.add(push(pair));
            code.add(call("page", "(I)[J"));
        }
        code.add(push(pair));
    }

    private int seenVariable(int reach) {
        return firstSeenVariable + plan.wordOf(reach);
    }

    private void countPass(InsnList code) {
        code.add(new VarInsnNode(LLOAD, passesVariable));
        code.add(new InsnNode(LCONST_1));
        code.add(new InsnNode(LADD));
        code.add(new VarInsnNode(LSTORE, passesVariable));
    }

    private void addPasses(InsnList code, TightLoop loop) {
        loadReach(code, loop.pass.reach);
        code.add(new VarInsnNode(LLOAD, passesVariable));
        code.add(call("passes", "(I[JIJ)I"));
        code.add(new VarInsnNode(ISTORE, seenVariable(loop.pass.reach)));
        clearPasses(code);
    }

    private void clearPasses(InsnList code) {
        code.add(new InsnNode(LCONST_0));
        code.add(new VarInsnNode(LSTORE, passesVariable));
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
