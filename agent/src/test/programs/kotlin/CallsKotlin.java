import kotlin.text.StringsKt;

public class CallsKotlin {
    public static void main(String[] arguments) {
        System.out.println(StringsKt.padStart("7", 3, '0')); //: calls 1
    }
}
