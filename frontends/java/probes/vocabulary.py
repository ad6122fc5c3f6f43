"""Guesses which names may be constants that another file declares.

A probe turns a constant expression (JLS 15.29) into an ordinary one. That would break `case Limits.BIG ? 1 : 2:`,
the narrowing in `byte b = Limits.BIG ? 1 : 2;` and the endless loop `while (Limits.ON)`. It would also silently change
which strings are interned and when classes are initialised. So code that may be a constant is left as it is.

The guess goes by the simple name alone, and errs towards "constant": that costs a few counts at most.
"""

from collections.abc import Iterable, Iterator

from tree_sitter import Node

from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.java.parsing.syntax import field, has_modifier, text_of
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.constants import Constants
from cfgprob.frontends.java.resolution.scopes import Scopes
from cfgprob.frontends.java.resolution.unit import FIELDS, Unit


class Vocabulary:
    """The names of the constants that a project's sources declare."""

    def __init__(self, sources: Iterable[JavaSource]) -> None:
        self._names: set[str] = set()
        with deep_recursion():
            for source in sources:
                # This test only skips needless parsing: a constant is `final`, or it is in an interface.
                if b"final" in source.code or b"interface" in source.code:
                    self._names.update(_constant_names(Unit(source)))

    def may_be_constant(self, qualifier: str, name: str) -> bool:
        """Judge a name such as ("Limits", "BIG"). One in capitals may be a constant of a library, which is not seen."""
        return name.isupper() or name in self._names


def _constant_names(unit: Unit) -> Iterator[str]:
    """Yield the fields that are constants if the names that they take from other files are."""
    constants = Constants(unit, Scopes(unit), foreign=lambda _qualifier, _name: True)
    for declaration in _final_fields(unit):
        for declarator in declaration.children_by_field_name("declarator"):
            name = field(declarator, "name")
            if not text_of(name).isupper() and constants.may_be_constant(name):
                yield text_of(name)


def _final_fields(unit: Unit) -> Iterator[Node]:
    for owner in unit.types.values():
        for member in owner.members:
            if member.type not in FIELDS or member.has_error:
                continue
            if member.type == "constant_declaration" or has_modifier(member, "final"):
                yield member
