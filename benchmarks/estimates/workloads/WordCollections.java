import java.util.*;
import com.google.common.base.*;
import com.google.common.cache.*;
import com.google.common.collect.*;
import com.google.common.graph.*;
import com.google.common.hash.*;
import com.google.common.io.BaseEncoding;
import com.google.common.util.concurrent.*;

class WordCollections {
    public static void main(String[] args) throws Exception {
        Multiset<String> counts = TreeMultiset.create();
        SetMultimap<String, String> index = LinkedHashMultimap.create();
        Table<String, Integer, Integer> table = HashBasedTable.create();
        BiMap<String, Integer> ids = HashBiMap.create();
        RangeSet<Integer> ranges = TreeRangeSet.create();
        MinMaxPriorityQueue<Integer> least = MinMaxPriorityQueue.maximumSize(50).create();
        MutableGraph<String> graph = GraphBuilder.directed().allowsSelfLoops(true).build();
        var seen = BloomFilter.create(Funnels.stringFunnel(Charsets.UTF_8), 5000);
        LoadingCache<String, String> cache = CacheBuilder.newBuilder().maximumSize(500).expireAfterWrite(java.time.Duration.ofMinutes(5))
            .build(CacheLoader.from(word -> CaseFormat.LOWER_CAMEL.to(CaseFormat.UPPER_UNDERSCORE, word)));
        var pool = MoreExecutors.listeningDecorator(java.util.concurrent.Executors.newFixedThreadPool(2));
        var digests = new ArrayList<ListenableFuture<String>>();
        for (var line : Inputs.lines(60)) {
            var words = ImmutableList.copyOf(Splitter.on(CharMatcher.anyOf(" .,;(){}")).omitEmptyStrings().trimResults().split(line));
            for (var word : words) {
                counts.add(word);
                index.put(cache.get(word), line);
                table.put(word, line.length(), words.size());
                if (seen.put(word)) ids.forcePut(word, ids.size());
                graph.putEdge(words.get(0), word);
            }
            least.add(line.hashCode());
            ranges.add(Range.closedOpen(line.hashCode() % 9999, line.hashCode() % 9999 + words.size()));
            Joiner.on(' ').join(Sets.intersection(ImmutableSet.copyOf(words), ImmutableSortedSet.copyOf(Iterables.limit(words, 3))));
            if (words.size() > 12) digests.add(Futures.transform(pool.submit(() -> Hashing.sha256().hashUnencodedChars(line)), it -> BaseEncoding.base64().encode(it.asBytes()), pool));
        }
        Futures.allAsList(digests).get();
        pool.shutdown();
        for (var word : Ordering.natural().greatestOf(Multisets.copyHighestCountFirst(counts).elementSet(), 200)) {
            Graphs.reachableNodes(graph, word);
            counts.remove(word, 2);
            ids.remove(word);
        }
        Maps.difference(ImmutableMap.copyOf(ids), Maps.filterValues(ids, it -> it % 3 > 0)).toString();
        ImmutableSetMultimap.copyOf(index).inverse();
        ImmutableTable.copyOf(table).column(40).toString();
    }
}
