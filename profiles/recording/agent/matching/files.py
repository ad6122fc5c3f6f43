"""Matches all the recorded classes of one source file, and says what could not be matched.

One graph may get counts from several methods. An initialiser is compiled into each constructor, and a fleet may run
two builds of one class. Those counts are added up.
"""

from collections import defaultdict

from cfgprob.frontends.counters import method_id
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.classes import CONSTRUCTOR, STATIC_INITIALISER, DeclaredClass, declared_classes
from cfgprob.frontends.java.features.generated import read_generated
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.recording.agent.matching.counting import Counting
from cfgprob.profiles.recording.agent.matching.glue import Additions, Glue
from cfgprob.profiles.recording.agent.matching.pairing import (
    Pair,
    Pairing,
    StaleError,
    classes_named,
    is_within,
    simple_name,
)
from cfgprob.profiles.recording.agent.matching.routes import Routes
from cfgprob.profiles.recording.agent.matching.summing import add_up
from cfgprob.profiles.recording.agent.matching.tally import Tally
from cfgprob.profiles.recording.agent.matching.walking import Match, MismatchError, walk
from cfgprob.profiles.recording.agent.shapes import RecordedClass, RecordedMethod
from cfgprob.profiles.recording.site_counts import SiteCounts

_LOMBOK_CLEANUP = ("singletonList", "get", "close", "lock", "unlock", "readLock", "writeLock")
_REMEDY = "use the sources from which it was compiled, or build and record again"


def match_file(
    file: FileFlows, classes: list[RecordedClass], also_idle: bool = False
) -> tuple[list[SiteCounts], list[Problem]]:
    """Return the counts of the graphs that are in some classes, and warnings. The graphs must be detailed ones.

    The code of a method that never ran is not compared with its source, unless `also_idle` asks for that.
    """
    with deep_recursion():
        matcher = _FileMatcher(file, classes, also_idle)
        for recorded in classes:
            matcher.add(recorded)
    flows = [flow for flow in file.flows if flow in matcher.counts and flow not in matcher.uncounted]
    return [add_up(matcher.counts[flow]) for flow in flows], list(dict.fromkeys(matcher.problems))


def unloaded(file: FileFlows, classes: list[RecordedClass]) -> list[Flow]:
    """Return the graphs of a file's classes that are surely not among some recorded ones."""
    declared = declared_classes(file, read_generated(file))
    loaded: set[DeclaredClass] = set()
    for recorded in classes:
        named = classes_named(declared, recorded)
        loaded.update(_in_place(file, named, recorded) or named)
    return [flow for each in declared if each not in loaded for flow in each.flows]


def _in_place(file: FileFlows, named: list[DeclaredClass], recorded: RecordedClass) -> list[DeclaredClass]:
    """Of several anonymous or local classes, return those on whose lines a recorded class is."""
    if len(named) == 1:
        return named
    written = [method for method in recorded.shape.methods if not method.name.startswith("<")]
    lines = {line for method in written or recorded.shape.methods for line in method.lines()}
    return [each for each in named if is_within(file.source, lines, each.start, each.end)]


