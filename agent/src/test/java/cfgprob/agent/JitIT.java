package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A method that the JIT compilers refuse stays in the interpreter, where it is many times slower. */
class JitIT {
    /** Such as "  81   12    b  3   Locks::inBlock (46 bytes)": the time, the compilation's id, flags, the method. */
    private static final Pattern COMPILATION = Pattern.compile("^ *\\d+ +(\\d+) .*?(\\S+::\\S+)");
    private static final Pattern REFUSAL = Pattern.compile("^ *(?:\\d+ +)?(\\d+) .*COMPILE SKIPPED");

    @ParameterizedTest
    @CsvSource({
        "8, JAVAC_FOR_8, -XX:TieredStopAtLevel=1", "8, JAVAC_FOR_8, -XX:-TieredCompilation",
        "25, JAVAC_FOR_8, -XX:TieredStopAtLevel=1", "25, JAVAC_FOR_8, -XX:-TieredCompilation",
        "17, ECJ, -XX:TieredStopAtLevel=1", "17, ECJ, -XX:-TieredCompilation"})
    void whatIsCompiledWithoutCountersIsCompiledWithThem(int version, Compiler compiler, String jit) throws Exception {
        List<Path> sources = Programs.withCounts(8);
        Path classes = compiler == Compiler.ECJ ? compiler.compile(sources) : Programs.compiled();
        Jvm jvm = Jvm.of(Jdk.of(version), classes, Programs.compiled())
                .with(jit, "-Xcomp", "-XX:+PrintCompilation", "-XX:CompileCommand=quiet");
        for (Path source : sources) {
            jvm = jvm.with("-XX:CompileCommand=compileonly," + Programs.className(source) + "*::*");
        }
        Set<String> plain = compiledMethods(jvm.run(Programs.runAll(sources)));
        Run counted = jvm.withAgent().run(Programs.runAll(sources));

        assertTrue(plain.contains("Locks::inBlock"), plain.toString());
        plain.removeAll(compiledMethods(counted));
        assertEquals(Set.of(), plain, "see " + counted.folder);
        for (Path source : sources) {
            Answers.check(source, counted.counts());
        }
    }

    private static Set<String> compiledMethods(Run run) throws IOException {
        Map<String, String> byId = new HashMap<>();
        for (String line : run.output().lines().toList()) {
            Matcher refusal = REFUSAL.matcher(line);
            Matcher compilation = COMPILATION.matcher(line);
            if (refusal.find()) {
                byId.remove(refusal.group(1));
            } else if (compilation.find() && !line.contains("$$Lambda")) { // Those names differ from run to run.
                byId.put(compilation.group(1), compilation.group(2));
            }
        }
        return new TreeSet<>(byId.values());
    }
}
