import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.stream.*;

/** The real files that the workloads read. corpus.py gathers them. */
public class Inputs {
    static final Path ROOT = Path.of(System.getProperty("inputs"));
    static final String JAVA = ROOT.resolve("java").toString(), JAR = ROOT.resolve("library.jar").toString();

    static List<Path> files(String ending, int most) throws IOException {
        try (var all = Files.walk(ROOT)) {
            var found = all.filter(it -> it.toString().endsWith(ending) && Files.isRegularFile(it)).sorted().collect(Collectors.toList());
            Collections.shuffle(found, new Random(1));
            return found.subList(0, Math.min(most, found.size()));
        }
    }

    static String text(Path path) throws IOException {
        return new String(Files.readAllBytes(path), "UTF-8");
    }

    static List<String> lines(int files) throws IOException {
        var lines = new ArrayList<String>();
        for (var path : files(".java", files)) text(path).lines().filter(it -> !it.isBlank()).forEach(lines::add);
        return lines;
    }

    static String[] withSources(String... options) throws IOException {
        return Stream.concat(Stream.of(options), files(".java", 1000).stream().map(Path::toString)).toArray(String[]::new);
    }

    static Path scratch() throws IOException {
        return Files.createTempDirectory(Path.of("").toAbsolutePath(), "scratch");
    }

    public enum Size { SMALL, LARGE }

    /** A source file as a bean, for the libraries that bind, store or print objects. */
    public static class Summary {
        private String name;
        private int length;
        private double density;
        private Size size;
        private List<String> imports = new ArrayList<>();
        private Map<String, Integer> words = new TreeMap<>();

        public String getName() { return name; }
        public void setName(String value) { name = value; }
        public int getLength() { return length; }
        public void setLength(int value) { length = value; }
        public double getDensity() { return density; }
        public void setDensity(double value) { density = value; }
        public Size getSize() { return size; }
        public void setSize(Size value) { size = value; }
        public List<String> getImports() { return imports; }
        public void setImports(List<String> value) { imports = value; }
        public Map<String, Integer> getWords() { return words; }
        public void setWords(Map<String, Integer> value) { words = value; }
    }

    static List<Summary> summaries(int most) throws IOException {
        var all = new ArrayList<Summary>();
        for (var path : files(".java", most)) {
            var text = text(path);
            var it = new Summary();
            it.name = ROOT.resolve("java").relativize(path).toString().replace(".java", "").replace(File.separatorChar, '.');
            it.length = text.length();
            it.density = text.length() / (1.0 + text.lines().count());
            it.size = it.length > 4000 ? Size.LARGE : Size.SMALL;
            text.lines().filter(line -> line.startsWith("import ")).forEach(line -> it.imports.add(line.substring(7).replace(";", "")));
            for (var word : text.split("\\W+")) if (word.length() > 5) it.words.merge(word, 1, Integer::sum);
            all.add(it);
        }
        return all;
    }
}
