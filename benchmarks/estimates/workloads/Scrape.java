import org.jsoup.*;
import org.jsoup.parser.*;
import org.jsoup.safety.*;

class Scrape {
    public static void main(String[] args) throws Exception {
        for (var path : Inputs.files(".html", 60)) {
            var page = Jsoup.parse(path.toFile(), null, "https://example.org/api/");
            page.select("a[href]:not([href^=#])").forEach(link -> link.absUrl("href"));
            page.select("section.detail > h3, div.block:contains(json), ul li:nth-child(2)").addClass("seen").text();
            page.select("nav, script").remove();
            page.body().append("<p>Copied &amp; <b>cleaned");
            Jsoup.clean(page.outerHtml(), Safelist.relaxed());
        }
        for (var path : Inputs.files("pom.xml", 20)) Jsoup.parse(Inputs.text(path), "", Parser.xmlParser()).select("dependency > version").eachText();
    }
}
