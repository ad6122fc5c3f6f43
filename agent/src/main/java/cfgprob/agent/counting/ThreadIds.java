package cfgprob.agent.counting;

import cfgprob.agent.hints.ForceInline;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;

/** Tells threads apart. {@code Thread.getId()} will not do, as a program can override it with code that is counted. */
final class ThreadIds {
    private static final MethodHandle READ_ID = findReader();

    private ThreadIds() {
    }

    @ForceInline
    static long current() {
        try {
            return (long) READ_ID.invokeExact(Thread.currentThread());
        } catch (Error error) {
            throw error;
        } catch (Throwable impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    static boolean isVirtual() {
        Class<?> type = Thread.currentThread().getClass();
        return type.getClassLoader() == null && type.getName().endsWith("VirtualThread");
    }

    private static MethodHandle findReader() {
        MethodHandles.Lookup lookup = MethodHandles.publicLookup();
        try {
            try {
                return lookup.findVirtual(Thread.class, "threadId", MethodType.methodType(long.class));
            } catch (NoSuchMethodException beforeJava19) {
                return findOlderReader(lookup);
            }
        } catch (ReflectiveOperationException cause) {
            throw new IllegalStateException("this JVM does not tell the ids of threads", cause);
        }
    }

    private static MethodHandle findOlderReader(MethodHandles.Lookup lookup) throws ReflectiveOperationException {
        try {
            return readField(lookup);
        } catch (ReflectiveOperationException withoutUnsafe) {
            MethodType type = MethodType.methodType(long.class, Thread.class);
            return MethodHandles.lookup().findStatic(ThreadNumbers.class, "of", type);
        }
    }

    private static MethodHandle readField(MethodHandles.Lookup lookup) throws ReflectiveOperationException {
        Class<?> type = Class.forName("sun.misc.Unsafe");
        Field instance = type.getDeclaredField("theUnsafe");
        instance.setAccessible(true);
        Object unsafe = instance.get(null);
        Field id = Thread.class.getDeclaredField("tid");
        Object offset = type.getMethod("objectFieldOffset", Field.class).invoke(unsafe, id);
        MethodHandle getLong = lookup.unreflect(type.getMethod("getLong", Object.class, long.class)).bindTo(unsafe);
        return MethodHandles.insertArguments(getLong, 1, offset)
                .asType(MethodType.methodType(long.class, Thread.class));
    }
}
