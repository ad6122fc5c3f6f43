package cfgprob.agent.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Checks counts against the answers that a program carries, such as {@code total++; //: starts 5, reach 2}.
 *
 * <pre>
 * calls N      the line's method was called N times
 * uncaught N   N of those calls ended in an exception
 * starts N     the line's first statement started N times
 * reach N      N calls started it at least once
 * throws N     it threw N times
 * case K N     the line's switch took the way of the key K, N times
 * </pre>
 */
public final class Answers {
    private static final String MARK = "//: ";

    private Answers() {
    }

    public static void check(Path source, Counts counts) throws IOException {
        List<String> lines = Files.readAllLines(source);
        List<MethodCounts> methods = counts.methodsFrom(source.getFileName().toString());
        List<String> wrong = new ArrayList<>();
        assertFalse(lines.stream().noneMatch(line -> line.contains(MARK)), source + " has no answers");
        for (int index = 0; index < lines.size(); index++) {
            int mark = lines.get(index).indexOf(MARK);
            if (mark < 0) {
                continue;
            }
            int line = index + 1;
            for (String answer : lines.get(index).substring(mark + MARK.length()).split(", ")) {
                String[] words = answer.split(" ");
                long counted = count(methodAt(line, methods), line, words);
                if (counted != Long.parseLong(words[words.length - 1])) {
                    wrong.add(source.getFileName() + ":" + line + ": " + answer + ", but counted " + counted);
                }
            }
        }
        assertEquals(List.of(), wrong);
    }

    /** A lambda may share its line with the code that makes it. The answer is then about the lambda. */
    private static MethodCounts methodAt(int line, List<MethodCounts> methods) {
        List<MethodCounts> here = methods.stream().filter(method -> method.hasLine(line)).toList();
        assertFalse(here.isEmpty(), "no method has line " + line);
        return here.stream().filter(method -> method.name.startsWith("lambda$")).findFirst().orElse(here.get(0));
    }

    private static long count(MethodCounts method, int line, String[] words) {
        return switch (words[0]) {
            case "calls" -> method.calls();
            case "uncaught" -> method.uncaught();
            case "starts" -> method.startsOfLine(line);
            case "reach" -> method.reachOfLine(line);
            case "throws" -> method.throwsOfLine(line);
            case "case" -> method.takenForKey(line, Integer.parseInt(words[1]));
            default -> throw new IllegalArgumentException("line " + line + " asks for " + words[0]);
        };
    }
}
