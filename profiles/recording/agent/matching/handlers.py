"""Tells which `catch` or `finally` of the source a handler in the bytecode may be."""

from collections.abc import Iterator
from typing import NamedTuple

from cfgprob.frontends.sites import Handler, Span, ThrowPoint, Unwinding
from cfgprob.frontends.source import Source
from cfgprob.profiles.recording.agent.matching.glue import Glue
from cfgprob.profiles.recording.agent.matching.routes import Route, Routes


class Candidate(NamedTuple):
    site: Handler | Unwinding
    vertex: int  # where its code starts, in the same copy of the code as the route that throws


def find_candidates(source: Source, routes: Routes, route: Route, glue: Glue, index: int) -> tuple[Candidate, ...]:
    """Return what the handler at a step may be, if code on a route throws to it. The likeliest comes first."""
    step = glue.steps[index]
    found: dict[Candidate, None] = {}
    for stop, vertex in zip(route.stops, route.vertices, strict=True):
        if isinstance(stop, ThrowPoint) and step.catches != ("any",):
            found.update(dict.fromkeys(_catches(routes, stop, vertex, set(step.catches))))
        elif isinstance(stop, ThrowPoint | Unwinding):
            code = Span(stop.start, stop.end) if isinstance(stop, ThrowPoint) else stop.block
            found.update(dict.fromkeys(_unwindings(routes, code, vertex)))
    lines = {line for each in glue.idle_way(index) for line in glue.steps[each].lines}
    if step.catches == ("any",):  # Compilers differ in which line they give to the start of a `finally`.
        return tuple(sorted(found, key=lambda each: not _overlaps(source, each.site, lines)))
    return tuple(each for each in found if _overlaps(source, each.site, set(step.lines)))


def _catches(routes: Routes, point: ThrowPoint, vertex: int, types: set[str]) -> Iterator[Candidate]:
    flow, base = routes.locate(vertex)
    for handler in point.handlers:
        written = {name.rpartition(".")[2].rpartition("$")[2] for name in handler.types}
        if {name.lstrip("0123456789") for name in types} <= written:
            statement = flow.statement_around(handler)
            copies = [base + each for each in statement.vertices if base + each > vertex] if statement else []
            yield from (Candidate(handler, copy) for copy in copies[:1])


def _unwindings(routes: Routes, code: Span, vertex: int) -> Iterator[Candidate]:
    """Yield the innermost `finally` around some code. Its copies for exceptions are alike, so one stands for all."""
    flow, base = routes.locate(vertex)
    later = [
        each
        for each in flow.unwindings
        if each.attempt.start <= code.start < each.block.start and base + each.first_vertex > vertex
    ]
    if later:
        first = min(later, key=lambda each: each.first_vertex)
        yield Candidate(first, base + first.first_vertex)


def _overlaps(source: Source, site: Handler | Unwinding, lines: set[int]) -> bool:
    span = site.block if isinstance(site, Unwinding) else site
    return not lines or any(source.line(span.start) <= line <= source.line(span.end) for line in lines)
