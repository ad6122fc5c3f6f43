import networkx as nx
import pytest
from networkx.algorithms.approximation import treewidth_min_fill_in

from cfgprob.solver import MDP, MarkovChain, SolverError, TreeDecomposition
from tests.solver.test_decomposition import is_decomposition, random_cases


def bets():
    graph = nx.DiGraph([("start", "safe"), ("start", "bold")])
    graph.add_weighted_edges_from([("safe", "won", 0.5), ("safe", "lost", 0.5)], "p")
    graph.add_weighted_edges_from([("bold", "won", 0.25), ("bold", "start", 0.75)], "p")
    graph.nodes["start"]["controlled"] = True
    return graph


def test_named_nodes_are_numbered_in_order_and_a_networkx_decomposition_is_used():
    graph = bets()
    width, tree = treewidth_min_fill_in(graph.to_undirected())
    mdp = MDP.from_networkx(graph, "p", decomposition=tree)
    values = mdp.hitting_probabilities([list(graph).index("won")], minimize=True).values
    assert dict(zip(graph, values, strict=True)) == {"start": 0.5, "safe": 0.5, "bold": 0.625, "won": 1, "lost": 0}
    assert mdp.decomposition.width == width


def test_numbered_nodes_keep_their_numbers():
    assert MarkovChain.from_networkx(nx.DiGraph([(2, 0), (0, 1)])).hitting_probabilities([0]).tolist() == [1, 0, 1]


def test_parallel_edges_rewards_and_control_survive_a_round_trip():
    mdp = MDP(3, [0, 0, 1, 1], [1, 1, 0, 2], [1, 1, 0.25, 0.75], [True, False, False], [1, -2, 3, 4])
    back = MDP.from_networkx(mdp.to_networkx())
    for name in ("sources", "targets", "probabilities", "controlled", "rewards"):
        assert getattr(back, name).tolist() == getattr(mdp, name).tolist()


def test_a_decomposition_with_repeated_bags_is_still_one_in_networkx():
    for rng, graph, edges, order in random_cases(5, 60):
        made = TreeDecomposition.from_order(*graph, order)
        twin = rng.randrange(len(made.bags))
        tree = TreeDecomposition([*made.bags, made.bags[twin]], [(twin, len(made.bags)), *made.edges]).to_networkx()
        back = TreeDecomposition.from_networkx(tree)
        assert is_decomposition(graph[0], edges, back.bags, back.edges)
        assert back.width == made.width


def test_faults_are_named_by_node():
    graph = bets()
    with pytest.raises(SolverError, match="from node 'start' to node 'safe' has no attribute 'p'"):
        MarkovChain.from_networkx(graph, "p")
    with pytest.raises(SolverError, match="must be a networkx DiGraph"):
        MDP.from_networkx(graph.to_undirected(), "p")
    graph["safe"]["won"]["p"] = 0.4
    with pytest.raises(SolverError, match=r"out of node 'safe' sum to 0\.9"):
        MDP.from_networkx(graph, "p")
