"""A method's graph as people want to see it: statements and tests, without the vertices that only join them."""

from typing import NamedTuple

from cfgprob.analysis.solving import Solved
from frontends.flow import ENTRY, EXIT, UNCAUGHT, Condition, Statement
from profiles.model import Basis

_THROWS = "throws?"
_WORD_ONLY = frozenset({"if", "while", "do", "for", "foreach", "switch", "try", "synchronized", "assert"})


class Box(NamedTuple):
    vertex: int
    shape: str  # end, statement, branch, or throws: a branch that is shown only where it has two ways
    text: str
    line: int | None
    statement: Statement | None = None


class Arrow(NamedTuple):
    source: int
    target: int
    outcome: str  # empty unless the source is a branch
    probability: float
    basis: Basis


def draw(method: Solved) -> tuple[list[Box], list[Arrow]]:
    boxes, outcomes = _label(method)
    flow, weights = method.flow, method.weights
    starts = [ENTRY]
    for statement in flow.statements:  # of a `finally`, not the copies for ways out that nothing takes
        starts += [vertex for vertex in statement.vertices if method.reach[vertex]] or statement.vertices[:1]
    arrows, shown = [], dict[int, Box]()
    for vertex in starts:  # which grows, by all that they lead to
        if vertex in shown:
            continue
        shown[vertex] = boxes[vertex]
        for edge, outcome in enumerate(
            outcomes.get(vertex, [""])[: flow.first[vertex + 1] - flow.first[vertex]], flow.first[vertex]
        ):
            if (probability := weights.probabilities[edge]) or boxes[vertex].shape != "throws":
                starts.append(_follow(method, flow.targets[edge], boxes))
                arrows.append(Arrow(vertex, starts[-1], outcome, probability, Basis(weights.levels[vertex])))
    return [shown[vertex] for vertex in sorted(shown)], sorted(arrows, key=lambda arrow: arrow.source)


def _follow(method: Solved, vertex: int, boxes: dict[int, Box]) -> int:
    """Past joins, and past steps that have only one way on."""
    flow, passed = method.flow, set[int]()
    while (vertex not in boxes or boxes[vertex].shape == "throws") and vertex not in passed:
        edges = [e for e in range(flow.first[vertex], flow.first[vertex + 1]) if method.weights.probabilities[e]]
        if len(edges) > 1:
            break
        passed.add(vertex)
        vertex = flow.targets[edges[0]]
    boxes.setdefault(vertex, Box(vertex, "statement", "(for ever)", None))
    return vertex


def _label(method: Solved) -> tuple[dict[int, Box], dict[int, list[str]]]:
    flow, source = method.flow, method.weights.file.source
    boxes = {ENTRY: Box(ENTRY, "end", "entry", None), EXIT: Box(EXIT, "end", "exit", None)}
    outcomes: dict[int, list[str]] = {}

    def branch(vertices: list[int], text: str, start: int, names: list[str]) -> None:
        for vertex in vertices:
            boxes[vertex], outcomes[vertex] = (
                Box(vertex, "throws" if text == _THROWS else "branch", text, source.line(start)),
                names,
            )

    for statement in flow.statements:
        plain = statement.kind in _WORD_ONLY
        text = statement.kind if plain else source.quote(statement.start, statement.end).removesuffix(" {...}")
        boxes.update(
            (each, Box(each, "statement", text, source.line(statement.start), statement)) for each in statement.vertices
        )
    for site in flow.branches:
        if isinstance(site, Condition):
            branch(list(site.gates), "assertions", site.start, ["on", "off"])
            for operand in site.operands:
                text = ("more in " if site.kind == "foreach" else "") + source.quote(operand.start, operand.end)
                branch(operand.first_vertices + operand.vertices, text, operand.start, ["true", "false"])
        else:
            for stage in site.stages:
                names = [", ".join(site.cases[number].labels) for number in stage.cases]
                branch(stage.vertices, source.quote(site.start, site.end), site.start, [*names, "other"])
    for attempt in flow.tries:
        branch(attempt.vertices, _THROWS, attempt.statement.start, [*(h.types[0] for h in attempt.handlers), "other"])
    for step in flow.steps:
        caught = ["exception", *(each.types[0] for each in step.within.all_handlers())] if step.within else []
        branch(step.vertices, _THROWS, step.start, ["no", *caught, UNCAUGHT])
    return boxes, outcomes
