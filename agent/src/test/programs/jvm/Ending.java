/** Ends with status 3, and still works in a shutdown hook. */
public class Ending {
    public static void main(String[] arguments) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                Thread.sleep(200);
            } catch (InterruptedException unexpected) {
                return;
            }
            System.out.println("closed"); //: starts 1
        }));
        Thread.currentThread().interrupt();
        System.exit(3); //: starts 1
    }
}
