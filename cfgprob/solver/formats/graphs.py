"""Models and decompositions to and from networkx, which is imported only to make a graph.

Nodes that are the numbers 0 to n − 1 keep their numbers. Otherwise vertex i is `list(graph)[i]`.
"""

import re
from collections.abc import Hashable
from importlib import import_module
from typing import Any

from cfgprob.solver.chain import MarkovChain
from cfgprob.solver.decomposition import TreeDecomposition
from cfgprob.solver.errors import DecompositionError, SolverError
from cfgprob.solver.mdp import MDP
from cfgprob.solver.model import Model


def read_chain(graph: Any, probability: str, reward: str, decomposition: Any) -> MarkovChain:
    chain: MarkovChain = _build(MarkovChain, graph, probability, reward, None, decomposition)
    return chain


def read_mdp(graph: Any, probability: str, reward: str, controlled: str, decomposition: Any) -> MDP:
    mdp: MDP = _build(MDP, graph, probability, reward, controlled, decomposition)
    return mdp


def _build(kind: Any, graph: Any, probability: str, reward: str, controlled: str | None, decomposition: Any) -> Any:
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise SolverError("the graph must be a networkx DiGraph or MultiDiGraph")
    numbers = _number_nodes(graph)
    chooses = {node: controlled is not None and bool(graph.nodes[node].get(controlled)) for node in numbers}
    edges = list(graph.edges(data=True))
    for source, target, data in edges:
        if probability not in data and not chooses[source] and graph.out_degree(source) > 1:
            raise SolverError(f"the edge from node {source!r} to node {target!r} has no attribute {probability!r}")
    columns = {
        "sources": [numbers[source] for source, _, _ in edges],
        "targets": [numbers[target] for _, target, _ in edges],
        "probabilities": [data.get(probability, 1) for _, _, data in edges],
        "rewards": [data.get(reward, 0) for _, _, data in edges],
    }
    if controlled is not None:
        columns["controlled"] = list(chooses.values())
    if hasattr(decomposition, "nodes"):
        decomposition = read_decomposition(decomposition, graph)
    try:
        return kind(len(numbers), **columns, decomposition=decomposition)
    except SolverError as error:
        names = {str(number): f"node {node!r}" for node, number in numbers.items()}
        raise type(error)(re.sub(r"vertex (\d+)", lambda found: names.get(found[1], found[0]), str(error))) from None


def write_model(model: Model) -> Any:
    graph = _networkx().MultiDiGraph()
    graph.add_nodes_from(range(model.size))
    if isinstance(model, MDP):
        graph.add_nodes_from((vertex, {"controlled": own}) for vertex, own in enumerate(model.controlled.tolist()))
    columns = model.sources, model.targets, model.probabilities, model.rewards
    for source, target, probability, reward in zip(*(column.tolist() for column in columns), strict=True):
        graph.add_edge(source, target, probability=probability, reward=reward)
    return graph


def read_decomposition(tree: Any, graph: Any) -> TreeDecomposition:
    if not hasattr(tree, "nodes") or not all(isinstance(bag, frozenset | tuple) for bag in tree):
        raise DecompositionError("the tree must be a networkx graph whose nodes are frozensets of vertices")
    bags = list(tree)
    places = {bag: index for index, bag in enumerate(bags)}
    if graph is not None:
        numbers = _number_nodes(graph)
        for index, bag in enumerate(bags):
            if strangers := [node for node in bag if node not in numbers]:
                raise DecompositionError(f"bag {index} holds {strangers[0]!r}, which is no node of the graph")
        bags = [[numbers[node] for node in bag] for bag in bags]
    return TreeDecomposition(bags, [(places[one], places[other]) for one, other in tree.edges()])


def write_decomposition(decomposition: TreeDecomposition) -> Any:
    """networkx names a bag by its contents, so a bag that lies within its neighbour is merged into it."""
    networkx, bags = _networkx(), [frozenset(bag) for bag in decomposition.bags]
    merged = networkx.utils.UnionFind()
    for edge in decomposition.edges:
        one, other = (bags[merged[end]] for end in edge)
        if one <= other or other <= one:
            merged.union(*edge)
            bags[merged[edge[0]]] = one | other
    tree = networkx.Graph()
    tree.add_nodes_from(bags[merged[bag]] for bag in range(len(bags)))
    tree.add_edges_from((bags[merged[a]], bags[merged[b]]) for a, b in decomposition.edges if merged[a] != merged[b])
    return tree


def _number_nodes(graph: Any) -> dict[Hashable, int]:
    nodes = range(len(graph)) if set(graph) == set(range(len(graph))) else graph
    return {node: number for number, node in enumerate(nodes)}


def _networkx() -> Any:
    try:
        return import_module("networkx")
    except ImportError:
        raise ImportError("this needs networkx: pip install 'cfgprob[networkx]'") from None
