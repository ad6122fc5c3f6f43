"""Tells which class of a source file a recorded class is, and which of its graphs each method was compiled from.

Names and parameter types decide for most. Lambdas and anonymous classes have only numbers, which differ between
compilers. They go by their lines, then by their code, and at last by their order:

    cart.find(id).map(x -> x.price()).orElseGet(() -> 0);      lambda$total$1 calls price(), and lambda$total$0 nothing
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.java.features.classes import CONSTRUCTOR, STATIC_INITIALISER, DeclaredClass, DeclaredMethod
from cfgprob.frontends.source import Source
from cfgprob.profiles.recording.agent.shapes import MethodShape, RecordedClass, RecordedMethod

_PRIMITIVES = dict(zip("ZBCSIJFD", ("boolean", "byte", "char", "short", "int", "long", "float", "double"), strict=True))
_PARAMETER = re.compile(r"(\[*)(?:L([^;]*);|(.))")
_MOVED_BY_LOMBOK = "$default$"


class Pair(NamedTuple):
    method: RecordedMethod
    body: Flow | None  # None for a static initialiser, and for a constructor that nobody wrote
    initialisers: Sequence[Flow] = ()

    @property
    def flows(self) -> list[Flow]:
        return [self.body, *self.initialisers] if self.body else [*self.initialisers]


class StaleError(Exception):
    """A class was compiled from another version of its source."""

    def __init__(self, flow: Flow, reason: str) -> None:
        self.flow = flow
        self.reason = reason


def simple_name(recorded: RecordedClass) -> str:
    return recorded.shape.name.rpartition("/")[2]


def classes_named(declared: list[DeclaredClass], recorded: RecordedClass) -> list[DeclaredClass]:
    return [each for each in declared if re.fullmatch(each.binary_name, simple_name(recorded))]


def is_within(source: Source, lines: set[int], start: int, end: int) -> bool:
    return not lines or (source.line(start) <= min(lines) and max(lines) <= source.line(end))


class Pairing:
    """Pairs the methods of one recorded class with those of one declared class. Making it may raise `StaleError`."""

    def __init__(
        self, source: Source, declared: DeclaredClass, recorded: RecordedClass, matches: Callable[[Pair], bool]
    ) -> None:
        self._source = source
        self._declared = declared
        self._matches = matches
        self.pairs: list[Pair] = []
        self.left_alone: list[Pair] = []
        self._lambdas = {
            each.shape.name: each for each in recorded.methods if each.shape.synthetic and each.shape.steps
        }
        self._pair_named([each for each in recorded.methods if not each.shape.synthetic])
        for pair in self.pairs:  # This list grows meanwhile, by the lambdas that these methods create.
            self._pair_lambdas(pair)

    def _pair_named(self, methods: list[RecordedMethod]) -> None:
        by_name: dict[str, list[RecordedMethod]] = {}
        for method in methods:
            by_name.setdefault(method.shape.name, []).append(method)
        bodies: dict[RecordedMethod, Flow] = {}
        # Of `put(T)` and `put(String)`, the second must choose first.
        for written in sorted(self._declared.methods, key=lambda each: ("?" in each.parameters, -len(each.parameters))):
            candidates = [each for each in by_name.get(written.name, ()) if each not in bodies]
            bodies[self._choose(written, candidates)] = written.flow
        for method in methods:
            name = method.shape.name
            moved = self._declared.moved_initialisers if name.startswith(_MOVED_BY_LOMBOK) else {}
            body = bodies.get(method) or moved.get(name.removeprefix(_MOVED_BY_LOMBOK))
            pair = Pair(method, body, self._initialisers(method, body))
            if pair.flows:
                (self.left_alone if method.shape.left_alone else self.pairs).append(pair)

    def _choose(self, written: DeclaredMethod, candidates: list[RecordedMethod]) -> RecordedMethod:
        flow = written.flow
        fitting = [each for each in candidates if _takes(each.shape, written.parameters)]
        if not fitting:
            raise StaleError(flow, "the class has no such method")
        in_place = [each for each in fitting if self._is_in_place(each.shape, flow)]
        if not in_place:
            raise StaleError(flow, f"the class has this method at line {min(fitting[0].shape.lines())}")
        return min(in_place, key=lambda each: len(_parameters(each.shape)))

    def _is_in_place(self, shape: MethodShape, flow: Flow) -> bool:
        lines = shape.lines()
        if flow.kind == "constructor":  # It also has the lines of the initialisers, and of a record's components.
            return not lines or any(is_within(self._source, {line}, flow.start, flow.end) for line in lines)
        return is_within(self._source, lines, flow.start, flow.end)

    def _initialisers(self, method: RecordedMethod, body: Flow | None) -> list[Flow]:
        shape = method.shape
        if shape.name == STATIC_INITIALISER:
            return self._declared.static_initialisers
        if shape.name != CONSTRUCTOR:
            return []
        if body:
            delegates = any(call.kind == "this" for call in body.call_sites)
        else:
            own_name = "init " + self._declared.name.rpartition(".")[2]
            delegates = any(step.calls_super and step.code[-1] == own_name for step in shape.steps)
        return [] if delegates else self._declared.instance_initialisers

    def _pair_lambdas(self, parent: Pair) -> None:
        """Compilers also make such methods of some method references, as of `int[]::new`. Those match no lambda."""
        names = dict.fromkeys(_created_lambdas(parent.method.shape))
        if not names:
            return
        written = list(self._lambdas_in(parent))
        taken = {pair.body for pair in self.pairs}
        for must_match in (
            True,
            False,
        ):  # One that does not match still gets its calls, if its place tells which it is.
            for method in [self._lambdas[name] for name in names if name in self._lambdas]:
                lines = method.shape.lines()
                in_place = [flow for flow in written if is_within(self._source, lines, flow.start, flow.end)]
                if must_match:
                    in_place.sort(key=taken.__contains__)  # Each copy of some code may have its own method.
                    chosen = next((flow for flow in in_place if self._matches(Pair(method, flow))), None)
                else:
                    free = [flow for flow in in_place if flow not in taken]
                    chosen = free[0] if len(free) == 1 else None
                if chosen:
                    del self._lambdas[method.shape.name]
                    taken.add(chosen)
                    self.pairs.append(Pair(method, chosen))

    def _lambdas_in(self, parent: Pair) -> Iterator[Flow]:
        """Yield the lambdas that are written right in some code, and not inside one of its other lambdas."""
        spans = [(flow.start, flow.end) for flow in parent.flows]
        covered_until = 0
        for flow in self._declared.flows:
            is_inside = any(start <= flow.start and flow.end <= end for start, end in spans)
            if flow.kind == "lambda" and is_inside and flow is not parent.body and flow.start >= covered_until:
                covered_until = flow.end
                yield flow


def _created_lambdas(shape: MethodShape) -> Iterator[str]:
    return (word.removeprefix("lambda ") for step in shape.steps for word in step.code if word.startswith("lambda "))


def _parameters(shape: MethodShape) -> list[str]:
    """Return "List" and "int[]" for the descriptor `(Ljava/util/List;[I)V`."""
    found = _PARAMETER.findall(shape.descriptor[1:].partition(")")[0])
    return [
        (name.rpartition("/")[2] or _PRIMITIVES.get(letter, letter)) + "[]" * len(brackets)
        for brackets, name, letter in found
    ]


def _takes(shape: MethodShape, written: list[str]) -> bool:
    """A constructor may have more parameters: the outer object or an enum's name first, and captured values last."""
    compiled = _parameters(shape)
    if shape.name != CONSTRUCTOR and len(compiled) != len(written):
        return False
    starts = range(min(len(compiled) - len(written), 2) + 1)
    return any(all(map(_is_same_type, compiled[start:], written)) for start in starts)


def _is_same_type(compiled: str, written: str) -> bool:
    return written in ("?", compiled) or re.fullmatch(rf".*\$\d*{re.escape(written)}", compiled) is not None
