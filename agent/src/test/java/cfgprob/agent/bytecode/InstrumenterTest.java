package cfgprob.agent.bytecode;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Counts;
import cfgprob.agent.testing.Loader;
import cfgprob.agent.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class InstrumenterTest {
    private static final String SMALL = "public class Small { public static Object run() { return 1; } }";

    private final Instrumenter instrumenter = new Instrumenter(warning -> fail(warning));

    @Test
    void aMethodThatWouldPass64KbIsLeftAloneAndTheOthersAreCounted() throws Exception {
        // Each line takes 10 bytes, so the method has 65,000 of the 65,535 that are allowed.
        Loader loader = Loader.counting(compile("Large", """
                public class Large {
                    public static Object run() { return large(7); }
                    static int large(int x) { int sum = 0; %s return sum; }
                }""".formatted("if (x > 1000) sum++;\n".repeat(6_499) + "if (x < 1000) sum++;")));

        assertEquals(1, loader.run("Large"));
        assertEquals(1, loader.counts().method("Large", "run").calls());
        assertTrue(loader.counts().method("Large", "large").leftAlone().contains("64 KB"));
        assertEquals(1, loader.warnings.size());
        assertTrue(loader.warnings.get(0).startsWith("Large.large is not counted"), loader.warnings.get(0));
    }

    /** It needs more counters than fit one page, more bits of reach than fit one variable, and jumps of over 32 KB. */
    @Test
    void aLoopWithHundredsOfBranchesIsCounted() throws Exception {
        StringBuilder body = new StringBuilder();
        for (int key = 0; key < 600; key++) {
            // The calls try the values below 100, 300 and 500, each of them twice.
            int calls = key < 100 ? 3 : key < 300 ? 2 : key < 500 ? 1 : 0;
            body.append("if (i / 2 == %d)\n sum += i; //: starts %d, reach %d\n".formatted(key, 2 * calls, calls));
        }
        Path source = Programs.write("Wide", """
                public class Wide {
                    public static Object run() { return wide(200) + wide(600) + wide(1000); }
                    static int wide(int end) {
                        int sum = 0;
                        for (int i = 0; i < end; i++) {
                            %s
                        }
                        return sum; //: starts 3
                    }
                }""".formatted(body));
        Loader loader = Loader.counting(Compiler.JAVAC.compile(List.of(source)));

        assertEquals(199 * 100 + 599 * 300 + 999 * 500, loader.run("Wide"));
        assertEquals(List.of("Wide.wide" + HugeMethods.WARNING), loader.warnings);
        Answers.check(source, loader.counts());
    }

    @Test
    void aWarningNamesOnlyAMethodThatCountersMakeTooLargeForTheJit() throws Exception {
        // Each line takes 10 bytes, and more than 5 for its counters. The JIT compilers stop at 8,000.
        String line = "if (x > 1000) sum++;\n";
        Loader loader = Loader.counting(compile("Sizes", """
                public class Sizes {
                    public static Object run() { return small(7, 0) + grown(7, 0) + huge(7, 0); }
                    static int small(int x, int sum) { %s return sum; }
                    static int grown(int x, int sum) { %s return sum; }
                    static int huge(int x, int sum) { %s return sum; }
                }""".formatted(line.repeat(100), line.repeat(790), line.repeat(810))));

        assertEquals(0, loader.run("Sizes"));
        assertEquals(1, loader.counts().method("Sizes", "grown").calls());
        assertEquals(1, loader.warnings.size());
        assertTrue(loader.warnings.get(0).startsWith("Sizes.grown has grown past 8,000"), loader.warnings.get(0));
        assertTrue(loader.warnings.get(0).endsWith("-XX:-DontCompileHugeMethods"), loader.warnings.get(0));
    }

    @Test
    void aClassIsNotGivenCountersTwice() throws Exception {
        byte[] counting = instrumenter.instrument(classFile("Small", SMALL));
        assertNotNull(counting);
        assertNull(instrumenter.instrument(counting));
    }

    @Test
    void aClassWithoutCodeIsLeftAsItIs() throws Exception {
        assertNull(instrumenter.instrument(classFile("Empty", "interface Empty { void run(); }")));
    }

    @Test
    void loadersThatDefineTheSameClassShareItsCounts() throws Exception {
        byte[] plain = classFile("Small", SMALL);
        for (int loader = 0; loader < 3; loader++) {
            Path classes = Programs.newFolder();
            Files.write(classes.resolve("Small.class"), instrumenter.instrument(plain));
            Loader.plain(classes).run("Small");
        }
        StringBuilder lines = new StringBuilder();
        instrumenter.writeClasses(lines);
        assertEquals(2, lines.toString().lines().count());
        assertEquals(3, new Counts(lines.toString()).method("Small", "run").calls());
    }

    @Test
    void countsAreTotalsSinceTheStart() throws Exception {
        Loader loader = Loader.counting(compile("Small", SMALL));
        loader.loadClass("Small");
        assertFalse(loader.counts().text().contains("\"counts\""));
        for (int calls = 1; calls <= 3; calls++) {
            loader.run("Small");
            assertEquals(calls, loader.counts().method("Small", "run").calls());
        }
    }

    private static Path compile(String name, String text) throws IOException {
        return Compiler.JAVAC.compile(List.of(Programs.write(name, text)));
    }

    private static byte[] classFile(String name, String text) throws IOException {
        return Files.readAllBytes(compile(name, text).resolve(name + ".class"));
    }
}
