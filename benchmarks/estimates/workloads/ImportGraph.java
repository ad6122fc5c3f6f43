import java.nio.file.*;
import java.util.*;
import org.jgrapht.*;
import org.jgrapht.alg.clique.*;
import org.jgrapht.alg.color.*;
import org.jgrapht.alg.connectivity.*;
import org.jgrapht.alg.cycle.*;
import org.jgrapht.alg.flow.*;
import org.jgrapht.alg.matching.*;
import org.jgrapht.alg.scoring.*;
import org.jgrapht.alg.shortestpath.*;
import org.jgrapht.alg.spanning.*;
import org.jgrapht.graph.*;
import org.jgrapht.traverse.*;

class ImportGraph {
    public static void main(String[] args) throws Exception {
        var directed = new SimpleDirectedWeightedGraph<String, DefaultWeightedEdge>(DefaultWeightedEdge.class);
        var plain = new SimpleWeightedGraph<String, DefaultWeightedEdge>(DefaultWeightedEdge.class);
        for (var it : Inputs.summaries(200)) for (var other : it.getImports()) {
            Graphs.addEdgeWithVertices(directed, it.getName(), other, other.length());
            Graphs.addEdgeWithVertices(plain, it.getName(), other, other.length());
        }
        var names = List.copyOf(plain.vertexSet());
        for (int i = 1; i < 25; i++) {
            String from = names.get(i), to = names.get(i * 7);
            new DijkstraShortestPath<>(directed).getPaths(from).getPath(to);
            new BidirectionalDijkstraShortestPath<>(plain).getPath(from, to);
            new BellmanFordShortestPath<>(directed).getPath(from, to);
            new YenKShortestPath<>(plain).getPaths(from, to, 3);
            new PushRelabelMFImpl<>(plain).getMaximumFlow(from, to);
            new DepthFirstIterator<>(directed, from).forEachRemaining(String::length);
        }
        new KosarajuStrongConnectivityInspector<>(directed).getCondensation();
        new BiconnectivityInspector<>(plain).getBlocks();
        new CycleDetector<>(directed).findCycles();
        new PageRank<>(directed).getScores();
        new BetweennessCentrality<>(directed).getScores();
        new KruskalMinimumSpanningTree<>(plain).getSpanningTree();
        new SaturationDegreeColoring<>(plain).getColoring();
        new DegeneracyBronKerboschCliqueFinder<>(plain).forEach(Set::size);
        new SparseEdmondsMaximumCardinalityMatching<>(plain).getMatching();
        GraphTests.isPlanar(plain);
        GraphTests.isChordal(plain);
    }
}
