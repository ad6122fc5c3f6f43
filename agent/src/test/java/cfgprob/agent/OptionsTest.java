package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.File;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
    @Test
    void patternsMayRepeatOrShareOneOption() {
        Options options = Options.parse("counts=c,include=shop.*:tax.*,till.Till,exclude=a.*,exclude=b.*");
        assertEquals(List.of("shop/*", "tax/*", "till/Till"), options.includes);
        assertEquals(List.of("a/*", "b/*"), options.excludes);
    }

    @Test
    void aFolderMayHaveCommasAndSpaces() {
        assertEquals(new File("/tmp/a, b,c"), Options.parse("counts=/tmp/a, b,c,include=shop.*").counts);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', value = {
        "                     | the option counts= is missing",
        "include=shop.*       | the option counts= is missing",
        "/var/counts          | the option `/var/counts` has no value",
        "counts=              | the option `counts=` has no value",
        "counts=c,includes=a  | there is no option includes=",
    })
    void aMistakeGetsItsCauseAndTheUsage(String text, String cause) {
        String message = assertThrows(IllegalArgumentException.class, () -> Options.parse(text)).getMessage();
        assertTrue(message.startsWith(cause + ": write -javaagent:JAR=counts=DIR"), message);
    }
}
