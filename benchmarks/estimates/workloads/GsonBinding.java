import java.util.*;
import com.google.gson.*;

class GsonBinding {
    public static void main(String[] args) throws Exception {
        for (var gson : List.of(new Gson(), new GsonBuilder().setPrettyPrinting().serializeNulls().create())) {
            var json = gson.toJson(Inputs.summaries(150));
            gson.toJsonTree(gson.fromJson(json, Inputs.Summary[].class)).equals(JsonParser.parseString(json));
            for (var path : Inputs.files("search-index.js", 9)) {
                var text = Inputs.text(path);
                gson.toJson(gson.fromJson(text.substring(text.indexOf('['), text.lastIndexOf(']') + 1), List.class));
            }
        }
    }
}