class _FileMatcher:
    def __init__(self, file: FileFlows, classes: list[RecordedClass], also_idle: bool) -> None:
        self._file = file
        self._classes = classes
        self._also_idle = also_idle
        self._generated = read_generated(file)
        self._declared = declared_classes(file, self._generated)
        self._reported = set(file.flows)
        self._matches: dict[tuple[RecordedMethod, Flow | None], Match | MismatchError] = {}
        self.counts: dict[Flow, list[SiteCounts]] = defaultdict(list)
        self.uncounted: set[Flow] = set()  # Some of their runs are missing, so the others would mislead.
        self.problems: list[Problem] = []

    def add(self, recorded: RecordedClass) -> None:
        named = classes_named(self._declared, recorded)
        if not named:  # Lombok has generated it, or the source has lost it.
            return
        pairings = []
        stale = None
        for declared in _in_place(self._file, named, recorded):
            try:
                pairings.append((declared, self._pair(declared, recorded)))
            except StaleError as error:
                stale = error
        if len(pairings) > 1:
            pairings = self._tell_apart(recorded, pairings)
        if len(pairings) == 1:
            self._count_class(*pairings[0])
        else:
            self._warn_of_class(recorded, stale, named[0], is_ambiguous=bool(pairings))

    def _pair(self, declared: DeclaredClass, recorded: RecordedClass) -> Pairing:
        return Pairing(self._file.source, declared, recorded, lambda pair: self._fits(declared, pair))

    def _tell_apart(
        self, recorded: RecordedClass, pairings: list[tuple[DeclaredClass, Pairing]]
    ) -> list[tuple[DeclaredClass, Pairing]]:
        """Several anonymous classes share a line. Go by their code, and by their numbers if that is alike too."""
        fitting = [each for each in pairings if all(self._fits(each[0], pair) for pair in each[1].pairs)]
        most = max((len(pairing.pairs) for _, pairing in fitting), default=0)
        fitting = [each for each in fitting if len(each[1].pairs) == most]
        if len(fitting) < 2:
            return fitting or pairings
        twins = {simple_name(each) for each in self._classes if _outline(each) == _outline(recorded)}
        if len(twins) != len(fitting):
            return fitting
        in_order = sorted(twins, key=lambda name: (len(name), name))
        return [fitting[in_order.index(simple_name(recorded))]]

    def _warn_of_class(
        self, recorded: RecordedClass, stale: StaleError | None, first: DeclaredClass, is_ambiguous: bool
    ) -> None:
        name = recorded.shape.name.replace("/", ".")
        if is_ambiguous:
            self._warn(first.start, f"no counts for {name}, as several classes look alike: give each its own line")
        elif stale:
            self._warn(stale.flow.name_start, f"no counts for {name}, as {stale.reason}: {_REMEDY}")
        elif any(method.shape.name != CONSTRUCTOR for method in recorded.methods):
            self._warn(first.start, f"no counts for {name}, as the source has no such class on its lines: {_REMEDY}")

    def _count_class(self, declared: DeclaredClass, pairing: Pairing) -> None:
        for pair in pairing.left_alone:
            for flow in self._reported.intersection(pair.flows):
                self.uncounted.add(flow)
                self._warn(flow.name_start, f"no counts for {flow.id}, as {pair.method.shape.left_alone}")
        for pair in pairing.pairs:
            if flows := [flow for flow in pair.flows if flow in self._reported]:
                self._count_method(declared, pair, flows)

    def _count_method(self, declared: DeclaredClass, pair: Pair, flows: list[Flow]) -> None:
        if not pair.method.has_run and not self._also_idle:
            for flow in flows:
                self.counts[flow].append(SiteCounts(flow.id, method_id(flow), calls=0))
            return
        tally = Tally(pair.method)
        match = self._match(declared, pair)
        if isinstance(match, Match) and not all(map(match.explains, tally.handlers_that_caught())):
            match = MismatchError()
        if isinstance(match, MismatchError):
            self._count_only_calls(pair, flows, tally.taken(tally.entry), match)
            return
        counting = Counting(self._file, match, tally)
        for flow in flows:
            self.counts[flow].append(counting.of(flow))
        for switch in counting.uncounted_switches():
            message = "the cases of this switch get no counts, as one of them has no bytecode of its own"
            self._warn(switch.start, message + ": record with --counters source if you need them")

    def _count_only_calls(self, pair: Pair, flows: list[Flow], calls: int, error: MismatchError) -> None:
        for flow in flows:
            is_inside = error.offset is not None and flow.start <= error.offset < flow.end
            offset = error.offset if error.offset is not None and is_inside else flow.name_start
            self.counts[flow].append(SiteCounts(flow.id, method_id(flow), calls, complete=False))
            self._warn(
                offset,
                f"only the calls of {flow.id} are counted, as its bytecode differs from the source from here on: "
                f"{_REMEDY}; if a tool rewrites the class, record with --counters source",
            )

    def _fits(self, declared: DeclaredClass, pair: Pair) -> bool:
        return isinstance(self._match(declared, pair), Match)

    def _match(self, declared: DeclaredClass, pair: Pair) -> Match | MismatchError:
        key = pair.method, pair.flows[0]
        if key not in self._matches:
            shape = pair.method.shape
            routes = Routes(pair.body, list(pair.initialisers))
            try:
                self._matches[key] = walk(self._file, routes, Glue(shape, self._additions(declared, pair)), shape.entry)
            except MismatchError as error:
                self._matches[key] = error
        return self._matches[key]

    def _additions(self, declared: DeclaredClass, pair: Pair) -> Additions:
        name = pair.method.shape.name
        calls = set()
        if name == STATIC_INITIALISER and declared.is_enum:
            calls |= {"init enum constant", "init " + declared.name.rpartition(".")[2].rpartition("$")[2]}
        if self._generated.lines:
            calls.add("call checkNotNull")
        spans = self._generated.wrapped
        if any(span.start < flow.end and flow.start < span.end for span in spans for flow in pair.flows):
            calls.update("call " + each for each in _LOMBOK_CLEANUP)
        fields = frozenset(declared.field_names) if name in (CONSTRUCTOR, STATIC_INITIALISER) else None
        return Additions(frozenset(calls), frozenset(self._generated.lines), fields)

    def _warn(self, offset: int, message: str) -> None:
        self.problems.append(Problem(self._file.source.path, self._file.source.line(offset), message))


def _outline(recorded: RecordedClass) -> list[tuple[str, list[tuple[int, ...]]]]:
    return [(method.name, [step.lines for step in method.steps]) for method in recorded.shape.methods]
