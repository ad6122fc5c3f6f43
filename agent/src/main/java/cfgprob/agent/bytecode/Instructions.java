package cfgprob.agent.bytecode;

import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;

/** Facts about single instructions, from chapter 6 of the JVM's specification. */
final class Instructions implements Opcodes {
    // By how many slots each opcode changes the height of the operand stack: 'a' is -4, 'e' is 0 and 'g' is 2.
    // A '?' depends on the operand, or is an opcode that ASM never shows.
    private static final String CHANGES = ""
        + "effffffffggfffggff???" // nop to ldc2_w
        + "fgfgf????????????????????dededddd" // loads
        + "dcdcd????????????????????bababbbb" // stores
        + "dcfffggge" // pop to swap
        + "dcdcdcdcdcdcdcdcdcdceeeedddddddcdcdce" // iadd to iinc
        + "fefddeeffdedeee" // conversions
        + "bddbb" // lcmp to dcmpg
        + "ddddddccccccccefedd" // jumps and switches
        + "dcdcde" // returns
        + "?????????" // fields and calls
        + "feeedeedd??dd"; // new to ifnonnull

    private Instructions() {
    }

    /** Returns by how many slots an instruction changes the height of the operand stack. */
    static int stackChange(AbstractInsnNode node) {
        int opcode = node.getOpcode();
        switch (node.getType()) {
            case AbstractInsnNode.LDC_INSN:
                return constantSize(((LdcInsnNode) node).cst);
            case AbstractInsnNode.FIELD_INSN:
                int size = Type.getType(((FieldInsnNode) node).desc).getSize();
                int receiver = opcode == GETFIELD || opcode == PUTFIELD ? 1 : 0;
                return (opcode == GETFIELD || opcode == GETSTATIC ? size : -size) - receiver;
            case AbstractInsnNode.METHOD_INSN:
                return callChange(((MethodInsnNode) node).desc) - (opcode == INVOKESTATIC ? 0 : 1);
            case AbstractInsnNode.INVOKE_DYNAMIC_INSN:
                return callChange(((InvokeDynamicInsnNode) node).desc);
            case AbstractInsnNode.MULTIANEWARRAY_INSN:
                return 1 - ((MultiANewArrayInsnNode) node).dims;
            default:
                return CHANGES.charAt(opcode) - 'e';
        }
    }

    private static int constantSize(Object constant) {
        if (constant instanceof ConstantDynamic) {
            return ((ConstantDynamic) constant).getSize();
        }
        return constant instanceof Long || constant instanceof Double ? 2 : 1;
    }

    private static int callChange(String descriptor) {
        int sizes = Type.getArgumentsAndReturnSizes(descriptor);
        int arguments = (sizes >> 2) - 1; // ASM counts a receiver among them.
        return (sizes & 3) - arguments;
    }

    /** Tells whether the next instruction in the method can run right after this one. */
    static boolean fallsThrough(AbstractInsnNode node) {
        int opcode = node.getOpcode();
        return opcode != GOTO && opcode != ATHROW && (opcode < TABLESWITCH || opcode > RETURN);
    }

    static boolean isCall(AbstractInsnNode node) {
        return node.getOpcode() >= INVOKEVIRTUAL && node.getOpcode() <= INVOKEDYNAMIC;
    }

    static boolean isConstructorCall(AbstractInsnNode node) {
        return node.getOpcode() == INVOKESPECIAL && "<init>".equals(((MethodInsnNode) node).name);
    }

    /** Tells whether an instruction is one that a statement such as {@code x = 1;} or {@code f();} ends with. */
    static boolean canEndStatement(AbstractInsnNode node) {
        int opcode = node.getOpcode();
        if (node instanceof MethodInsnNode) {
            return ((MethodInsnNode) node).desc.endsWith("V") && !isConstructorCall(node);
        }
        return opcode >= ISTORE && opcode <= POP2 || opcode == IINC || opcode == PUTFIELD || opcode == PUTSTATIC;
    }

    /** Returns the int that an instruction pushes, or null if it does something else. */
    static Integer intConstant(AbstractInsnNode node) {
        int opcode = node.getOpcode();
        if (opcode >= ICONST_M1 && opcode <= ICONST_5) {
            return opcode - ICONST_0;
        }
        if (opcode == BIPUSH || opcode == SIPUSH) {
            return ((IntInsnNode) node).operand;
        }
        if (opcode == LDC && ((LdcInsnNode) node).cst instanceof Integer) {
            return (Integer) ((LdcInsnNode) node).cst;
        }
        return null;
    }
}
