import java.util.*;
import org.yaml.snakeyaml.*;

class YamlDocuments {
    public static void main(String[] args) throws Exception {
        var yaml = new Yaml();
        for (var it : Inputs.summaries(80)) {
            yaml.loadAs(yaml.dumpAsMap(it), Inputs.Summary.class);
            yaml.load("# " + it.getName() + "\n" + yaml.dump(Map.of("imports", it.getImports(), "again", it.getImports(), "large", it.getLength() > 4000)));
        }
        for (var path : Inputs.files(".md", 15)) yaml.load(yaml.dump(List.of(Inputs.text(path).split("\n\n"))));
    }
}
