package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VersionsIT {
    @ParameterizedTest
    @ValueSource(ints = {8, 11, 17, 21, 25})
    void eachJvmCountsWhatItsOwnCompilerMade(int version) throws Exception {
        Jdk jdk = Jdk.of(version);
        List<Path> sources = Programs.withCounts(version);
        Run run = Jvm.of(jdk, jdk.compile(sources), Programs.compiled()).runBothWays(Programs.runAll(sources));
        for (Path source : sources) {
            Answers.check(source, run.counts());
        }
    }

    /** Before Java 6, class files had no frames. */
    @Test
    void classFilesOfEachVersionFrom5To25AreCounted() throws Exception {
        List<Path> sources = new ArrayList<>();
        for (int version = 5; version <= 25; version++) {
            sources.add(Programs.write("Java" + version, """
                    public class Java%d {
                        public static Object run() {
                            int sum = 0;
                            for (int i = 0; i < 3; i++) {
                                try {
                                    sum += 6 / i; //: starts 3, reach 1, throws 1
                                } catch (ArithmeticException thrown) {
                                    sum++; //: starts 1
                                }
                            }
                            return sum;
                        }
                    }""".formatted(version)));
        }
        Path classes = Compiler.JAVAC_FOR_8.compile(sources);
        for (int version = 5; version <= 25; version++) {
            Path file = classes.resolve("Java" + version + ".class");
            byte[] bytes = Files.readAllBytes(file);
            bytes[7] = (byte) (44 + version);
            Files.write(file, bytes);
        }
        Run run = Jvm.of(Jdk.of(25), classes, Programs.compiled()).withAgent().run(Programs.runAll(sources));
        assertEquals("", run.errors());
        for (Path source : sources) {
            Answers.check(source, run.counts());
        }
    }
}
