import java.io.BufferedReader;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;

/** Runs until its input ends, and answers each line. */
public class Server {
    private static final File FILLER = new File("counts/filler");
    private static ServerSocket socket;
    private static int served;

    public static void main(String[] arguments) throws IOException {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            System.out.println(answer(line));
        }
    }

    static Object answer(String line) throws IOException {
        switch (line) {
            case "listen":
                socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                return "listening";
            case "fill the disk":
                return fillDisk();
            case "make room":
                return FILLER.delete();
            case "interrupt all threads":
                Thread.getAllStackTraces().keySet().stream()
                        .filter(thread -> thread != Thread.currentThread()).forEach(Thread::interrupt);
                return "interrupted";
            default:
                return serve();
        }
    }

    static int serve() {
        return ++served;
    }

    /** The test has put a small disk there. */
    static String fillDisk() {
        try (OutputStream out = new FileOutputStream(FILLER)) {
            out.write(new byte[4 << 20]);
            return "there is still room";
        } catch (IOException full) {
            return "full";
        }
    }
}
