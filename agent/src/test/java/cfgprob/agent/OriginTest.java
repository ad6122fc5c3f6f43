package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OriginTest {
    private static final byte[] EMPTY = {};

    @TempDir
    Path folder;

    private static byte[] zip(Map<String, byte[]> entries) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream out = new ZipOutputStream(bytes)) {
            for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
                out.putNextEntry(new ZipEntry(entry.getKey()));
                out.write(entry.getValue());
            }
        }
        return bytes.toByteArray();
    }

    @ParameterizedTest
    @CsvSource({
        "JAR,                                   boot/Launcher",
        "file:JAR!/BOOT-INF/classes!/,          shop/Cart",
        "file:JAR!/BOOT-INF/lib/tax.jar!/,      tax/Vat",
        "nested:JAR/!BOOT-INF/classes/!/,       shop/Cart",
        "nested:JAR/!BOOT-INF/lib/tax.jar!/,    tax/Vat",
    })
    void eachPartOfASpringBootJarHasItsOwnClasses(String address, String onlyClass) throws IOException {
        Path jar = Files.write(folder.resolve("my app+1.jar"), zip(Map.of(
                "boot/Launcher.class", EMPTY,
                "module-info.class", EMPTY,
                "BOOT-INF/classes/shop/Cart.class", EMPTY,
                "BOOT-INF/lib/tax.jar", zip(Map.of("tax/Vat.class", EMPTY)))));
        Origin origin = new Origin(address.replace("JAR", jar.toUri().getRawPath()));
        assertEquals(Set.of(onlyClass), Set.copyOf(origin.listClasses()));
    }

    @Test
    void aFolderIsListedWithItsPackages() throws IOException {
        Files.createDirectories(folder.resolve("shop/tax"));
        for (String file : new String[] {"Main.class", "shop/tax/Vat$1.class", "shop/Cart.java"}) {
            Files.write(folder.resolve(file), EMPTY);
        }
        Origin origin = new Origin(folder.toUri().getRawPath());
        assertEquals(Set.of("Main", "shop/tax/Vat$1"), Set.copyOf(origin.listClasses()));
    }

    @Test
    void anUnknownPlaceHasNoClasses() throws IOException {
        assertEquals(0, new Origin("").listClasses().size());
    }
}
