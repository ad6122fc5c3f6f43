package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SelectionTest {
    private static final Origin JAR = new Origin("/app/lib/some.jar");
    private static final Origin JDK = Origin.of(null, null);

    private static Selection select(String options) throws IOException {
        return new Selection(Options.parse("counts=c" + options));
    }

    @ParameterizedTest
    @CsvSource({
        "shop/Cart,                                 /app/lib/some.jar,                    true",
        "org/springframework/web/Filter,            /app/lib/some.jar,                    false",
        "org/springframework/samples/petclinic/Pet, /app/lib/some.jar,                    true",
        "org/apacheish/Own,                         /app/lib/some.jar,                    true",
        "com/google/gson/Gson,                      nested:/a.jar/!BOOT-INF/lib/g.jar!/,  false",
        "com/google/gson/Gson,                      nested:/a.jar/!BOOT-INF/classes/!/,   true",
        "com/google/gson/Gson,                      /app/classes/,                        true",
    })
    void byDefaultTheApplicationIsCountedAndWellKnownLibrariesAreNot(String name, String address, boolean isChosen)
            throws IOException {
        assertEquals(isChosen, select("").mayChoose(name, new Origin(address)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', value = {
        "include=shop.*                       | shop/tax/Vat       | true",
        "include=shop.*                       | shopping/List      | false",
        "include=shop.Cart                    | shop/Cart$Row      | true",
        "include=shop.Cart                    | shop/Carter        | false",
        "include=*.web.*Controller            | a/web/PayController| true",
        "include=*Cart*Cart                   | shop/Cart          | false",
        "include=org.hibernate.*              | org/hibernate/Type | true",
        "include=shop.*,exclude=shop.model.*  | shop/model/Item    | false",
        "exclude=shop.Cart                    | shop/Cart$1        | false",
        "exclude=shop.Cart                    | shop/Till          | true",
    })
    void patternsChooseTopLevelClassesWithAllThatIsInThem(String options, String name, boolean isChosen)
            throws IOException {
        assertEquals(isChosen, select("," + options).mayChoose(name, JAR));
    }

    @Test
    void theJdkIsCountedOnlyWhereItIsNamed() throws IOException {
        assertFalse(select("").mayChoose("org/ietf/jgss/Oid", JDK));
        assertFalse(select(",include=*").mayChoose("org/ietf/jgss/Oid", JDK));
        assertTrue(select(",include=org.ietf.*").mayChoose("org/ietf/jgss/Oid", JDK));
    }

    @Test
    void aListOfSourcesChoosesJustTheirClassesWhereverTheyAre(@TempDir Path folder) throws IOException {
        Path list = Files.writeString(folder.resolve("counted.txt"), "org/apache/Cart.java\nMain.java\n");
        Selection selection = select(",sources=" + list);
        assertTrue(selection.mayChoose("org/apache/Second", JAR));
        assertTrue(selection.choosesSource("org/apache/Second", "Cart.java"));
        assertFalse(selection.choosesSource("org/apache/CartTest", "CartTest.java"));
        assertFalse(selection.mayChoose("shop/Cart", JAR));
        assertTrue(selection.choosesSource("Main$1", "Main.java"));
    }
}
