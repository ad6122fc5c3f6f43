import java.util.Set;
import java.util.TreeSet;

/** Prints the packages of the JDK that the program can use, and those into which it can reflect. */
public class OpenPackages {
    public static void main(String[] arguments) {
        Set<String> lines = new TreeSet<>();
        Module own = OpenPackages.class.getModule(); //: calls 1
        for (Module module : ModuleLayer.boot().modules()) {
            for (String name : module.getPackages()) {
                if (module.isExported(name, own)) {
                    lines.add(name + (module.isOpen(name, own) ? " is open" : " is exported"));
                }
            }
        }
        lines.forEach(System.out::println);
    }
}
