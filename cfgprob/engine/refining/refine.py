"""Writes the corrected numbers into a solved method, where every analysis and report finds them."""

from cfgprob.engine.batch import Solved
from cfgprob.engine.refining.cleanups import correct_endings, find_pooled
from cfgprob.engine.refining.figures import AllFigures
from cfgprob.engine.refining.statements import Refinement
from cfgprob.engine.refining.whatif import carry_over
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.matching.outline import Outline


def refine(method: Solved, recorded: Solved | None = None) -> None:
    """Correct a method. `recorded` is the same method as it was counted, if its probabilities were changed since."""
    if not _may_be_wrong(method):
        return
    outline = Outline(method.flow)
    if recorded:
        counted = Refinement(recorded, outline).figures
        before, after = (Refinement(each, outline, use_counts=False).figures for each in (recorded, method))
        _write(method, carry_over(outline, counted, before, after), {})
        return
    refinement = Refinement(method, outline)
    if refinement.counted_visits:
        correct_endings(method, outline, refinement.counted_visits, refinement.pooled)
    _write(method, refinement.figures, refinement.counted_visits)


def _may_be_wrong(method: Solved) -> bool:
    if method.reach != method.visits or any(reach != visits for reach, visits, _ in method.copied.values()):
        return True  # Something can repeat.
    return bool(find_pooled(method))


def _write(method: Solved, figures: AllFigures, counted_visits: dict[int, float]) -> None:
    chain_numbers = {statement: method.numbers(statement) for statement in figures}
    for vertex, visits in counted_visits.items():
        can_repeat = method.reach[vertex] != method.visits[vertex]
        method.reach[vertex] = min(visits, method.reach[vertex] if can_repeat else 1.0)
        method.visits[vertex] = visits
        method.bases[vertex] = min(method.bases[vertex], Basis.PROFILE)

    approximate = set()
    method.chain_reach = {}
    for statement, (reach, visits, exact) in figures.items():
        chain_reach, _, basis = chain_numbers[statement]
        if all(vertex in counted_visits for vertex in statement.vertices):
            basis = min(basis, Basis.PROFILE)
        if not exact and basis in (Basis.PROFILE, Basis.COVERAGE):
            approximate.add(statement)
        if reach != chain_reach:
            method.chain_reach[statement] = chain_reach
        if len(statement.vertices) == 1:
            method.reach[statement.vertices[0]] = reach
            method.visits[statement.vertices[0]] = visits
        else:
            method.copied[statement] = reach, visits, basis
            for vertex in statement.vertices:
                method.reach[vertex] = min(method.reach[vertex], reach)
    method.approximate = frozenset(approximate)
