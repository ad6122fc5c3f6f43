package cfgprob.agent.bytecode;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;

/** Finds the methods that counters have made too large for HotSpot to compile. They run many times slower. */
final class HugeMethods {
    static final String WARNING = " has grown past 8,000 bytes with its counters, so the JIT compiler may pass it "
            + "over. If it is hot, start the JVM with -XX:-DontCompileHugeMethods";

    private static final int MOST_BYTES = 8000; // HotSpot's HugeMethodLimit
    private static final int USUAL_BYTES_AT_MOST = 4; // of one instruction

    private HugeMethods() {
    }

    /** Returns their names. {@code woven} is the class from which {@code after} was written. */
    static List<String> find(byte[] before, byte[] after, ClassNode woven) {
        List<String> names = new ArrayList<>(0);
        if (mayHaveAny(woven)) {
            Set<String> grown = findIn(after);
            grown.removeAll(findIn(before));
            for (String method : grown) {
                names.add(method.substring(0, method.indexOf('(')));
            }
            names.remove("<clinit>"); // It runs only once.
        }
        return names;
    }

    /** This spares nearly all classes from being measured. */
    private static boolean mayHaveAny(ClassNode type) {
        for (MethodNode method : type.methods) {
            if (method.instructions.size() * USUAL_BYTES_AT_MOST > MOST_BYTES) {
                return true;
            }
        }
        return false;
    }

    /** ASM tells a method's size only as the offset of a label that it has written. */
    private static Set<String> findIn(byte[] classFile) {
        ClassReader reader = new ClassReader(classFile);
        ClassNode type = new ClassNode();
        reader.accept(type, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
        ClassWriter writer = new ClassWriter(reader, 0);
        Set<String> huge = new LinkedHashSet<>();
        for (MethodNode method : type.methods) {
            LabelNode end = new LabelNode();
            method.instructions.add(end);
            method.accept(writer);
            if (end.getLabel().getOffset() > MOST_BYTES) {
                huge.add(method.name + method.desc);
            }
        }
        return huge;
    }
}
