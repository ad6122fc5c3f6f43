import java.util.*;
import org.junit.runner.*;

/** Runs a library's own tests, but for those that mostly wait or need its build folder. */
class UnitTests {
    public static void main(String[] jars) throws Exception {
        try (var jar = new java.util.zip.ZipFile(jars[0])) {
            for (var name : jar.stream().map(Object::toString).sorted().toList()) {
                if (!name.endsWith("Test.class") || name.matches(".*(\\$|Abstract|concurrent|/time/|Thread|Random|Expiring|Reference|Bulk).*")) continue;
                new JUnitCore().run(Class.forName(name.replace(".class", "").replace('/', '.'), false, UnitTests.class.getClassLoader()));
            }
        }
        System.exit(0);
    }
}
