package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LabelNode;

/**
 * A run of instructions that is entered only at its top: about one statement, or one test of a condition.
 *
 * <pre>
 * total += price;        step 0: iload, iload, iadd, istore
 * if (total &gt; 9) ...     step 1: iload, bipush, if_icmple
 * </pre>
 */
final class Step {
    /** The value of a counter's field where there is no counter. */
    static final int NONE = -1;

    final int index;
    final List<AbstractInsnNode> code = new ArrayList<>(); // without labels, frames and line numbers
    final List<Integer> lines = new ArrayList<>(1);
    AbstractInsnNode top; // its first node in the method, which may be a label
    LabelNode label; // a label at its top, if it has one
    FrameNode frame; // the frame at its top, if it has one
    boolean leavesValues; // The operand stack is not empty at its end.

    final List<Edge> in = new ArrayList<>(1);
    final List<Edge> out = new ArrayList<>(1); // For a test: falling through, then jumping. A default comes last.
    final List<Step> handlers = new ArrayList<>(0); // where its exceptions may go, in the order in which they try
    final List<String> catches = new ArrayList<>(0); // for a handler: the simple names of its types, or "any"
    boolean isLive; // A path from the method's start leads here.
    boolean canThrow;
    boolean callsOrLocks;
    boolean canWait; // A thread may stay here for any length of time.
    boolean callsSuper; // It calls this(...) or super(...), around which the JVM allows no handler.

    int cycle = NONE; // the same number for all steps that can lead to one another
    int reach = NONE; // the counter of the calls that get here
    TightLoop tightLoop; // the one whose head it is, or null
    final List<Integer> groups = new ArrayList<>(0); // the counters of reach that it shares with other places

    Step(int index) {
        this.index = index;
    }

    AbstractInsnNode last() {
        return code.get(code.size() - 1);
    }

    /** Tells whether it ends in a test or a switch. */
    boolean isBranch() {
        return isTest() || last().getOpcode() == Opcodes.TABLESWITCH || last().getOpcode() == Opcodes.LOOKUPSWITCH;
    }

    boolean isTest() {
        return last().getType() == AbstractInsnNode.JUMP_INSN && last().getOpcode() != Opcodes.GOTO;
    }

    boolean isHandler() {
        return !catches.isEmpty();
    }

    /** Tells whether exactly one edge leads here, and nothing else does. */
    boolean hasOneWayIn() {
        return in.size() == 1 && !isHandler();
    }

    /** Returns the steps that may come next, with or without an exception. */
    List<Step> successors() {
        List<Step> next = new ArrayList<>(out.size() + handlers.size());
        for (Edge edge : out) {
            next.add(edge.to);
        }
        next.addAll(handlers);
        return next;
    }
}
