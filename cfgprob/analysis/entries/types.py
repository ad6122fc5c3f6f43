"""The types of all the sources, linked by name. It needs no compiler and no class path.

A library's type is not among the sources, but the imports still tell its qualified name. So `@GET` is JAX-RS's only in
a file that imports `jakarta.ws.rs.GET` or `jakarta.ws.rs.*`, and not in one that imports Retrofit's.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import takewhile
from pathlib import PurePath
from typing import NamedTuple

from cfgprob.frontends.java.features.declarations import (
    Annotation,
    Declarations,
    MethodDeclaration,
    Name,
    Text,
    TypeDeclaration,
)
from cfgprob.frontends.problems import Problem


class Types:
    def __init__(self, files: list[Declarations]) -> None:
        self.all = [Type(self, file, declared) for file in files for declared in file.types]
        self.problems: list[Problem] = []
        self._by_name: dict[str, list[Type]] = defaultdict(list)
        for each in self.all:
            self._by_name[each.name].append(each)

    def named(self, name: str, path: str) -> Type | None:
        """Several modules may have a type of one name. Return the one nearest to a file."""
        found = self._by_name.get(name, ())
        return max(found, key=lambda each: _shared_folders(each.file.path, path), default=None)


class Use(NamedTuple):
    """An annotation where it is written."""

    annotation: Annotation
    owner: Type
    line: int
    meaning: str  # the qualified name of the library's annotation that it is, or that it is annotated with
    meta: Use | None = None  # the annotation on its own declaration by which it has that meaning

    def strings(self, *keys: str) -> list[str]:
        """Return the values of the first of some attributes that has any."""
        for key in keys:
            if texts := self.annotation.values.get(key):
                return [self.owner.evaluate(text, self.line) for text in texts]
        return self.meta.strings(*keys) if self.meta else []

    def words(self, key: str) -> list[str]:
        """Return "GET" for each value such as `RequestMethod.GET` or "GET"."""
        pieces = [piece for text in self.annotation.values.get(key, ()) for piece in text]
        found = [piece.written.rpartition(".")[2] if isinstance(piece, Name) else piece for piece in pieces]
        return found or (self.meta.words(key) if self.meta else [])


class Method(NamedTuple):
    """A method that the objects of a class have."""

    owner: Type  # the type that has its body
    declared: MethodDeclaration
    overridden: list[tuple[Type, MethodDeclaration]]  # nearest first

    def find(self, names: Collection[str]) -> list[Use]:
        """Return some annotations, from the method itself or else from the nearest overridden one that has any."""
        for owner, declared in [(self.owner, self.declared), *self.overridden]:
            if found := owner.uses(declared.annotations, declared.line, names):
                return found
        return []


class Type:
    def __init__(self, types: Types, file: Declarations, declared: TypeDeclaration) -> None:
        self._types = types
        self.file = file
        self.declared = declared
        self.name = declared.name
        self.simple_name = declared.name.rpartition(".")[2]

    def meanings(self, written: str) -> list[str]:
        """Return the qualified names that a name may stand for here, in the order of Java's rules (JLS 6.4.1)."""
        first, dot, rest = written.partition(".")
        members = [f"{scope}.{written}" for scope in self._scopes()]
        imported = [each + dot + rest for each in self.file.imports if each.rpartition(".")[2] == first]
        if imported:
            return members + imported
        on_demand = [each.removesuffix("*") + written for each in self.file.imports if each.endswith(".*")]
        return [*members, f"{self.file.package}.{written}".removeprefix("."), *on_demand, written]

    def _scopes(self) -> Iterator[str]:
        """Yield its own name, and then those of the types around it."""
        scope = self.name
        while len(scope) > len(self.file.package):
            yield scope
            scope = scope.rpartition(".")[0]

    def resolve(self, written: str) -> Type | None:
        found = (self._types.named(name, self.file.path) for name in self.meanings(written))
        return next(filter(None, found), None)

    @cached_property
    def hierarchy(self) -> list[Type]:
        """It and its supertypes among the sources, nearest first. Classes come before interfaces."""
        found = [self]
        for each in found:  # This list grows meanwhile.
            parents = filter(None, map(each.resolve, each.declared.supertypes))
            found += [parent for parent in dict.fromkeys(parents) if parent not in found]
        return sorted(found, key=lambda each: each is not self and each.declared.is_interface)

    def foreign_supertypes(self) -> Iterator[tuple[Type, str]]:
        """Yield the names of the supertypes that are not among the sources, each with the type that writes it."""
        for each in self.hierarchy:
            yield from ((each, written) for written in each.declared.supertypes if not each.resolve(written))

    def extends(self, names: Collection[str]) -> bool:
        return any(name in names for each, written in self.foreign_supertypes() for name in each.meanings(written))

    @cached_property
    def methods(self) -> list[Method]:
        """Its own methods that have a body, and those that it inherits."""
        found: list[Method] = []
        by_name: dict[str, list[Method]] = defaultdict(list)
        without_body = []
        for owner in self.hierarchy:
            for declared in owner.declared.methods:
                overriding = _overriding(by_name[declared.name], owner, declared)
                if overriding:
                    overriding.overridden.append((owner, declared))
                elif declared.id:
                    found.append(Method(owner, declared, []))
                    by_name[declared.name].append(found[-1])
                else:
                    without_body.append((owner, declared))
        for owner, declared in without_body:  # A superclass may have the body for an interface's method.
            if overriding := _overriding(by_name[declared.name], owner, declared):
                overriding.overridden.append((owner, declared))
        return found

    def find(self, names: Collection[str]) -> list[Use]:
        """Return some annotations, from the type itself or else from the nearest supertype that has any."""
        found = (each.uses(each.declared.annotations, each.declared.line, names) for each in self.hierarchy)
        return next(filter(None, found), [])

    def uses(
        self, annotations: list[Annotation], line: int, names: Collection[str], around: tuple[Type, ...] = ()
    ) -> list[Use]:
        """Return those annotations that are one of some, or are a project's own that stand for one."""
        found = []
        for annotation in annotations:
            own = self.resolve(annotation.name)
            if own is None:
                meanings = [name for name in self.meanings(annotation.name) if name in names]
                found += [Use(annotation, self, line, name) for name in meanings[:1]]
                found += self.uses(annotation.inner, line, names)  # as in `@Schedules({@Scheduled(...)})`
            elif own not in around:
                metas = own.uses(own.declared.annotations, own.declared.line, names, (*around, own))
                found += [Use(annotation, self, line, meta.meaning, meta) for meta in metas]
        return found

    def evaluate(self, text: Text, line: int, around: tuple[tuple[Type, str], ...] = ()) -> str:
        """Join the pieces of a text. A constant whose value is not in the sources is written as `<NAME>`."""
        return "".join(each if isinstance(each, str) else self._look_up(each.written, line, around) for each in text)

    def _look_up(self, written: str, line: int, around: tuple[tuple[Type, str], ...]) -> str:
        qualifier, _, name = written.rpartition(".")
        holders = [qualifier] if qualifier else [each.rpartition(".")[0] for each in self.meanings(name)]
        for holder in filter(None, map(self.resolve, filter(None, holders))):
            for each in holder.hierarchy:
                if name in each.declared.constants and (each, name) not in around:
                    return each.evaluate(each.declared.constants[name], each.declared.line, (*around, (each, name)))
        self.warn(line, f"the value of {written} is unknown, so an entry's name has <{written}>: add its source")
        return f"<{written}>"

    def warn(self, line: int, message: str) -> None:
        self._types.problems.append(Problem(self.file.path, line, message))


def _shared_folders(first: str, second: str) -> int:
    pairs = zip(PurePath(first).parts, PurePath(second).parts, strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _overriding(namesakes: list[Method], owner: Type, declared: MethodDeclaration) -> Method | None:
    """Return the method that overrides another. A type variable stands for any type, but the same types are surer."""
    if declared.is_private:
        return None
    others = [each for each in namesakes if each.owner is not owner]
    variables = owner.declared.type_variables
    fitting = [
        each
        for each in others
        if len(each.declared.parameters) == len(declared.parameters)
        and all(
            theirs == mine or theirs.partition("[")[0] in variables
            for theirs, mine in zip(declared.parameters, each.declared.parameters, strict=True)
        )
    ]
    return max(fitting, key=lambda each: each.declared.parameters == declared.parameters, default=None)
