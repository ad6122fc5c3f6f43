package cfgprob.agent.testing;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The classes in a count file. */
public final class Counts {
    private static final Gson GSON = new Gson();

    private final String text;
    private final Map<String, ShapeLine> shapes = new LinkedHashMap<>();

    private record ShapeLine(String shape, String name, String source, List<MethodCounts> methods) {
    }

    private record CountsLine(String counts, long[][] counters, long[][] thrown) {
    }

    public Counts(String text) {
        this.text = text;
        for (String line : text.split("\n")) {
            JsonObject fields = GSON.fromJson(line, JsonObject.class);
            if (fields != null && fields.has("shape")) {
                ShapeLine shape = GSON.fromJson(fields, ShapeLine.class);
                shapes.put(shape.shape, shape);
            } else if (fields != null && fields.has("counts")) {
                add(GSON.fromJson(fields, CountsLine.class));
            }
        }
    }

    private void add(CountsLine line) {
        List<MethodCounts> methods = shapes.get(line.counts).methods;
        for (int method = 0; method < line.counters.length; method++) {
            methods.get(method).totals = line.counters[method];
        }
        for (long[] row : line.thrown) {
            methods.get((int) row[0]).thrown.add(
                    new MethodCounts.Thrown((int) row[1], (int) row[2], (int) row[3], row[4]));
        }
    }

    public String text() {
        return text;
    }

    /** Returns names such as shop/Cart$Row. */
    public Set<String> classNames() {
        Set<String> names = new TreeSet<>();
        shapes.values().forEach(shape -> names.add(shape.name));
        return names;
    }

    /** Returns the methods of all classes that come from a source file, such as Cart.java. */
    public List<MethodCounts> methodsFrom(String source) {
        return shapes.values().stream()
                .filter(shape -> shape.source.equals(source)).flatMap(shape -> shape.methods.stream()).toList();
    }

    /** Returns the only method of that name. */
    public MethodCounts method(String className, String name) {
        List<MethodCounts> found = new ArrayList<>();
        for (ShapeLine shape : shapes.values()) {
            if (shape.name.equals(className)) {
                shape.methods.stream().filter(method -> method.name.equals(name)).forEach(found::add);
            }
        }
        if (found.size() != 1) {
            throw new AssertionError(found.size() + " methods are named " + className + "." + name + " in " + text);
        }
        return found.get(0);
    }
}
