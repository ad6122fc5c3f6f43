package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.ByteArrayOutputStream;
import java.util.List;
import org.junit.jupiter.api.Test;

class WarningsTest {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final Warnings warnings = new Warnings(out);

    @Test
    void aWarningIsPrintedOnceAndOnOneLine() {
        warnings.accept("two\nlines");
        warnings.accept("two\nlines");
        assertEquals(List.of("cfgprob: two lines"), out.toString().lines().toList());
    }

    @Test
    void aFloodIsCutOffButDoesNotHideWhatIsImportant() {
        for (int i = 1; i <= 1000; i++) {
            warnings.accept("number " + i);
        }
        warnings.print("the disk is full");
        List<String> last = out.toString().lines().skip(19).toList();
        assertEquals(
                List.of("cfgprob: number 20", "cfgprob: further warnings are not shown", "cfgprob: the disk is full"),
                last);
    }
}
