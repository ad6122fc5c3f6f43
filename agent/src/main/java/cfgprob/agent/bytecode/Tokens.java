package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Outlines a step's code in a few words, by which it can be found in the source. docs/count-files.md lists them.
 *
 * <p>{@code items.size() > 5} becomes "load 0", "get items", "call size", "int 5", "if le". Strings are left out, as
 * they may be secrets.
 */
final class Tokens implements Opcodes {
    private static final String OTHER = "op";
    private static final String[] RELATIONS = {"eq", "ne", "lt", "ge", "gt", "le"};

    private Tokens() {
    }

    static List<String> of(Step step) {
        List<String> tokens = new ArrayList<>(step.code.size());
        String previous = null;
        for (AbstractInsnNode node : step.code) {
            String token = of(node);
            if (!OTHER.equals(token) || !OTHER.equals(previous)) {
                tokens.add(token);
            }
            previous = token;
        }
        return tokens;
    }

    private static String of(AbstractInsnNode node) {
        int opcode = node.getOpcode();
        switch (node.getType()) {
            case AbstractInsnNode.VAR_INSN:
                return (opcode < ISTORE ? "load " : "store ") + ((VarInsnNode) node).var;
            case AbstractInsnNode.FIELD_INSN:
                return (opcode == GETFIELD || opcode == GETSTATIC ? "get " : "put ") + ((FieldInsnNode) node).name;
            case AbstractInsnNode.METHOD_INSN:
                MethodInsnNode call = (MethodInsnNode) node;
                return Instructions.isConstructorCall(call) ? "init " + simpleName(call.owner) : "call " + call.name;
            case AbstractInsnNode.INVOKE_DYNAMIC_INSN:
                return ofDynamicCall((InvokeDynamicInsnNode) node);
            case AbstractInsnNode.JUMP_INSN:
                return ofJump(opcode);
            case AbstractInsnNode.TABLESWITCH_INSN:
            case AbstractInsnNode.LOOKUPSWITCH_INSN:
                return "switch";
            default:
                Integer constant = Instructions.intConstant(node);
                return constant == null ? ofSimple(opcode) : "int " + constant;
        }
    }

    private static String ofDynamicCall(InvokeDynamicInsnNode call) {
        boolean makesLambda = "java/lang/invoke/LambdaMetafactory".equals(call.bsm.getOwner());
        return makesLambda ? "lambda " + ((Handle) call.bsmArgs[1]).getName() : "dynamic " + call.bsm.getName();
    }

    private static String ofJump(int opcode) {
        switch (opcode) {
            case GOTO:
                return "goto";
            case IFNULL:
                return "ifnull eq";
            case IFNONNULL:
                return "ifnull ne";
            case IF_ACMPEQ:
                return "if eq";
            case IF_ACMPNE:
                return "if ne";
            default:
                return opcode < IF_ICMPEQ ? "ifzero " + RELATIONS[opcode - IFEQ]
                        : "if " + RELATIONS[opcode - IF_ICMPEQ];
        }
    }

    private static String ofSimple(int opcode) {
        switch (opcode) {
            case NEW:
                return "new";
            case CHECKCAST:
                return "cast";
            case INSTANCEOF:
                return "instanceof";
            case ATHROW:
                return "throw";
            case MONITORENTER:
                return "lock";
            case MONITOREXIT:
                return "unlock";
            case IINC:
                return "increment";
            default:
                if (opcode >= LCMP && opcode <= DCMPG) {
                    return "compare";
                }
                return opcode >= IRETURN && opcode <= RETURN ? "return" : OTHER;
        }
    }

    /** Returns "Entry" for java/util/Map$Entry, and "1" for the anonymous class shop/Cart$1. */
    static String simpleName(String type) {
        return type.substring(Math.max(type.lastIndexOf('/'), type.lastIndexOf('$')) + 1);
    }

    /** Returns a text that is the same for the copies that a compiler makes of one step. Their variables may differ. */
    static String likeness(Step step) {
        StringBuilder text = new StringBuilder(step.lines.toString());
        for (AbstractInsnNode node : step.code) {
            if (node.getType() != AbstractInsnNode.VAR_INSN && node.getType() != AbstractInsnNode.JUMP_INSN) {
                text.append(of(node));
            }
            text.append(',');
        }
        return text.toString();
    }

    /** Tells whether a step starts by reading the variable in which a handler stored its exception. */
    static boolean loadsWhatWasStored(Step step, Step handler) {
        AbstractInsnNode load = step.code.get(0);
        AbstractInsnNode store = handler.code.get(0);
        boolean areVariables = load.getOpcode() == ALOAD && store.getOpcode() == ASTORE;
        return areVariables && ((VarInsnNode) load).var == ((VarInsnNode) store).var;
    }
}
