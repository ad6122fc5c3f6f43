"""Lists the entry points of a project. Each file is described by itself, and the descriptions are then linked."""

from collections.abc import Iterable, Iterator
from typing import Any

from msgspec import Struct

from cfgprob.analysis.entries.results import Entry
from cfgprob.analysis.entries.routes import find_routes
from cfgprob.analysis.entries.tasks import find_jobs, find_listeners, find_mains
from cfgprob.analysis.entries.types import Method, Types
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.runner import Question
from cfgprob.frontends.java.features.declarations import Declarations, read_declarations
from cfgprob.frontends.problems import Problem

KINDS = ("http", "listener", "job", "main")  # in the order in which they are listed


class DescribedFile(Struct):
    declarations: Declarations
    calls: dict[str, float]  # by the id of a method, where a profile gives them


class DescribeDeclarations(Question[DescribedFile]):
    def answer(self, files: list[SolvedFile]) -> list[DescribedFile]:
        return [DescribedFile(read_declarations(file.flows), dict(_calls_in(file))) for file in files]

    def answer_type(self) -> Any:
        return DescribedFile


def _calls_in(file: SolvedFile) -> Iterator[tuple[str, float]]:
    for method in file.methods:
        if (calls := method.weights.facts.calls) is not None:
            yield method.flow.id, calls


def find_entries(described: Iterable[DescribedFile]) -> tuple[list[Entry], list[Problem]]:
    """Return the entries by kind, and routes by their paths, with warnings about those that may be missing."""
    files = list(described)
    calls = {file.declarations.path: file.calls for file in files}
    types = Types([file.declarations for file in files])
    entries = set()
    for kind, method, name in _find_all(types):
        path, declared = method.owner.file.path, method.declared
        assert declared.id
        entries.add(Entry(declared.id, kind, name, path, declared.line, calls[path].get(declared.id)))
    return sorted(entries, key=_order), list(dict.fromkeys(types.problems))


def _find_all(types: Types) -> Iterator[tuple[str, Method, str]]:
    yield from (("http", *route) for route in find_routes(types))
    for each in types.all:
        yield from (("main", *task) for task in find_mains(each))
        if not each.declared.is_abstract:
            yield from (("job", *task) for task in find_jobs(each))
            yield from (("listener", *task) for task in find_listeners(each))


def _order(entry: Entry) -> tuple[int, str, str, str, int]:
    route = entry.name.partition(" ")[2] if entry.kind == "http" else ""
    return KINDS.index(entry.kind), route, entry.name, entry.path, entry.line
