import java.util.*;
import org.commonmark.parser.*;
import org.commonmark.renderer.html.*;
import org.commonmark.renderer.markdown.*;
import org.commonmark.renderer.text.*;

class Markdown {
    public static void main(String[] args) throws Exception {
        var texts = new ArrayList<String>();
        for (var path : Inputs.files(".md", 100)) texts.add(Inputs.text(path));
        for (var path : Inputs.files(".java", 100)) texts.add(Inputs.text(path).replaceAll("(?m)^ *(/\\*+|\\*/?) ?", ""));
        var parser = Parser.builder().build();
        for (var text : texts) {
            var document = parser.parse(text);
            HtmlRenderer.builder().build().render(document);
            TextContentRenderer.builder().build().render(document);
            MarkdownRenderer.builder().build().render(document);
        }
    }
}
