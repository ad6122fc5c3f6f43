"""A method's graph as people want to see it: statements and tests, without the vertices that only join them."""

from typing import NamedTuple

from cfgprob.analysis.decisions import IndependentTest, find_independent_tests
from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import ENTRY, EXIT
from cfgprob.frontends.sites import UNCAUGHT, Condition, Statement
from cfgprob.profiles.format.model import Basis

_THROWS = "throws?"
_BASES = tuple(Basis)
_WORD_ONLY = frozenset({"if", "while", "do", "for", "foreach", "switch", "try", "synchronized", "assert"})


class Box(NamedTuple):
    vertex: int
    shape: str  # end, statement, branch, or throws: a branch that is shown only where it has two ways
    text: str
    start: int | None  # in `Source.code`
    statement: Statement | None = None


class Arrow(NamedTuple):
    source: int
    target: int
    outcome: str  # empty unless the source is a branch
    probability: float
    basis: Basis


def draw(method: Solved) -> tuple[list[Box], list[Arrow]]:
    boxes, outcomes = _label(method)
    whole, fitted = _join_operands(method, boxes)
    starts = [ENTRY]
    for statement in method.flow.statements:  # of a `finally`, not the copies for ways out that nothing takes
        starts += [vertex for vertex in statement.vertices if method.reach[vertex]] or statement.vertices[:1]
    arrows, shown = list[Arrow](), dict[int, Box]()
    for vertex in starts:  # which grows, by all that they lead to
        if vertex not in shown:
            shown[vertex] = boxes[vertex]
            leaving = whole.get(vertex) or _leave(method, vertex, outcomes.get(vertex, [""]), boxes, vertex in fitted)
            arrows += leaving
            starts += [arrow.target for arrow in leaving]
    return [shown[vertex] for vertex in sorted(shown)], sorted(arrows, key=lambda arrow: arrow.source)


def _leave(method: Solved, vertex: int, outcomes: list[str], boxes: dict[int, Box], fitted: bool) -> list[Arrow]:
    flow, weights = method.flow, method.weights
    basis = Basis.ESTIMATE if fitted else _BASES[weights.bases[vertex]]
    return [
        Arrow(vertex, _follow(method, flow.targets[edge], boxes), outcome, weights.probabilities[edge], basis)
        for edge, outcome in zip(
            range(flow.edge_offsets[vertex], flow.edge_offsets[vertex + 1]), outcomes, strict=False
        )
        if weights.probabilities[edge] or boxes[vertex].shape != "throws"
    ]


def _join_operands(method: Solved, boxes: dict[int, Box]) -> tuple[dict[int, list[Arrow]], set[int]]:
    """What has one probability is one box, as the probabilities of its operands are only fitted.

    Returns the arrows of those boxes; and the operands that stay apart, as something between them branches too.
    """
    weights, whole, fitted = method.weights, dict[int, list[Arrow]](), set[int]()
    for condition in method.flow.branches:
        for coin in find_independent_tests(weights, condition) if isinstance(condition, Condition) else ():
            site = coin.site
            if not isinstance(site, Condition) or (len(site.operands) == 1 and not site.operands[0].negated):
                continue
            chance, text = coin.probability(weights), weights.file.source.quote(site.start, site.end)
            for copy, entry in enumerate(coin.vertices(coin.first_operand)):
                vertices = [coin.vertices(operand)[copy] for operand in coin.operands]
                if not (ends := _find_ends(method, coin, vertices, boxes)):
                    fitted.update(each for each in vertices if len(vertices) > 1 and weights.bases[each])
                    continue
                basis = _BASES[max(weights.bases[each] for each in vertices)]
                boxes[entry] = Box(entry, "branch", text, site.start)
                whole[entry] = [
                    Arrow(entry, ends[0], "true", chance.true, basis),
                    Arrow(entry, ends[1], "false", chance.false, basis),
                ]
    return whole, fitted


def _find_ends(
    method: Solved, coin: IndependentTest, vertices: list[int], boxes: dict[int, Box]
) -> tuple[int, int] | None:
    """Where one copy of a coin leads when true and when false, if it leads nowhere else."""
    flow = method.flow
    ends: dict[bool | None, set[int]] = {True: set(), False: set(), None: set()}
    for operand, vertex in zip(coin.operands, vertices, strict=True):
        for way in (0, 1):
            ends[coin.decide(operand, way)].add(_follow(method, flow.targets[flow.edge_offsets[vertex] + way], boxes))
    if len(ends[True]) == len(ends[False]) == 1 and ends[None].issubset(vertices):
        return ends[True].pop(), ends[False].pop()
    return None


def _follow(method: Solved, vertex: int, boxes: dict[int, Box]) -> int:
    """Past joins, and past steps that have only one way on."""
    flow, passed = method.flow, set[int]()
    while (vertex not in boxes or boxes[vertex].shape == "throws") and vertex not in passed:
        edges = [
            e
            for e in range(flow.edge_offsets[vertex], flow.edge_offsets[vertex + 1])
            if method.weights.probabilities[e]
        ]
        if len(edges) > 1:
            break
        passed.add(vertex)
        vertex = flow.targets[edges[0]]
    if vertex not in boxes:
        boxes[vertex] = Box(vertex, "statement", "(for ever)", None)
    return vertex


def _label(method: Solved) -> tuple[dict[int, Box], dict[int, list[str]]]:
    flow, source = method.flow, method.weights.file.source
    boxes = {ENTRY: Box(ENTRY, "end", "entry", None), EXIT: Box(EXIT, "end", "exit", None)}
    outcomes: dict[int, list[str]] = {}

    def branch(vertices: list[int], text: str, start: int, names: list[str]) -> None:
        for vertex in vertices:
            boxes[vertex], outcomes[vertex] = (
                Box(vertex, "throws" if text == _THROWS else "branch", text, start),
                names,
            )

    for statement in flow.statements:
        plain = statement.kind in _WORD_ONLY
        text = statement.kind if plain else source.quote(statement.start, statement.end).removesuffix(" {...}")
        boxes.update((each, Box(each, "statement", text, statement.start, statement)) for each in statement.vertices)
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
    for step in flow.throw_points:
        caught = ["exception", *(each.types[0] for each in step.within.all_handlers())] if step.within else []
        branch(step.vertices, _THROWS, step.start, ["no", *caught, UNCAUGHT])
    return boxes, outcomes
