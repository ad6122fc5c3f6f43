package cfgprob.agent.counting;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Loader;
import cfgprob.agent.testing.Programs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ThreadsTest {
    static List<Path> programs() throws IOException {
        return Programs.in("threads");
    }

    @ParameterizedTest
    @MethodSource("programs")
    void noCountIsLostBetweenThreadsEvenWhileCountsAreRead(Path source) throws Exception {
        Loader loader = Loader.counting(Compiler.JAVAC.compile(List.of(source)));
        FutureTask<Object> program = new FutureTask<>(() -> loader.run(Programs.className(source)));
        new Thread(program).start();
        while (!program.isDone()) {
            loader.counts();
            Thread.sleep(20);
        }
        program.get();
        Answers.check(source, loader.counts());
    }
}
