package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;

/** Keeps a method's stack map frames right by extending and copying them. Computing them anew would load classes. */
final class Frames {
    private final MethodNode method;
    private final List<Object> addedTypes;
    private final Map<AbstractInsnNode, LabelNode> labelsOfNew = new HashMap<>();

    Frames(MethodNode method, List<Object> addedTypes) {
        this.method = method;
        this.addedTypes = addedTypes;
    }

    /** Adds the new variables to all frames. */
    void extendAll() {
        for (AbstractInsnNode node = method.instructions.getFirst(); node != null; node = node.getNext()) {
            if (node instanceof FrameNode) {
                FrameNode frame = (FrameNode) node;
                frame.local = withAddedVariables(frame.local);
                pinLabels(frame.local);
                pinLabels(frame.stack);
            }
        }
    }

    private List<Object> withAddedVariables(List<Object> types) {
        List<Object> all = new ArrayList<>(types);
        int slots = 0;
        for (Object type : types) {
            slots += Opcodes.LONG.equals(type) || Opcodes.DOUBLE.equals(type) ? 2 : 1;
        }
        for (; slots < method.maxLocals; slots++) {
            all.add(Opcodes.TOP);
        }
        all.addAll(addedTypes);
        return all;
    }

    /**
     * A frame names an object that is not yet constructed by the label of its {@code new}. Jumps may use that label
     * too, and counters may follow it. So the frames get a label of their own, which stays with the instruction.
     */
    private void pinLabels(List<Object> types) {
        for (int index = 0; index < types.size(); index++) {
            if (types.get(index) instanceof LabelNode) {
                AbstractInsnNode instruction = (LabelNode) types.get(index);
                while (instruction.getOpcode() < 0) {
                    instruction = instruction.getNext();
                }
                if (!labelsOfNew.containsKey(instruction)) {
                    labelsOfNew.put(instruction, new LabelNode());
                }
                types.set(index, labelsOfNew.get(instruction));
            }
        }
    }

    /** Puts the labels of {@link #pinLabels} in place. Call it after all other code has been inserted. */
    void placeLabels() {
        for (Map.Entry<AbstractInsnNode, LabelNode> pinned : labelsOfNew.entrySet()) {
            method.instructions.insertBefore(pinned.getKey(), pinned.getValue());
        }
    }

    static FrameNode copy(FrameNode frame) {
        return make(frame.local, frame.stack.toArray());
    }

    /** Returns a frame for a place before any variable has been set, with one value on the stack. */
    FrameNode atStart(String owner, Object value) {
        List<Object> types = new ArrayList<>();
        if ((method.access & Opcodes.ACC_STATIC) == 0) {
            types.add("<init>".equals(method.name) ? Opcodes.UNINITIALIZED_THIS : owner);
        }
        for (Type parameter : Type.getArgumentTypes(method.desc)) {
            types.add(inFrame(parameter));
        }
        return make(types, value);
    }

    private static Object inFrame(Type type) {
        switch (type.getSort()) {
            case Type.ARRAY:
            case Type.OBJECT:
                return type.getInternalName();
            case Type.LONG:
                return Opcodes.LONG;
            case Type.FLOAT:
                return Opcodes.FLOAT;
            case Type.DOUBLE:
                return Opcodes.DOUBLE;
            default:
                return Opcodes.INTEGER;
        }
    }

    /** Returns the frame of a handler that needs none of the method's own variables. */
    FrameNode forHandler(boolean isBeforeSuper) {
        List<Object> types = new ArrayList<>();
        if (isBeforeSuper) {
            types.add(Opcodes.UNINITIALIZED_THIS);
        }
        return make(withAddedVariables(types), "java/lang/Throwable");
    }

    private static FrameNode make(List<Object> variables, Object... stack) {
        return new FrameNode(Opcodes.F_NEW, variables.size(), variables.toArray(), stack.length, stack);
    }
}
