import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;

/** Defines a class at each depth on the way back from a stack overflow, so the agent overflows at ever new places. */
public class LoadingOnAFullStack extends ClassLoader {
    private static byte[] classFile;
    private static int attempts;

    public static void main(String[] arguments) throws Exception {
        classFile = Files.readAllBytes(Paths.get(arguments[0]));
        new LoadingOnAFullStack();
        Thread thread = new Thread(null, LoadingOnAFullStack::descend, "small stack", 256 << 10);
        thread.start();
        thread.join();
        RunAll.main(new String[] {"Exceptions"});
        System.out.println(StandardCharsets.UTF_8);
    }

    static void descend() {
        try {
            descend();
        } catch (StackOverflowError expected) {
            attempts = 0;
        }
        if (attempts++ < 150) {
            new LoadingOnAFullStack().defineClass(null, classFile, 0, classFile.length);
        }
    }
}
