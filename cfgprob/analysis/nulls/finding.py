"""How often a variable is null: at one statement, or at every dereference. docs/null.md has the model."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from cfgprob.analysis.nulls.detailing import calibrate, weigh_in_detail
from cfgprob.analysis.nulls.paths import ASSIGNED, Paths
from cfgprob.analysis.nulls.product import Product, TooLargeError, solve_products
from cfgprob.analysis.nulls.results import NullChance, NullFinding
from cfgprob.engine.locations import Location, find_statement
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.builder import FlowError
from cfgprob.frontends.effects import NOT_NULL, NULL, Effects, Use
from cfgprob.frontends.java.nulls.nullness import FileNullness, Local, Nullness
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.frontends.sites import Operand
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.results import BASES

LINKS = (16, 8, 4, 2)  # how many to try, until the product is small enough
MOST_PAIRS = 5_000  # or 10 for each vertex of a large graph


class FindNulls(Question[list[NullFinding]]):
    def answer(self, files: list[SolvedFile]) -> list[list[NullFinding]]:
        return find_nulls(files)

    def answer_type(self) -> Any:
        return list[NullFinding]


class _Suspect(NamedTuple):
    file: int
    nullness: Nullness
    weights: Weights
    local: Local


def find_nulls(files: Sequence[SolvedFile]) -> list[list[NullFinding]]:
    """For each file, the dereferences that can meet a null, in source order. The graphs need not be detailed."""
    suspects = [each for number, file in enumerate(files) for each in _find_suspects(number, file)]
    calibrate(list(dict.fromkeys(each.weights for each in suspects)))
    examined = [(each, *found) for each in suspects if (found := _examine(each))]
    numbers = iter(solve_products([(product, groups.values()) for _, product, groups in examined]))
    findings: list[list[NullFinding]] = [[] for _ in files]
    for suspect, product, groups in examined:
        paths, source = Paths(product), product.weights.file.source
        for (use, vertices), (chance, level) in zip(groups.items(), numbers, strict=False):
            if chance:
                steps = paths.to(vertices)
                cause = ASSIGNED if any(each.origin and each.outcome == ASSIGNED for each in steps) else "tested"
                where = source.path, *source.locate(use.start), product.weights.flow.id
                code = source.quote(use.start, use.end)
                findings[suspect.file].append(
                    NullFinding(*where, suspect.local.name, code, chance, BASES[level], cause, steps)
                )
    return [sorted(found, key=lambda each: (each.line, each.column)) for found in findings]


def rank(findings: Iterable[list[NullFinding]]) -> list[NullFinding]:
    """Likeliest first."""
    return sorted((each for found in findings for each in found), key=lambda each: -each.null)


def _find_suspects(number: int, file: SolvedFile) -> Iterable[_Suspect]:
    whole, source = FileNullness(file.flows), file.flows.source
    for method in file.methods:
        flow = method.flow
        if source.code.find(b"ull", flow.start, flow.end) < 0:
            continue
        nullness = Nullness(whole, flow)
        if variables := nullness.suspects():
            try:
                weights = weigh_in_detail(method.weights, nullness.flow)
            except FlowError as error:
                message = f"{flow.id} was not searched for nulls: {error.message}"
                file.problems.append(Problem(source.path, source.line(error.offset), message))
            else:
                yield from (_Suspect(number, nullness, weights, local) for local in variables)


def _examine(suspect: _Suspect) -> tuple[Product, dict[Use, list[int]]] | None:
    """Links only rule paths out, so they are looked for only if a null can meet a dereference without them."""
    _, nullness, weights, local = suspect
    effects = nullness.effects(local, 0, (), trusting=True)
    product = Product(weights, effects, _dereferences(effects))
    if not (sought := [use.start for use in _failures(product)]):
        return None
    origins = weights.origins.items()
    guessed = frozenset(it for it, origin in origins if isinstance(it, Operand) and origin.basis == Basis.ESTIMATE)
    for links in LINKS:
        effects = nullness.effects(local, links, sought, True, guessed)
        try:
            product = Product(weights, effects, _dereferences(effects), _room(weights))
        except TooLargeError:
            continue
        break
    return (product, groups) if (groups := _failures(product)) else None


def _room(weights: Weights) -> int:
    return max(MOST_PAIRS, 10 * weights.flow.size)


def _is_sought(action: object) -> bool:
    return isinstance(action, Use) and action.slot == 0 and not action.deliberate


def _dereferences(effects: Effects) -> set[int]:
    return {vertex for vertex, actions in effects.actions.items() if any(map(_is_sought, actions))}


def _failures(product: Product) -> dict[Use, list[int]]:
    groups: dict[Use, list[int]] = {}
    for vertex, use in product.failures.items():
        if _is_sought(use):
            groups.setdefault(use, []).append(vertex)
    return groups


def ask_null(file: SolvedFile, place: Location, name: str) -> NullChance:
    """The state of one variable on reaching one statement. Nothing is taken on trust."""
    method, statement = find_statement(file, place)
    source, nullness = file.flows.source, Nullness(FileNullness(file.flows), method.flow)
    line, column = source.locate(statement.start)
    visible = nullness.visible_at(statement.start)
    if name not in visible:
        raise InputError(source.path, line, _not_in_scope(name, list(visible)))
    try:
        weights = weigh_in_detail(method.weights, nullness.flow)
    except FlowError as error:
        raise InputError(source.path, source.line(error.offset), error.message) from None
    calibrate([weights])
    goals = set(weights.flow.statements[method.flow.statements.index(statement)].vertices)
    for links in (*LINKS, 0):
        try:
            effects = nullness.effects(visible[name], links, [statement.start], trusting=False)
            product = Product(weights, effects, goals, _room(weights) if links else float("inf"))
        except TooLargeError:
            continue
        break
    arrivals = [number for number, (at, _) in enumerate(product.pairs) if at in goals]
    groups = [[it for it in arrivals if product.pairs[it][1][0] is value] for value in (NULL, None, NOT_NULL)]
    solved = iter(solve_products([(product, [group]) for group in (*groups, arrivals) if group]))
    numbers = [next(solved) if group else (0.0, 0) for group in (*groups, arrivals)]
    basis = BASES[max(level for _, level in numbers)]
    null, unknown, not_null, reach = (chance for chance, _ in numbers)
    where, steps = (source.path, line, column, method.flow.id), Paths(product).to(groups[0])
    return NullChance(*where, name, null, unknown, not_null, reach, basis, steps, file.problems)


def _not_in_scope(name: str, visible: list[str]) -> str:
    nearest = get_close_matches(name, visible, 5, 0)
    remedy = f"The nearest names are {', '.join(nearest)}" if nearest else "There is none at all"
    return f"no local variable or parameter `{name}` is in scope where this statement starts. {remedy}"
