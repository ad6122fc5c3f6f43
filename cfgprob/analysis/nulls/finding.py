"""Answers the two questions about nulls, for `cfgprob null`, `cfgprob check` and the Python functions.

`find_nulls` lists every dereference that can meet a null. `ask_null` tells how often one variable is null at one
statement. Both take one variable at a time: the front end says what the method does to it, `product.py` combines that
with the method's probabilities, and the solver gives the probability of arriving with a null.
"""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from cfgprob.analysis.nulls.detailing import calibrate, weigh_in_detail
from cfgprob.analysis.nulls.paths import ASSIGNED, Paths
from cfgprob.analysis.nulls.product import Product, Reach, TooLargeError, solve_products
from cfgprob.analysis.nulls.results import NullChance, NullFinding, NullStep
from cfgprob.engine.locations import Location, find_statement
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.builder import FlowError
from cfgprob.frontends.effects import ASKED, NOT_NULL, NULL, Assign, Effects, Use
from cfgprob.frontends.java.nulls.nullness import FileNullness, Local, Nullness
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.results import BASES

# A link ties tests together that depend on one another (see `frontends/java/nulls/links.py`). More links rule out more
# impossible paths, but each can double the product. These numbers of links are tried until the product is small enough.
LINKS = (16, 8, 4, 2)
MOST_PAIRS = 5_000  # keeps the work for one variable to a fraction of a second
MOST_PAIRS_PER_VERTEX = 10  # the limit for a graph so large that this allows more

_NAMES_SUGGESTED = 5


class FindNulls(Question[list[NullFinding]]):
    """The search for nulls, as a question that `Run` can put to every file."""

    def answer(self, files: list[SolvedFile]) -> list[list[NullFinding]]:
        return find_nulls(files)

    def answer_type(self) -> Any:
        return list[NullFinding]


class _Suspect(NamedTuple):
    """A variable that may be null where it is dereferenced."""

    file: int  # the position of its file among those that are searched
    nullness: Nullness
    weights: Weights  # the probabilities of its method's detailed graph
    local: Local


class _Examined(NamedTuple):
    """A suspect whose product has failures."""

    suspect: _Suspect
    product: Product
    failures: dict[Use, list[int]]  # for each dereference, the pairs at which it meets a null


def find_nulls(files: Sequence[SolvedFile]) -> list[list[NullFinding]]:
    """Return, for each file, the dereferences that can meet a null, in source order. The graphs may be plain."""
    suspects: list[_Suspect] = []
    for number, file in enumerate(files):
        suspects += _find_suspects(number, file)
    calibrate(list(dict.fromkeys(each.weights for each in suspects)))
    examined = [each for each in map(_examine, suspects) if each.failures]
    reaches = iter(solve_products([(each.product, each.failures.values()) for each in examined]))
    findings: list[list[NullFinding]] = [[] for _ in files]
    for suspect, product, failures in examined:
        paths = Paths(product)
        for use, pairs in failures.items():
            reach = next(reaches)
            if reach.probability:
                findings[suspect.file].append(_make_finding(suspect, use, reach, paths.to(pairs)))
    return [sorted(found, key=lambda each: (each.line, each.column)) for found in findings]


def rank(findings: Iterable[list[NullFinding]]) -> list[NullFinding]:
    """Return the findings of all files in one list, likeliest first."""
    return sorted((each for found in findings for each in found), key=lambda each: -each.null)


def _find_suspects(number: int, file: SolvedFile) -> Iterator[_Suspect]:
    whole = FileNullness(file.flows)
    source = file.flows.source
    for method in file.methods:
        flow = method.flow
        # This only skips needless work: a method without `null`, `isNull` or `nonNull` has no suspects.
        if source.code.find(b"ull", flow.start, flow.end) < 0:
            continue
        nullness = Nullness(whole, flow)
        variables = nullness.suspects()
        if not variables:
            continue
        try:
            weights = weigh_in_detail(method.weights, nullness.flow)
        except FlowError as error:
            message = f"{flow.id} was not searched for nulls: {error.message}"
            file.problems.append(Problem(source.path, source.line(error.offset), message))
            continue
        for local in variables:
            yield _Suspect(number, nullness, weights, local)


def _examine(suspect: _Suspect) -> _Examined:
    """Build a suspect's product, with as many links as fit."""
    _, nullness, weights, local = suspect
    # Reading the called methods, and then links, only rule paths out. So most suspects are cleared without either.
    effects = nullness.rough_effects(local)
    product = Product(weights, effects, _dereferencing_vertices(effects))
    if _group_failures(product):
        effects = nullness.effects(local, 0, (), trusting=True)
        product = Product(weights, effects, _dereferencing_vertices(effects))
    sought = [use.start for use in _group_failures(product)]
    if not sought:
        return _Examined(suspect, product, {})
    guessed = _guessed_sites(weights)
    for links in LINKS:
        effects = nullness.effects(local, links, sought, trusting=True, guessed=guessed)
        try:
            product = Product(weights, effects, _dereferencing_vertices(effects), _most_pairs(weights))
        except TooLargeError:
            continue  # If none fits, the product without links stands.
        break
    return _Examined(suspect, product, _group_failures(product))


