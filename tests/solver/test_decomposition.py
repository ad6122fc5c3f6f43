import random

import networkx as nx
import numpy as np
import pytest

from cfgprob.solver import SolverError, TreeDecomposition
from tests.solver import exact

SQUARE = 4, [0, 1, 2, 3], [1, 2, 3, 0]


def is_decomposition(size, edges, bags, tree_edges):
    """The definition, word for word."""
    tree = nx.MultiGraph(tree_edges)
    tree.add_nodes_from(range(len(bags)))
    homes = [[number for number, bag in enumerate(bags) if vertex in bag] for vertex in range(size)]
    return (
        nx.is_tree(tree)
        and all(home and nx.is_connected(tree.subgraph(home)) for home in homes)
        and all(any(s in bag and t in bag for bag in bags) for s, t in edges)
    )


def width_of(size, edges, order):
    graph = nx.Graph((s, t) for s, t in edges if s != t)
    graph.add_nodes_from(range(size))
    width = 0
    for vertex in order:
        around = list(graph[vertex])
        width = max(width, len(around))
        graph.add_edges_from((one, other) for one in around for other in around if one != other)
        graph.remove_node(vertex)
    return width


def random_cases(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        size = rng.randint(1, 14)
        sources, targets, _ = exact.columns(exact.random_edges(rng, size))
        yield rng, (size, sources, targets), list(zip(sources, targets, strict=True)), rng.sample(range(size), size)


def test_an_order_gives_a_decomposition_of_its_own_width():
    for _, graph, edges, order in random_cases(1, 150):
        made = TreeDecomposition.from_order(*graph, order)
        made.validate(*graph)
        assert is_decomposition(graph[0], edges, made.bags, made.edges)
        assert made.order.tolist() == order
        assert made.width == width_of(graph[0], edges, order)
        assert width_of(graph[0], edges, TreeDecomposition(made.bags, made.edges).order) <= made.width


def test_validation_agrees_with_the_definition_on_damaged_decompositions():
    verdicts = []
    for rng, graph, edges, order in random_cases(2, 400):
        made = TreeDecomposition.from_order(*graph, order)
        bags, tree = [set(bag) for bag in made.bags], made.edges
        if tree and rng.random() < 0.3:
            tree[rng.randrange(len(tree))] = (rng.randrange(len(bags)), rng.randrange(len(bags)))
        else:
            rng.choice(bags).symmetric_difference_update({rng.randrange(graph[0])})
        verdicts.append(is_decomposition(graph[0], edges, bags, tree))
        if verdicts[-1]:
            TreeDecomposition(bags, tree).validate(*graph)
        else:
            with pytest.raises(SolverError):
                TreeDecomposition(bags, tree).validate(*graph)
    assert 40 < sum(verdicts) < 360


@pytest.mark.parametrize(
    ("bags", "tree", "message"),
    [
        ([[0, 1, 2]], [], "vertex 3 is in no bag"),
        ([[0, 1, 2], [2, 3]], [(0, 1)], "no bag holds both vertex 3 and vertex 0"),
        ([[0, 1, 2], [2, 3], [0, 3]], [(0, 1), (1, 2)], "vertex 0 is in bags 2 and 0, but not in bag 1"),
        ([[0, 1, 2, 3, 9]], [], "bag 0 holds vertex 9"),
        ([[0, 1], [2, -3]], [(0, 1)], "bag 1 holds -3"),
        ([[0, 1], [2.5]], [(0, 1)], "bag 1 holds 2.5"),
        ([[0, 1, 2], [0, 2, 3]], [], "has 1 edges, not 0"),
        ([[0, 1, 2], [0, 2, 3]], [(0, 2)], "names bag 2"),
        ([[0, 1, 2], [0, 2, 3], [3]], [(0, 1), (1, 0)], "no path joins bag 0 to bag 2"),
        ([0, 1], [(0, 1)], "collections of vertices"),
    ],
)
def test_a_faulty_decomposition_is_refused_by_name(bags, tree, message):
    with pytest.raises(SolverError, match=message):
        TreeDecomposition(bags, tree).validate(*SQUARE)


def test_an_order_that_is_no_permutation_is_refused():
    with pytest.raises(SolverError, match="lacks vertex 3, and repeats vertex 1"):
        TreeDecomposition.from_order(*SQUARE, [0, 1, 1, 2])


def test_the_width_of_a_k_tree_is_found_exactly():
    rng = random.Random(3)
    for width in (1, 2, 5):
        cliques, edges = [list(range(width))], [(a, b) for a in range(width) for b in range(a)]
        for vertex in range(width, 300):
            clique = rng.choice(cliques)
            edges += [(vertex, other) for other in clique]
            cliques.append([vertex, *rng.sample(clique, width - 1)])
        found = TreeDecomposition.from_graph(300, *zip(*edges, strict=True))
        found.validate(300, *zip(*edges, strict=True))
        assert found.width == width


def test_a_wide_grid_in_random_numbering_gets_a_width_near_its_side():
    side = 150
    cells = np.random.default_rng(1).permutation(side * side).reshape(side, side)
    graph = side * side, np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    found = TreeDecomposition.from_graph(*graph)
    found.validate(*graph)
    assert side <= found.width <= 2.2 * side
