"""Which handler catches which exception (JLS 14.20), by the analysed sources and a table of the JDK's throwables."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.unit import Type, Unit
from cfgprob.frontends.sites import Handler

THROWABLE = "java.lang.Throwable"


class Lineage(NamedTuple):
    """A type and its superclasses, as far as they are known. A name that could not be resolved is as written."""

    names: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return self.names[-1] == THROWABLE

    def includes(self, other: Lineage) -> bool:
        name, last = other.names[0], self.names[-1]
        if name in self.names or name == THROWABLE:
            return True
        return not (self.complete or other.complete) and (name.endswith("." + last) or last.endswith("." + name))


class Library:
    """The other files of a project, which are read only when an exception type leads to them."""

    def __init__(self, find_sources: Callable[[str], Iterable[JavaSource]] = lambda _: ()) -> None:
        self._find_sources = find_sources  # those that have this name before `.java`
        self._units: dict[str, list[Unit]] = {}

    def units(self, stem: str) -> list[Unit]:
        if stem not in self._units:
            if len(self._units) > 200:
                self._units.clear()
            self._units[stem] = [Unit(source) for source in self._find_sources(stem)]
        return self._units[stem]


@cache
def _jdk() -> dict[str, str]:
    """Each public throwable's nearest public superclass."""
    lines = Path(__file__).with_name("jdk_throwables.txt").read_text("utf-8").splitlines()
    return {name: parent for name, _, parent in (line.partition(" ") for line in lines if not line.startswith("#"))}


class Throwables:
    """Exception types, as one file sees them."""

    def __init__(self, unit: Unit, library: Library) -> None:
        self._unit, self._library = unit, library
        self._lineages: dict[tuple[str, int], Lineage] = {}
        self.consulted: set[str] = set()  # the names of the other files that were looked for

    def lineage(self, written: str, offset: int) -> Lineage:
        key = written, offset if written.partition(".")[0] in self._unit.named else 0
        if key not in self._lineages:
            self._lineages[key] = self._trace(self._resolve(self._unit, written, offset))
        return self._lineages[key]

    def catches(self, handler: Handler, thrown: Lineage, exact: bool) -> bool | None:
        """None if it cannot be told. Unless `exact`, what is thrown may be of a subclass."""
        verdict: bool | None = False
        for written in handler.types:
            caught = self.lineage(written, handler.start)
            if thrown.includes(caught):
                return True
            if caught.includes(thrown):
                verdict = verdict if exact else None
            elif not thrown.complete or not (exact or caught.complete):
                verdict = None
        return verdict

    def is_hidden(self, handler: Handler, earlier: list[Handler]) -> bool:
        """Whether the earlier handlers take all that this one could."""
        lineages = (self.lineage(written, handler.start) for written in handler.types)
        return all(any(self.catches(each, lineage, exact=True) for each in earlier) for lineage in lineages)

    def find_handler(self, name: str, handlers: list[Handler]) -> tuple[Handler | None, Handler | None]:
        if not handlers:
            return None, None
        named = next((each for each in handlers for written in each.types if _same(written, name)), None)
        thrown = self._named_in_profile(name, handlers[0].start)
        doubt = None
        for handler in handlers:
            verdict = self.catches(handler, thrown, exact=True)
            if verdict is None and not named and "Exception" in handler.types and name.endswith("Exception"):
                verdict = True
            if verdict or handler is named:
                return handler, None if named else doubt
            if verdict is None:
                doubt = doubt or handler
        return None, doubt

    def _named_in_profile(self, name: str, offset: int) -> Lineage:
        """A profile may use the simple name of a type that the file does not import."""
        found = self.lineage(name, offset)
        if found.names == (name,):
            others = [each.name for unit in self._units(name) for each in unit.named.get(name, ())]
            others = others or [each for each in _jdk() if each.endswith("." + name)]
            if len(others) == 1:
                return self.lineage(others[0], offset)
        return found

    def _trace(self, found: tuple[Unit, Type] | str) -> Lineage:
        names: list[str] = []
        while not isinstance(found, str):
            unit, declared = found
            if declared.name in names:
                return Lineage(tuple(names))
            names.append(declared.name)
            if declared.name == THROWABLE or not declared.supertypes:
                return Lineage(tuple(names))
            found = self._resolve(unit, declared.supertypes[0], declared.node.start_byte)
        names.append(found)
        while parent := _jdk().get(names[-1]):
            names.append(parent)
        return Lineage(tuple(names))

    def _resolve(self, unit: Unit, written: str, offset: int) -> tuple[Unit, Type] | str:
        """A declaration, or the best name that there is for the type. In the order of JLS 6.4.1."""
        if declared := unit.find_type(written, offset):
            return unit, declared
        head, dot, rest = written.partition(".")
        imported = [name + dot + rest for name in unit.imports if name.endswith("." + head)]
        on_demand = [name[:-1] + written for name in unit.imports if name.endswith(".*")]
        if "*" in unit.imports or unit.root.id in unit.by_body:  # a compact source file imports java.base
            on_demand += sorted(name for name in _jdk() if name.endswith("." + written))
        beside = f"{unit.package}.{written}" if unit.package else written
        for name in imported or (beside, "java.lang." + written, *on_demand, written):
            if name in _jdk():
                return name
            for stem in name.split(".")[::-1]:
                for other in self._units(stem) if not stem.islower() else ():
                    if name in other.types:
                        return other, other.types[name]
        return imported[0] if imported else written

    def _units(self, stem: str) -> list[Unit]:
        self.consulted.add(stem)
        return self._library.units(stem)


def _same(written: str, name: str) -> bool:
    return written == name or written.endswith("." + name) or name.endswith("." + written)
