package cfgprob.agent.bytecode;

import cfgprob.agent.counting.Catcher;
import cfgprob.agent.counting.Counters;
import cfgprob.agent.counting.SharedPages;
import cfgprob.agent.counting.ThreadPages;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Puts counters into classes, and reports their counts. Any thread may call it.
 *
 * <p>Each method is cut into steps ({@link Graph}), is given counters ({@link Plan}), and gets the code that increments
 * them ({@link Weaver}). Nothing but the code of methods changes.
 */
public final class Instrumenter {
    private static final String TOO_LARGE = "with counters it would pass the JVM's limit of 64 KB";

    private final Consumer<String> warn;
    private final Map<String, CountedClass> classes = new LinkedHashMap<>(); // by the id of their shape
    private final HeapShare heap = new HeapShare();

    /**
     * Starts a recording.
     *
     * @param warn is told of each method that is left without counters, or that they make too large to compile
     */
    public Instrumenter(Consumer<String> warn) {
        this.warn = warn;
        // Load all that counting needs now. Later, the program may be short of stack, of memory, or of permissions.
        Counters.hit(SharedPages.allocate(1));
        Counters.hit(null, SharedPages.allocate(1));
        Counters.thrown(Catcher.create(0, null).number());
    }

    /**
     * Returns a class file with counters, or null if it needs none or has them already.
     *
     * @throws NoRoomException if the recording has used up its share of the heap
     */
    public byte[] instrument(byte[] classFile) {
        Set<String> tooLarge = new HashSet<>();
        while (true) {
            try {
                return instrument(classFile, tooLarge);
            } catch (MethodTooLargeException exception) {
                if (!tooLarge.add(exception.getMethodName() + exception.getDescriptor())) {
                    throw exception;
                }
            }
        }
    }

    private byte[] instrument(byte[] classFile, Set<String> tooLarge) {
        ClassReader reader = new ClassReader(classFile);
        ClassNode type = new ClassNode();
        reader.accept(type, ClassReader.EXPAND_FRAMES);
        if ((type.access & Opcodes.ACC_SYNTHETIC) != 0 || hasCounters(type)) {
            return null;
        }
        Map<MethodNode, String> leftAlone = new LinkedHashMap<>();
        List<Plan> plans = plan(type, tooLarge, leftAlone);
        if (plans.isEmpty() && leftAlone.isEmpty()) {
            return null;
        }
        CountedClass counted = register(new Shape(type, plans, leftAlone), plans);
        boolean needsFrames = (type.version & 0xFFFF) >= Opcodes.V1_6;
        for (int index = 0; index < plans.size(); index++) {
            new Weaver(plans.get(index), counted.methods.get(index), needsFrames).weave();
        }
        ClassWriter writer = new ClassWriter(reader, 0);
        type.accept(writer);
        byte[] instrumented = writer.toByteArray();
        if (!counted.isInUse) {
            counted.isInUse = true;
            for (Map.Entry<MethodNode, String> method : leftAlone.entrySet()) {
                String name = type.name.replace('/', '.') + "." + method.getKey().name;
                warn.accept(name + " is not counted: " + method.getValue());
            }
            for (String method : HugeMethods.find(classFile, instrumented, type)) {
                warn.accept(type.name.replace('/', '.') + "." + method + HugeMethods.WARNING);
            }
        }
        return instrumented;
    }

    private static List<Plan> plan(ClassNode type, Set<String> tooLarge, Map<MethodNode, String> leftAlone) {
        List<Plan> plans = new ArrayList<>();
        for (MethodNode method : type.methods) {
            if (tooLarge.contains(method.name + method.desc)) {
                leftAlone.put(method, TOO_LARGE);
            } else if (hasSource(method)) {
                try {
                    plans.add(new Plan(new Graph(type.name, method)));
                } catch (Uncountable reason) {
                    leftAlone.put(method, reason.getMessage());
                }
            }
        }
        return plans;
    }

    /** Bridges and accessors have no source. Lambdas are synthetic too, but do. */
    private static boolean hasSource(MethodNode method) {
        boolean isSynthetic = (method.access & Opcodes.ACC_SYNTHETIC) != 0;
        return method.instructions.size() > 0 && (!isSynthetic || method.name.startsWith("lambda$"));
    }

    private static boolean hasCounters(ClassNode type) {
        for (MethodNode method : type.methods) {
            for (AbstractInsnNode node = method.instructions.getFirst(); node != null; node = node.getNext()) {
                if (node instanceof MethodInsnNode && ((MethodInsnNode) node).owner.equals(Probes.COUNTERS)) {
                    return true;
                }
            }
        }
        return false;
    }

    private synchronized CountedClass register(Shape shape, List<Plan> plans) {
        if (!classes.containsKey(shape.id)) {
            classes.put(shape.id, new CountedClass(shape, plans, heap));
        }
        return classes.get(shape.id);
    }

    private synchronized List<CountedClass> classesSoFar() {
        return new ArrayList<>(classes.values());
    }

    /** Writes the lines of a count file for all classes so far: each one's shape, and its counts if it has run. */
    public void writeClasses(Appendable out) throws IOException {
        List<CountedClass> known = classesSoFar();
        long[] totals = ThreadPages.total();
        for (CountedClass counted : known) {
            if (counted.isInUse) {
                counted.write(out, totals);
            }
        }
    }
}
