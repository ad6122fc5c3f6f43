"""Decides which handler catches which exception (JLS 14.20).

A handler catches the types that it names and their subclasses, so this needs the superclasses of each type. They come
from the analysed sources, and from `jdk_throwables.txt` for the JDK's own. A type from any other library is in neither.
Its superclasses are then unknown, and the answer can be "it cannot be told".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.unit import Type, Unit
from cfgprob.frontends.sites import Handler

THROWABLE = "java.lang.Throwable"
_MOST_FILES_KEPT = 200  # A project has few exception types, and syntax trees take much memory.

FindSources = Callable[[str], Iterable[JavaSource]]  # given "Refused", finds every file that is named Refused.java


class Lineage(NamedTuple):
    """A type and then its superclasses, as far as they are known. The last name is as written if it was not found.

    For example: ("java.io.IOException", "java.lang.Exception", "java.lang.Throwable"), or ("shop.Refused", "Odd").
    """

    names: tuple[str, ...]

    @property
    def complete(self) -> bool:
        """Whether all its superclasses are known."""
        return self.names[-1] == THROWABLE

    def is_subtype_of(self, other: Lineage) -> bool:
        """Return True if this type is known to be the other, or to extend it."""
        name = other.names[0]
        if name in self.names or name == THROWABLE:
            return True
        if self.complete or other.complete:
            return False
        return _may_be_same(name, self.names[-1])  # One unknown type may be spelt as `Odd` and as `lib.Odd`.


class Library:
    """The other files of a project. One is parsed only when the name of a type leads to it."""

    def __init__(self, find_sources: FindSources = lambda _: ()) -> None:
        self.units = lru_cache(_MOST_FILES_KEPT)(partial(_parse_files, find_sources))


def _parse_files(find_sources: FindSources, stem: str) -> list[Unit]:
    return [Unit(source) for source in find_sources(stem)]


@cache
def _jdk_superclasses() -> dict[str, str]:
    """Return the nearest public superclass of each public throwable in the JDK. That of `Throwable` is ""."""
    superclasses = {}
    for line in Path(__file__).with_name("jdk_throwables.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            name, _, superclass = line.partition(" ")
            superclasses[name] = superclass
    return superclasses


def _jdk_types_named(simple_name: str) -> list[str]:
    return sorted(name for name in _jdk_superclasses() if name.endswith("." + simple_name))


class Declared(NamedTuple):
    """A type whose source is in sight, and the file that it is in."""

    unit: Unit
    type: Type


class Tracer:
    """Follows the names of types to their declarations, from file to file."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self.consulted: set[str] = set()  # the names of the files that were looked for, without `.java`

    def units(self, stem: str) -> list[Unit]:
        self.consulted.add(stem)
        return self._library.units(stem)

    def trace(self, unit: Unit, written: str, offset: int) -> Lineage:
        """Follow the superclasses of a type: first through the sources, and then through the JDK's table."""
        names: list[str] = []
        found = self.resolve(unit, written, offset)
        while isinstance(found, Declared):
            declared = found.type
            if declared.name in names:  # Broken code can make a class extend itself.
                return Lineage(tuple(names))
            names.append(declared.name)
            if declared.name == THROWABLE or not declared.supertypes:
                return Lineage(tuple(names))
            found = self.resolve(found.unit, declared.supertypes[0], declared.node.start_byte)
        names.append(found)
        while superclass := _jdk_superclasses().get(names[-1]):
            names.append(superclass)
        return Lineage(tuple(names))

    def resolve(self, unit: Unit, written: str, offset: int) -> Declared | str:
        """Return the declaration that a name means, or else the best name that there is for it (JLS 6.4.1)."""
        if declared := unit.find_type(written, offset):
            return Declared(unit, declared)
        outermost, dot, rest = written.partition(".")
        imported = [name + dot + rest for name in unit.imports if name.endswith("." + outermost)]
        for name in imported or _meanings_without_import(unit, written):
            if name in _jdk_superclasses():
                return name
            if found := self._find_declaration(name):
                return found
        return imported[0] if imported else written

    def _find_declaration(self, qualified_name: str) -> Declared | None:
        """Look for `shop.Cart.Refused` in the files named Refused.java, and then in those named Cart.java."""
        for stem in reversed(qualified_name.split(".")):
            if stem.islower():  # By convention, it is a package.
                continue
            for unit in self.units(stem):
                if qualified_name in unit.types:
                    return Declared(unit, unit.types[qualified_name])
        return None


