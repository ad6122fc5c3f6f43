package cfgprob.agent.bytecode;

import static org.junit.jupiter.api.Assertions.assertEquals;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Loader;
import cfgprob.agent.testing.Programs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the programs in programs/counts, which carry counts that were derived by hand. */
class CountsTest {
    private static final List<Arguments> COMPILED = new ArrayList<>();

    @BeforeAll
    static void compile() throws IOException {
        for (Compiler compiler : Compiler.values()) {
            List<Path> sources = Programs.withCounts(compiler == Compiler.JAVAC_FOR_8 ? 8 : 17);
            Path classes = compiler.compile(sources);
            for (Path source : sources) {
                COMPILED.add(Arguments.of(source, Named.of(compiler.name(), classes)));
            }
        }
    }

    static List<Arguments> programs() {
        return COMPILED;
    }

    @ParameterizedTest
    @MethodSource("programs")
    void countsAreThoseDerivedByHand(Path source, Path classes) throws Exception {
        Loader loader = Loader.counting(classes);
        loader.run(Programs.className(source));
        Answers.check(source, loader.counts());
        assertEquals(List.of(), loader.warnings);
    }

    @ParameterizedTest
    @MethodSource("programs")
    void resultsAreTheSameAsWithoutCounters(Path source, Path classes) throws Exception {
        String name = Programs.className(source);
        assertEquals(Loader.plain(classes).run(name), Loader.counting(classes).run(name));
    }

    @ParameterizedTest
    @MethodSource("programs")
    void noMemberIsAdded(Path source, Path classes) throws Exception {
        String name = Programs.className(source);
        assertEquals(members(Loader.plain(classes), name), members(Loader.counting(classes), name));
    }

    private static List<String> members(Loader loader, String name) throws ClassNotFoundException {
        return Arrays.stream(loader.loadClass(name).getNestMembers())
                .flatMap(type -> Stream.<Object[]>of(type.getDeclaredFields(), type.getDeclaredMethods(),
                        type.getDeclaredConstructors(), type.getInterfaces(), type.getDeclaredClasses()))
                .flatMap(Arrays::stream).map(Object::toString).sorted().toList();
    }
}
