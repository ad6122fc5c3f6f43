import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;

/** Like a template engine, it makes ever new classes and drops them. Each is a class file under another name. */
public class GeneratedClasses extends ClassLoader {
    public static void main(String[] arguments) throws Exception {
        String template = new String(Files.readAllBytes(Paths.get(arguments[0])), StandardCharsets.ISO_8859_1);
        for (int number = 1000; number < 4000; number++) {
            String name = "L" + number;
            byte[] classFile = template.replace("Loops", name).getBytes(StandardCharsets.ISO_8859_1);
            new GeneratedClasses().defineClass(name, classFile, 0, classFile.length).getMethod("run").invoke(null);
        }
        System.out.println(new byte[8][1 << 20].length); //: starts 1
    }
}
