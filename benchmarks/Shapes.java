import cfgprob.agent.bytecode.Instrumenter;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Describes the classes in a folder as a count file would, without running them: {@code Shapes FOLDER FILE}. */
public final class Shapes {
    private Shapes() {
    }

    public static void main(String[] arguments) throws IOException {
        Instrumenter instrumenter = new Instrumenter(System.err::println);
        try (Stream<Path> files = Files.walk(Path.of(arguments[0]))) {
            for (Path file : files.filter(each -> each.toString().endsWith(".class")).sorted().toList()) {
                instrumenter.instrument(Files.readAllBytes(file));
            }
        }
        try (Writer out = Files.newBufferedWriter(Path.of(arguments[1]))) {
            instrumenter.writeClasses(out);
        }
    }
}
