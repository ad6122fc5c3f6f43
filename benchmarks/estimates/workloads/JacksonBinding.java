import java.util.*;
import com.fasterxml.jackson.databind.*;

class JacksonBinding {
    public static void main(String[] args) throws Exception {
        var mapper = new ObjectMapper();
        for (var summary : Inputs.summaries(150)) {
            mapper.readValue(mapper.writeValueAsBytes(summary), Inputs.Summary.class);
            mapper.readTree(mapper.writerWithDefaultPrettyPrinter().writeValueAsString(summary)).at("/imports/0").asText();
            mapper.convertValue(summary, Map.class);
        }
        for (var path : Inputs.files("search-index.js", 9)) {
            var text = Inputs.text(path);
            mapper.readTree(text.substring(text.indexOf('['), text.lastIndexOf(']') + 1)).toString();
        }
    }
}
