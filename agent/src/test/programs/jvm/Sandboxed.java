import java.io.File;

/** Runs without any permissions, and checks that it has gained none. */
public class Sandboxed {
    public static void main(String[] arguments) throws InterruptedException {
        if (System.getSecurityManager() == null) {
            System.setSecurityManager(new SecurityManager());
        }
        Thread thread = new Thread(() -> System.out.println(Later.tryToWrite()));
        thread.start();
        thread.join();
        System.out.println(Later.tryToWrite());
        System.exit(0);
    }

    static class Later {
        static String tryToWrite() {
            try {
                return "allowed " + new File("counts/folder").mkdirs(); //: calls 2, throws 2
            } catch (SecurityException refusal) {
                return "refused"; //: starts 2
            }
        }
    }
}
