/** Handles secrets in every way that a counter comes close to. */
public class Secrets {
    private static final String IN_A_FIELD = "secret in a field";

    public static void main(String[] arguments) {
        int pin = Integer.parseInt(arguments[1]);
        switch (arguments[0]) {
            case "secret in a case":
                return;
            default:
                System.out.println(check(arguments[0] + System.getProperty("password") + IN_A_FIELD, pin));
        }
    }

    static int check(String password, int pin) {
        try {
            throw new IllegalStateException("secret in a message " + password + pin); //: starts 1
        } catch (IllegalStateException thrown) {
            Thread.currentThread().setName("secret in a thread's name");
        }
        switch (pin) {
            case 1:
                return 0;
            default:
                return pin;
        }
    }
}
