"""Turns networkx graphs into plain lists, and arrays into networkx graphs.

networkx is optional, so it is imported only when a graph has to be made. Its *nodes* may be any objects, whereas the
solver's *vertices* are numbers. Nodes that are the numbers 0 to n − 1 keep their numbers. Otherwise vertex i is
`list(graph)[i]`.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

from cfgprob.solver.errors import DecompositionError, SolverError
from cfgprob.solver.formats.arrays import ModelArrays


class GraphLists(NamedTuple):
    """The arguments for a model's constructor, as read from a graph. The constructor checks the numbers."""

    size: int
    sources: list[int]
    targets: list[int]
    probabilities: list[Any]  # one for each edge
    rewards: list[Any]  # one for each edge
    controlled: list[bool]  # one for each vertex


def read_graph(graph: Any, probability: str, reward: str, controlled: str | None = None) -> GraphLists:
    """Read the attributes of these names. Without a name for `controlled`, no vertex is controlled.

    An edge needs no probability if it is the only one out of its node, or if that node is controlled.
    """
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise SolverError("the graph must be a networkx DiGraph or MultiDiGraph")
    vertex_of = _number_nodes(graph)
    flags = [controlled is not None and bool(graph.nodes[node].get(controlled)) for node in vertex_of]
    lists = GraphLists(len(vertex_of), sources=[], targets=[], probabilities=[], rewards=[], controlled=flags)
    for source, target, attributes in graph.edges(data=True):
        if probability not in attributes and not flags[vertex_of[source]] and graph.out_degree(source) > 1:
            raise SolverError(f"the edge from node {source!r} to node {target!r} has no attribute {probability!r}")
        lists.sources.append(vertex_of[source])
        lists.targets.append(vertex_of[target])
        lists.probabilities.append(attributes.get(probability, 1))
        lists.rewards.append(attributes.get(reward, 0))
    return lists


@contextmanager
def naming_nodes(graph: Any) -> Iterator[None]:
    """Reword a `SolverError` from the block to name the graph's nodes: "vertex 0" becomes "node 'start'"."""
    try:
        yield
    except SolverError as error:
        names = {f"vertex {vertex}": f"node {node!r}" for node, vertex in _number_nodes(graph).items()}
        message = re.sub(r"vertex \d+", lambda phrase: names.get(phrase[0], phrase[0]), str(error))
        raise type(error)(message) from None


def write_graph(model: ModelArrays, mark_controlled: bool) -> Any:
    """Return a `MultiDiGraph` with `probability` and `reward` on its edges, and if asked `controlled` on its nodes."""
    graph = _import_networkx().MultiDiGraph()
    graph.add_nodes_from(range(model.size))
    if mark_controlled:
        for vertex, is_controlled in enumerate(model.controlled.tolist()):
            graph.nodes[vertex]["controlled"] = is_controlled
    columns = [column.tolist() for column in (model.sources, model.targets, model.probabilities, model.rewards)]
    for source, target, probability, reward in zip(*columns, strict=True):
        graph.add_edge(source, target, probability=probability, reward=reward)
    return graph


def read_tree(tree: Any, graph: Any) -> tuple[list[Any], list[tuple[int, int]]]:
    """Return the bags and the edges of a tree decomposition. If `graph` is given, its nodes become vertices."""
    if not hasattr(tree, "nodes") or not all(isinstance(bag, frozenset | tuple) for bag in tree):
        raise DecompositionError("the tree must be a networkx graph whose nodes are frozensets of vertices")
    bags = list(tree)
    index_of = {bag: index for index, bag in enumerate(bags)}
    edges = [(index_of[one], index_of[other]) for one, other in tree.edges()]
    if graph is None:
        return bags, edges
    vertex_of = _number_nodes(graph)
    for index, bag in enumerate(bags):
        for node in bag:
            if node not in vertex_of:
                raise DecompositionError(f"bag {index} holds {node!r}, which is no node of the graph")
    return [[vertex_of[node] for node in bag] for bag in bags], edges


def write_tree(bags: Sequence[Sequence[int]], edges: Sequence[tuple[int, int]]) -> Any:
    """Return a tree decomposition as a graph whose nodes are frozensets.

    networkx names a bag by its contents, so two equal bags would become one node and could close a cycle. To prevent
    that, a bag that lies within its neighbour is merged into it.
    """
    networkx = _import_networkx()
    contents = [frozenset(bag) for bag in bags]
    merged_into = networkx.utils.UnionFind()
    for one, other in edges:
        one_bag, other_bag = contents[merged_into[one]], contents[merged_into[other]]
        if one_bag <= other_bag or other_bag <= one_bag:
            merged_into.union(one, other)
            contents[merged_into[one]] = one_bag | other_bag
    tree = networkx.Graph()
    tree.add_nodes_from(contents[merged_into[bag]] for bag in range(len(bags)))
    for one, other in edges:
        if merged_into[one] != merged_into[other]:
            tree.add_edge(contents[merged_into[one]], contents[merged_into[other]])
    return tree


def _number_nodes(graph: Any) -> dict[Hashable, int]:
    """Return the vertex of each node, in the order of the vertices."""
    if set(graph) == set(range(len(graph))):
        return {node: node for node in range(len(graph))}
    return {node: vertex for vertex, node in enumerate(graph)}


def _import_networkx() -> Any:
    try:
        return import_module("networkx")
    except ImportError:
        raise ImportError("this needs networkx: pip install 'cfgprob[networkx]'") from None