def _meanings_without_import(unit: Unit, written: str) -> list[str]:
    """Return the qualified names that a name may stand for if no import names it, in the order in which to try them."""
    in_same_package = f"{unit.package}.{written}" if unit.package else written
    on_demand = [name.removesuffix("*") + written for name in unit.imports if name.endswith(".*")]
    is_compact = unit.root.id in unit.by_body  # A compact source file imports the module java.base.
    if is_compact or "*" in unit.imports:
        on_demand += _jdk_types_named(written)
    return [in_same_package, "java.lang." + written, *on_demand, written]


class Throwables:
    """The exception types as one file sees them. This is Java's `Catching`, of `flow.py`."""

    def __init__(self, unit: Unit, library: Library) -> None:
        self._unit = unit
        self.tracer = Tracer(library)
        self._trace = cache(partial(self.tracer.trace, unit))
        self.consulted = self.tracer.consulted

    def lineage(self, written: str, offset: int) -> Lineage:
        """Return the lineage of a type whose name is written at this offset."""
        if written.partition(".")[0] not in self._unit.named:
            offset = 0  # The name means the same all through the file, so one answer serves everywhere.
        return self._trace(written, offset)

    def catches(self, handler: Handler, thrown: Lineage, exact: bool) -> bool | None:
        """Return whether a handler catches a thrown value, or None if that cannot be told.

        If `exact` is False, the value may be of any subclass of `thrown`.
        """
        might_catch = False
        for written in handler.types:
            caught = self.lineage(written, handler.start)
            if thrown.is_subtype_of(caught):
                return True
            if caught.is_subtype_of(thrown):  # The handler takes only some subclasses.
                might_catch |= not exact
            elif not thrown.complete:  # The handler's type may be among the unknown superclasses.
                might_catch = True
            elif not caught.complete:  # The handler's type may be a subclass of what is thrown.
                might_catch |= not exact
        return None if might_catch else False

    def is_hidden(self, handler: Handler, earlier: list[Handler]) -> bool:
        """Return whether the earlier handlers are sure to take everything that this one could catch."""
        for written in handler.types:
            caught = self.lineage(written, handler.start)
            if not any(self.catches(each, caught, exact=True) for each in earlier):
                return False
        return True

    def find_handler(self, name: str, handlers: list[Handler]) -> tuple[Handler | None, Handler | None]:
        """Return the handler that catches a type that a profile names, and an earlier one that might."""
        if not handlers:
            return None, None
        thrown = self._lineage_in_profile(name, handlers[0].start)
        naming = _first_that_names(handlers, name)
        doubtful = None
        for handler in handlers:
            verdict = self.catches(handler, thrown, exact=True)
            if naming:  # The profile plainly means that handler, unless an earlier one is sure to catch the type.
                if verdict or handler is naming:
                    return handler, None
            elif verdict:
                return handler, doubtful
            elif verdict is None:
                if "Exception" in handler.types and name.endswith("Exception"):  # a guess from the name
                    return handler, doubtful
                doubtful = doubtful or handler
        return None, doubtful

    def _lineage_in_profile(self, name: str, offset: int) -> Lineage:
        """A profile may use the simple name of a type that the file does not import, if only one type has that name."""
        found = self.lineage(name, offset)
        if found.names != (name,):
            return found
        in_sources = [each.name for unit in self.tracer.units(name) for each in unit.named.get(name, ())]
        candidates = in_sources or _jdk_types_named(name)
        return self.lineage(candidates[0], offset) if len(candidates) == 1 else found


def _first_that_names(handlers: list[Handler], name: str) -> Handler | None:
    for handler in handlers:
        if any(_may_be_same(written, name) for written in handler.types):
            return handler
    return None


def _may_be_same(one: str, other: str) -> bool:
    """Return whether two names are equal, or one is the other with a qualifier in front."""
    return one == other or one.endswith("." + other) or other.endswith("." + one)
