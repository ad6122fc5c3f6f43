import java.lang.module.ModuleReader;
import java.lang.reflect.Modifier;
import java.util.TreeMap;

/** Prints frontends/java/resolution/jdk_throwables.txt for the JDK that runs it. */
public class ListThrowables {
    static boolean isPublic(Class<?> type) {
        return Modifier.isPublic(type.getModifiers()) && type.getModule().isExported(type.getPackageName());
    }

    public static void main(String[] args) throws Exception {
        var parents = new TreeMap<String, String>();
        for (var resolved : ModuleLayer.boot().configuration().modules()) {
            Module module = ModuleLayer.boot().findModule(resolved.name()).orElseThrow();
            try (ModuleReader reader = resolved.reference().open()) {
                for (String file : reader.list().filter(each -> each.endsWith(".class")).toList()) {
                    String name = file.substring(0, file.length() - ".class".length()).replace('/', '.');
                    int dot = name.lastIndexOf('.');
                    if (dot < 0 || !module.isExported(name.substring(0, dot))) continue;
                    Class<?> type = Class.forName(module, name);
                    if (type == null || !Throwable.class.isAssignableFrom(type) || !isPublic(type)) continue;
                    Class<?> parent = type.getSuperclass();
                    while (!isPublic(parent)) parent = parent.getSuperclass();
                    parents.put(type.getCanonicalName(), type == Throwable.class ? "" : parent.getCanonicalName());
                }
            }
        }
        System.out.println("# Each public throwable of the JDK, and its superclass.");
        System.out.println("# Made by: java tests/frontends/java/ListThrowables.java");
        parents.forEach((name, parent) -> System.out.println((name + " " + parent).strip()));
    }
}
