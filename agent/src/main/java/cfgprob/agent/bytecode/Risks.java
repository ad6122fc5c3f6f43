package cfgprob.agent.bytecode;

import java.util.Arrays;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Finds out which steps of one method can throw, and which can wait. The others need less counting. */
final class Risks implements Opcodes {
    private static final List<String> QUICK_IN_STRING = Arrays.asList(
            "length", "isEmpty", "charAt", "codePointAt", "equals", "startsWith", "endsWith", "hashCode", "substring");

    private final String owner;
    private final boolean hasThis;
    private int unfinishedObjects; // those after `new` whose constructor has not been called yet

    Risks(String owner, MethodNode method) {
        this.owner = owner;
        this.hasThis = (method.access & ACC_STATIC) == 0;
    }

    /** Sets a step's flags. The steps must be given in their order. */
    void judge(Step step) {
        for (int position = 0; position < step.code.size(); position++) {
            AbstractInsnNode node = step.code.get(position);
            if (node.getOpcode() == NEW) {
                unfinishedObjects++;
            } else if (Instructions.isConstructorCall(node) && unfinishedObjects > 0) {
                unfinishedObjects--;
            } else if (Instructions.isConstructorCall(node)) {
                step.callsSuper = true;
                if (doesNothing((MethodInsnNode) node)) {
                    continue;
                }
            }
            step.canThrow |= canThrow(step, position);
            if (Instructions.isCall(node) || node.getOpcode() == MONITORENTER) {
                step.callsOrLocks = true;
                step.canWait |= !(node instanceof MethodInsnNode && returnsAtOnce((MethodInsnNode) node));
            }
        }
    }

    /** Knows some methods of the JDK's final classes that take no lock, and call nothing of the application. */
    private static boolean returnsAtOnce(MethodInsnNode call) {
        switch (call.owner) {
            case "java/lang/Math":
                return true;
            case "java/lang/Character":
                return call.desc.startsWith("(C)") || call.desc.startsWith("(I)");
            case "java/lang/String":
                return QUICK_IN_STRING.contains(call.name);
            default:
                return false;
        }
    }

    private static boolean doesNothing(MethodInsnNode constructor) {
        String type = constructor.owner;
        return "java/lang/Object".equals(type) || "java/lang/Enum".equals(type) || "java/lang/Record".equals(type);
    }

    private boolean canThrow(Step step, int position) {
        AbstractInsnNode node = step.code.get(position);
        int opcode = node.getOpcode();
        switch (opcode) {
            case GETFIELD:
                return !readsThis(step, position - 1);
            case PUTFIELD:
                return !assignsToThis(step, position);
            case GETSTATIC:
            case PUTSTATIC:
                return !((FieldInsnNode) node).owner.equals(owner); // Another class may fail to initialise.
            case IDIV:
            case IREM:
                Integer divisor = position > 0 ? Instructions.intConstant(step.code.get(position - 1)) : null;
                return divisor == null || divisor == 0;
            case LDIV:
            case LREM:
                return true;
            case LDC:
                return ((LdcInsnNode) node).cst instanceof Type; // The class may be missing.
            case MONITOREXIT:
            case IFNULL:
            case IFNONNULL:
                return false;
            default:
                boolean usesArray = opcode >= IALOAD && opcode <= SALOAD || opcode >= IASTORE && opcode <= SASTORE;
                return usesArray || opcode >= INVOKEVIRTUAL;
        }
    }

    /** Tells whether an instruction leaves {@code this} on top of the stack. */
    private boolean readsThis(Step step, int position) {
        if (position < 0) {
            return false;
        }
        AbstractInsnNode node = step.code.get(position);
        if (node.getOpcode() == DUP) {
            return readsThis(step, position - 1);
        }
        return hasThis && node.getOpcode() == ALOAD && ((VarInsnNode) node).var == 0;
    }

    /** Recognises {@code this.total = ...}: the step starts with {@code this}, which nothing uses up before. */
    private boolean assignsToThis(Step step, int position) {
        if (!readsThis(step, 0) || position != step.code.size() - 1 || step.leavesValues) {
            return false;
        }
        int opcode = step.code.get(1).getOpcode();
        boolean pushesAnother = opcode >= ACONST_NULL && opcode <= ALOAD || opcode == DUP || opcode == GETSTATIC;
        if (!pushesAnother) {
            return false;
        }
        int height = 1;
        for (int later = 1; later < position; later++) {
            height += Instructions.stackChange(step.code.get(later));
            if (height < 2) {
                return false;
            }
        }
        return true;
    }
}
