package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;

/**
 * Cuts a method's instructions into steps.
 *
 * <p>A step starts wherever a jump or an exception can arrive, where a {@code try} starts or ends, and where the
 * operand stack is empty, as it is between two statements.
 */
final class Steps {
    final List<Step> all = new ArrayList<>();

    private final Map<LabelNode, Step> byLabel = new HashMap<>();
    private final Set<LabelNode> boundaries = new HashSet<>();
    private final Map<LabelNode, Integer> heights = new HashMap<>(); // of the operand stack, where jumps arrive

    Steps(MethodNode method) {
        findBoundaries(method);
        cut(method);
    }

    /** Returns the step that starts at a label, or null for a label at the end of the method. */
    Step at(LabelNode label) {
        return byLabel.get(label);
    }

    /** Returns the labels to which an instruction can jump. A switch's default comes last. */
    static List<LabelNode> targets(AbstractInsnNode node) {
        List<LabelNode> labels = new ArrayList<>(0);
        if (node instanceof JumpInsnNode) {
            labels.add(((JumpInsnNode) node).label);
        } else if (node instanceof TableSwitchInsnNode) {
            labels.addAll(((TableSwitchInsnNode) node).labels);
            labels.add(((TableSwitchInsnNode) node).dflt);
        } else if (node instanceof LookupSwitchInsnNode) {
            labels.addAll(((LookupSwitchInsnNode) node).labels);
            labels.add(((LookupSwitchInsnNode) node).dflt);
        }
        return labels;
    }

    private void findBoundaries(MethodNode method) {
        for (AbstractInsnNode node = method.instructions.getFirst(); node != null; node = node.getNext()) {
            if (node.getOpcode() == Opcodes.JSR) {
                throw new Uncountable("it has subroutines, as class files had before Java 6");
            }
            boundaries.addAll(targets(node));
        }
        for (TryCatchBlockNode block : method.tryCatchBlocks) {
            boundaries.add(block.start);
            boundaries.add(block.end);
            boundaries.add(block.handler);
            heights.put(block.handler, 1);
        }
    }

    /** Goes through the code once. Java's compilers jump backwards only between statements, so that is enough. */
    private void cut(MethodNode method) {
        List<AbstractInsnNode> markers = new ArrayList<>(); // the labels, frames and lines before an instruction
        Step step = null;
        int height = 0;
        int line = 0;
        for (AbstractInsnNode node = method.instructions.getFirst(); node != null; node = node.getNext()) {
            if (node.getOpcode() < 0) {
                markers.add(node);
                line = node instanceof LineNumberNode ? ((LineNumberNode) node).line : line;
                continue;
            }
            if (step == null || height == 0 || mustCut(step.last(), markers)) {
                height = heightAfter(step, markers, height);
                step = start(markers, node);
            }
            markers.clear();
            step.code.add(node);
            if (line > 0 && !step.lines.contains(line)) {
                step.lines.add(line);
            }
            height = Math.max(0, height + Instructions.stackChange(node));
            step.leavesValues = height > 0;
            for (LabelNode target : targets(node)) {
                heights.put(target, height);
            }
        }
    }

    private boolean mustCut(AbstractInsnNode previous, List<AbstractInsnNode> markers) {
        if (previous instanceof JumpInsnNode || !Instructions.fallsThrough(previous)) {
            return true;
        }
        for (AbstractInsnNode marker : markers) {
            // The statements in a switch expression may run on a stack that is not empty. New lines tell them apart.
            boolean isNewStatement = marker instanceof LineNumberNode && Instructions.canEndStatement(previous);
            if (isNewStatement || boundaries.contains(marker)) {
                return true;
            }
        }
        return false;
    }

    private int heightAfter(Step previous, List<AbstractInsnNode> markers, int heightSoFar) {
        for (AbstractInsnNode marker : markers) {
            if (heights.containsKey(marker)) {
                return heights.get(marker);
            }
        }
        return previous != null && Instructions.fallsThrough(previous.last()) ? heightSoFar : 0;
    }

    private Step start(List<AbstractInsnNode> markers, AbstractInsnNode first) {
        Step step = new Step(all.size());
        all.add(step);
        step.top = markers.isEmpty() ? first : markers.get(0);
        for (AbstractInsnNode marker : markers) {
            if (marker instanceof LabelNode) {
                step.label = (LabelNode) marker;
                byLabel.put(step.label, step);
            } else if (marker instanceof FrameNode) {
                step.frame = (FrameNode) marker;
            }
        }
        return step;
    }
}
