package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * A loop that counts its passes in a variable, so that the JIT compiler can still unroll and vectorise it.
 *
 * <pre>
 * for (int i = 0; i &lt; size; i++) { passes++; sum += prices[i]; }
 * add the passes to the counter
 * </pre>
 *
 * <p>Its counts show only when it ends, so it must end soon: it steps an int to a bound, and does not wait. It has no
 * branch but its condition. An exception from it leaves the method, and the passes are added on that way too.
 */
final class TightLoop {
    final Step head;
    final Edge pass; // from the head into the body
    final Edge exit;
    final List<Step> body = new ArrayList<>();

    private TightLoop(Step head) {
        this.head = head;
        int intoBody = head.out.get(0).ways > 1 ? 1 : 0; // The edge that leaves the loop is counted for each way.
        pass = head.out.get(intoBody);
        exit = head.out.get(1 - intoBody);
        for (Step step = pass.to; step.hasOneWayIn() && step.out.size() == 1; step = step.out.get(0).to) {
            body.add(step);
        }
    }

    /** Returns the tight loop that has this head, or null. The counters must have been planned. */
    static TightLoop at(Step head) {
        if (!head.isTest()) {
            return null;
        }
        TightLoop loop = new TightLoop(head);
        return loop.isStraight() && loop.stepsToBound() && loop.needsNoOtherProbes() ? loop : null;
    }

    private boolean isStraight() {
        return exit.ways == 2 && !body.isEmpty() && body.get(body.size() - 1).out.get(0).to == head;
    }

    private boolean stepsToBound() {
        int test = head.last().getOpcode();
        boolean ordersInts = test >= Opcodes.IFLT && test <= Opcodes.IFLE
                || test >= Opcodes.IF_ICMPLT && test <= Opcodes.IF_ICMPLE;
        AbstractInsnNode first = head.code.get(0);
        if (!ordersInts || first.getOpcode() != Opcodes.ILOAD) {
            return false;
        }
        for (Step step : body) {
            if (step.last() instanceof IincInsnNode && ((IincInsnNode) step.last()).var == ((VarInsnNode) first).var) {
                return true;
            }
        }
        return false;
    }

    private boolean needsNoOtherProbes() {
        boolean isPlain = isPlain(head) && pass.groups.isEmpty() && pass.counter != Step.NONE;
        for (Step step : body) {
            isPlain &= isPlain(step) && step.out.get(0).groups.isEmpty() && step.out.get(0).counter == Step.NONE;
        }
        return isPlain;
    }

    private static boolean isPlain(Step step) {
        return !step.canWait && step.handlers.isEmpty() && step.groups.isEmpty();
    }
}
