import java.util.*;
import org.mozilla.javascript.*;

class Scripts {
    public static void main(String[] args) throws Exception {
        for (int level : new int[] {-1, 9}) {
            try (var context = Context.enter()) {
                context.setOptimizationLevel(level);
                context.setLanguageVersion(Context.VERSION_ES6);
                var scope = context.initStandardObjects();
                for (var path : Inputs.files(".js", 20)) {
                    try {
                        context.compileString(Inputs.text(path), path.toString(), 1, null);
                    } catch (EvaluatorException newerSyntax) {
                        System.out.println(newerSyntax.getMessage());
                    }
                }
                scope.put("lines", scope, context.newArray(scope, Inputs.lines(15).toArray()));
                context.evaluateString(scope, """
                    function Index() { this.words = {}; this.seen = new Set(); }
                    Index.prototype.add = function (word, at) { (this.words[word] = this.words[word] || []).push(at); this.seen.add(word); };
                    var index = new Index();
                    lines.forEach((line, at) => (line.match(/[A-Za-z_]\\w+/g) || []).forEach(word => index.add(word.toLowerCase(), at)));
                    var rows = Object.keys(index.words).map(word => ({word: word, n: index.words[word].length})).sort((a, b) => b.n - a.n);
                    var report = '';
                    for (let row of JSON.parse(JSON.stringify(rows))) {
                        if (row.n > 2 && typeof row.word === 'string') report += row.word.replace(/^./, c => c.toUpperCase()).slice(0, 9) + Math.log(row.n).toFixed(2) + '\\n';
                    }
                    new java.lang.StringBuilder(new Date().toISOString()).append(report.split('\\n').filter(Boolean).join()).length();
                    """, "index.js", 1, null);
            }
        }
    }
}
