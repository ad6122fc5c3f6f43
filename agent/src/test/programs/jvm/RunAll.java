/** Calls the method `run` of each class that is named, and prints the result. */
public class RunAll {
    public static void main(String[] names) throws ReflectiveOperationException {
        for (String name : names) {
            System.out.println(Class.forName(name).getMethod("run").invoke(null));
        }
    }
}
