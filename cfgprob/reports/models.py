"""Writes a method's graph for other solvers: as a Markov chain in Storm's DRN, or as a tree decomposition in `.td`.

Both files number the vertices alike, so that they can be used together.
"""

import numpy as np

from cfgprob.engine.batch import Solved, pack
from cfgprob.frontends.flow import ENTRY, EXIT
from cfgprob.solver import MarkovChain, TreeDecomposition
from cfgprob.solver.formats.drn import write_drn
from cfgprob.wording import printable


def write_chain(method: Solved) -> str:
    """The vertices of a statement on line N get the label `line_N`. Their reward of 1 counts the statements run."""
    flow = method.flow
    labels = {"init": [ENTRY], "exit": [EXIT]}
    comments: dict[int, str] = {}
    rewards = np.zeros(flow.size)
    for statement in flow.statements:
        line, column = method.source.locate(statement.start)
        labels.setdefault(f"line_{line}", []).extend(statement.vertices)
        comments.update(dict.fromkeys(statement.vertices, f"{line}:{column} {statement.kind}"))
        rewards[statement.vertices] = 1

    edges = pack([method.weights])
    taken = edges.probabilities > 0
    sources = edges.sources[taken]
    chain = MarkovChain(flow.size, sources, edges.targets[taken], edges.probabilities[taken], rewards[sources])
    chain.labels = {name: np.array(vertices, np.int32) for name, vertices in labels.items()}
    return f"// {printable(flow.id)}\n{write_drn(chain, comments)}"


def write_decomposition(method: Solved) -> str:
    flow = method.flow
    decomposition = TreeDecomposition.from_order(flow.size, flow.sources(), flow.targets, method.elimination_order())
    return f"c {printable(flow.id)}\n{decomposition.to_td()}"
