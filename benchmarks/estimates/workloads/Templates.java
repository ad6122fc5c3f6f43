import java.io.*;
import java.nio.file.*;
import java.util.*;
import freemarker.template.*;

class Templates {
    public static void main(String[] args) throws Exception {
        var folder = Inputs.scratch();
        Files.writeString(folder.resolve("parts.ftlh"), """
            <#macro cell value kind="text"><td class="${kind}">${value}<#nested></td></#macro>
            <#function kilo n><#return (n / 1024)?round></#function>
            """);
        Files.writeString(folder.resolve("page.ftlh"), """
            <#import "parts.ftlh" as p><#-- one row for each file -->
            <h1>${title!"Files"} at ${.now?string("yyyy-MM-dd")}</h1><#assign total = 0>
            <#list files?sort_by("length")?reverse as f>
              <tr class="${f?item_parity}"><@p.cell f.name?keep_after_last(".")?cap_first/><@p.cell value=p.kilo(f.length) kind="n"> kB</@p.cell>
              <#if f.density gt 35 && f.imports?has_content>${f.density?string["0.0"]}<#elseif f.size == "SMALL">small<#else>-</#if>
              <#list f.imports?filter(i -> i?starts_with("java")) as i>${i?replace(".", "/")}<#sep>, <#else>none</#list>
              <#list f.words as word, n><#if (n > 9)>${word?upper_case[0..3]}=${n?c}</#if></#list>
              <#switch f.imports?size><#case 0>leaf<#break><#default>${f.getName()?length}</#switch><#assign total += f.length></tr>
            </#list>${total}
            """);
        var settings = new Configuration(Configuration.VERSION_2_3_32);
        settings.setDirectoryForTemplateLoading(folder.toFile());
        for (int n = 10; n < 100; n += 20) settings.getTemplate("page.ftlh").process(Map.of("files", Inputs.summaries(n)), new StringWriter());
    }
}