def _guessed_sites(weights: Weights) -> frozenset[object]:
    return frozenset(site for site, origin in weights.origins.items() if origin.basis == Basis.ESTIMATE)


def _most_pairs(weights: Weights) -> int:
    return max(MOST_PAIRS, MOST_PAIRS_PER_VERTEX * weights.flow.size)


def _is_reportable(action: Assign | Use) -> bool:
    """Only a dereference of the suspect itself is a finding, and not a check that is meant to throw."""
    return isinstance(action, Use) and action.slot == ASKED and not action.deliberate


def _dereferencing_vertices(effects: Effects) -> set[int]:
    return {vertex for vertex, actions in effects.actions.items() if any(map(_is_reportable, actions))}


def _group_failures(product: Product) -> dict[Use, list[int]]:
    groups: dict[Use, list[int]] = {}
    for pair, use in product.failures.items():
        if _is_reportable(use):
            groups.setdefault(use, []).append(pair)
    return groups


def _make_finding(suspect: _Suspect, use: Use, reach: Reach, steps: list[NullStep]) -> NullFinding:
    source = suspect.weights.source
    line, column = source.locate(use.start)
    is_assigned = any(each.origin and each.outcome == ASSIGNED for each in steps)
    return NullFinding(
        path=source.path,
        line=line,
        column=column,
        method=suspect.weights.flow.id,
        variable=suspect.local.name,
        code=source.quote(use.start, use.end),
        null=reach.probability,
        basis=BASES[reach.basis],
        cause=ASSIGNED if is_assigned else "tested",
        steps=steps,
    )


def ask_null(file: SolvedFile, location: Location, name: str) -> NullChance:
    """Return how often one variable is null on reaching one statement. Nothing is guessed from a name."""
    method, plain_statement = find_statement(file, location)
    source = file.flows.source
    line, column = source.locate(plain_statement.start)
    nullness = Nullness(FileNullness(file.flows), method.flow)
    visible = nullness.visible_at(plain_statement.start)
    if name not in visible:
        raise InputError(source.path, line, _not_in_scope(name, list(visible)))
    try:
        weights = weigh_in_detail(method.weights, nullness.flow)
    except FlowError as error:
        raise InputError(source.path, source.line(error.offset), error.message) from None
    calibrate([weights])
    statement = weights.flow.statements[method.flow.statements.index(plain_statement)]
    product = _product_up_to(statement, nullness, weights, visible[name])

    arrivals = [number for number, (vertex, _) in enumerate(product.pairs) if vertex in statement.vertices]
    by_value: dict[object, list[int]] = {NULL: [], None: [], NOT_NULL: []}
    for number in arrivals:
        _, state = product.pairs[number]
        by_value[state[ASKED]].append(number)
    reaches = _solve_each(product, [by_value[NULL], by_value[None], by_value[NOT_NULL], arrivals])
    null, unknown, not_null, in_any_state = reaches
    return NullChance(
        path=source.path,
        line=line,
        column=column,
        method=method.flow.id,
        variable=name,
        null=null.probability,
        unknown=unknown.probability,
        not_null=not_null.probability,
        reach=in_any_state.probability,
        basis=BASES[max(each.basis for each in reaches)],
        steps=Paths(product).to(by_value[NULL]),
        problems=file.problems,
    )


def _product_up_to(statement: Statement, nullness: Nullness, weights: Weights, local: Local) -> Product:
    """Build the product for a question about one statement, with as many links as fit."""
    goals = set(statement.vertices)
    for links in LINKS:
        effects = nullness.effects(local, links, [statement.start], trusting=False)
        try:
            return Product(weights, effects, goals, _most_pairs(weights))
        except TooLargeError:
            continue
    return Product(weights, nullness.effects(local, 0, [statement.start], trusting=False), goals)


def _solve_each(product: Product, groups: list[list[int]]) -> list[Reach]:
    """Return the reach of each group of pairs. These groups may overlap, and may be empty."""
    solved = iter(solve_products([(product, [group]) for group in groups if group]))
    return [next(solved) if group else Reach(0.0, Basis.STRUCTURE) for group in groups]


def _not_in_scope(name: str, visible: list[str]) -> str:
    nearest = get_close_matches(name, visible, _NAMES_SUGGESTED, cutoff=0)
    remedy = f"The nearest names are {', '.join(nearest)}" if nearest else "There is none at all"
    return f"no local variable or parameter `{name}` is in scope where this statement starts. {remedy}"
