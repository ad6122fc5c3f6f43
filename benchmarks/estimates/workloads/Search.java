import java.util.*;
import org.apache.lucene.analysis.standard.*;
import org.apache.lucene.document.*;
import org.apache.lucene.index.*;
import org.apache.lucene.search.*;
import org.apache.lucene.store.*;

class Search {
    public static void main(String[] args) throws Exception {
        var folder = new NIOFSDirectory(Inputs.scratch());
        try (var writer = new IndexWriter(folder, new IndexWriterConfig(new StandardAnalyzer()).setMaxBufferedDocs(900))) {
            int id = 0;
            for (var line : Inputs.lines(150)) {
                var document = new Document();
                document.add(new StringField("id", "" + id++, Field.Store.YES));
                document.add(new TextField("text", line, Field.Store.YES));
                document.add(new IntPoint("length", line.length()));
                document.add(new NumericDocValuesField("length", line.length()));
                writer.addDocument(document);
                if (id % 97 == 0) writer.deleteDocuments(new Term("id", "" + id / 2));
            }
        }
        try (var reader = DirectoryReader.open(folder)) {
            var searcher = new IndexSearcher(reader);
            for (var word : "json return public string value node the reader null type".split(" ")) {
                var term = new Term("text", word);
                var both = new BooleanQuery.Builder().add(new TermQuery(term), BooleanClause.Occur.MUST).add(IntPoint.newRangeQuery("length", 20, 60), BooleanClause.Occur.FILTER);
                var either = new BooleanQuery.Builder().add(new TermQuery(term), BooleanClause.Occur.SHOULD).add(new TermQuery(new Term("text", "if")), BooleanClause.Occur.SHOULD);
                for (var query : List.of(new TermQuery(term), new PrefixQuery(term), new FuzzyQuery(term), new PhraseQuery("text", "the", word), new RegexpQuery(new Term("text", word + ".*(er|ion)")), both.build(), either.build())) {
                    for (var hit : searcher.search(query, 10).scoreDocs) searcher.doc(hit.doc);
                    searcher.search(query, 10, new Sort(new SortField("length", SortField.Type.LONG)));
                }
            }
        }
    }
}
