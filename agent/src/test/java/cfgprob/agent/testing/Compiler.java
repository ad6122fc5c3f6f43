package cfgprob.agent.testing;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import org.eclipse.jdt.core.compiler.batch.BatchCompiler;

/** The compilers that run inside the tests' own JVM. */
public enum Compiler {
    JAVAC_FOR_8("8"), JAVAC("17"), ECJ("17");

    private final String release;

    Compiler(String release) {
        this.release = release;
    }

    /** Returns the new folder of classes. */
    public Path compile(List<Path> sources, String... options) throws IOException {
        Path classes = Programs.newFolder();
        List<String> arguments = new ArrayList<>(List.of(options));
        arguments.addAll(List.of("--release", release, "-g", "-nowarn", "-proc:none", "-d", classes.toString()));
        if (this == ECJ) {
            arguments.add("-preserveAllLocals");
        }
        sources.forEach(source -> arguments.add(source.toString()));
        String[] words = arguments.toArray(String[]::new);
        StringWriter messages = new StringWriter();
        PrintWriter out = new PrintWriter(messages, true);
        boolean succeeded = this == ECJ
                ? BatchCompiler.compile(words, out, out, null)
                : ToolProvider.findFirst("javac").orElseThrow().run(out, out, words) == 0;
        assertTrue(succeeded, messages::toString);
        return classes;
    }
}
