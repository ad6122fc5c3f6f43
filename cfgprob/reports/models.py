"""A method's graph for other solvers: as a Markov chain in DRN, and its decomposition in `.td`, numbered alike."""

from collections import defaultdict

import numpy as np

from cfgprob.engine.batch import Solved, pack
from cfgprob.frontends.flow import ENTRY, EXIT
from cfgprob.solver import MarkovChain, TreeDecomposition
from cfgprob.solver.formats.drn import write_drn
from cfgprob.wording import printable


def write_chain(method: Solved) -> str:
    """A statement's states have the label `line_N`, and a reward of 1."""
    flow, source, batch = method.flow, method.weights.file.source, pack([method.weights])
    labels, comments = defaultdict(list, init=[ENTRY], exit=[EXIT]), {}
    rewards = np.zeros(flow.size)
    for statement in flow.statements:
        line, column = source.locate(statement.start)
        labels[f"line_{line}"] += statement.vertices
        comments.update(dict.fromkeys(statement.vertices, f"{line}:{column} {statement.kind}"))
        rewards[statement.vertices] = 1
    taken = batch.probabilities > 0
    sources = batch.sources[taken]
    chain = MarkovChain(flow.size, sources, batch.targets[taken], batch.probabilities[taken], rewards[sources])
    chain.labels = {name: np.array(vertices, np.int32) for name, vertices in labels.items()}
    return f"// {printable(flow.id)}\n{write_drn(chain, comments)}"


def write_decomposition(method: Solved) -> str:
    flow = method.flow
    decomposition = TreeDecomposition.from_order(flow.size, flow.sources(), flow.targets, method.elimination_order())
    return f"c {printable(flow.id)}\n{decomposition.to_td()}"
