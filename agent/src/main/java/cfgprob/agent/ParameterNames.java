package cfgprob.agent;

import java.lang.instrument.ClassFileTransformer;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.MalformedParametersException;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.ParameterNode;

/**
 * Keeps the names of parameters through a retransformation.
 *
 * <p>To retransform a class, the JVM writes its class file anew from memory. Before Java 19 it leaves out the names
 * that {@code javac -parameters} has saved (JDK-8240908). Spring binds a request's values by those names, and would
 * fail from then on. So they are read by reflection beforehand, and this transformer puts them back.
 */
final class ParameterNames implements ClassFileTransformer {
    private static final int FIRST_SOUND_JAVA = 19;

    /** For each class that has names: its methods' parameters, by name and descriptor. */
    private final Map<Class<?>, Map<String, List<ParameterNode>>> saved = new HashMap<>();

    ParameterNames(List<Class<?>> classes) {
        String java = System.getProperty("java.specification.version");
        if (!java.startsWith("1.") && Integer.parseInt(java) >= FIRST_SOUND_JAVA) {
            return;
        }
        for (Class<?> type : classes) {
            Map<String, List<ParameterNode>> methods = new HashMap<>();
            for (Executable method : findMethods(type)) {
                List<ParameterNode> parameters = method.getDeclaringClass() == type ? readParameters(method) : null;
                if (parameters != null) {
                    methods.put(keyOf(method), parameters);
                }
            }
            if (!methods.isEmpty()) {
                saved.put(type, methods);
            }
        }
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] classFile) {
        Map<String, List<ParameterNode>> methods = saved.get(old);
        if (methods == null) {
            return null;
        }
        ClassReader reader = new ClassReader(classFile);
        ClassNode type = new ClassNode();
        reader.accept(type, 0);
        for (MethodNode method : type.methods) {
            if (method.parameters == null) {
                method.parameters = methods.get(method.name + method.desc);
            }
        }
        ClassWriter writer = new ClassWriter(reader, 0);
        type.accept(writer);
        return writer.toByteArray();
    }

    /**
     * Listing methods fails if one of them names a class that is missing. The application can then list only the public
     * ones, or none, and has no way to the others' names.
     */
    private static List<Executable> findMethods(Class<?> type) {
        List<Executable> found = new ArrayList<>();
        for (boolean onlyPublic : new boolean[] {false, true}) {
            try {
                Collections.addAll(found, onlyPublic ? type.getConstructors() : type.getDeclaredConstructors());
            } catch (LinkageError missing) {
                // Its methods may still be listed.
            }
            try {
                Collections.addAll(found, onlyPublic ? type.getMethods() : type.getDeclaredMethods());
            } catch (LinkageError missing) {
                // Its public methods may still be listed.
            }
        }
        return found;
    }

    /** Returns null if the class file says nothing of this method's parameters. */
    private static List<ParameterNode> readParameters(Executable method) {
        List<ParameterNode> parameters = new ArrayList<>();
        boolean isSaid = false;
        try {
            for (Parameter each : method.getParameters()) {
                parameters.add(new ParameterNode(each.isNamePresent() ? each.getName() : null, each.getModifiers()));
                isSaid |= each.isNamePresent() || each.getModifiers() != 0;
            }
        } catch (MalformedParametersException unreadable) {
            return null;
        }
        return isSaid ? parameters : null;
    }

    private static String keyOf(Executable method) {
        if (method instanceof Method) {
            return method.getName() + Type.getMethodDescriptor((Method) method);
        }
        return "<init>" + Type.getConstructorDescriptor((Constructor<?>) method);
    }
}
