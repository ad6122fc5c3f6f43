"""Finds the calls that end the program: `System.exit`, `Runtime.exit` and `Runtime.halt`, however they are spelt.

    exit(2);                  ends it if `exit` is imported from `System`, and no class around has an `exit` of its own
    runtime.exit(2);          ends it if `runtime` is declared as a `Runtime`
    System.exit(2);           does not end it if `System` is a class of the project

What counts is the method that the name leads to (JLS 15.12.1). Where the sources do not tell, the call returns.
"""

import re

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import ancestors, field, nodes_at_matches, parts, text_of
from cfgprob.frontends.java.resolution.callees import Callees
from cfgprob.frontends.java.resolution.unit import Unit

_ENDINGS = frozenset({("java.lang.System", "exit"), ("java.lang.Runtime", "exit"), ("java.lang.Runtime", "halt")})
# These only say where in the tree to look. Two plain words are found much faster than one choice between them.
_WORDS = (re.compile(rb"exit\b"), re.compile(rb"halt\b"))


class Exits:
    """The calls of one file that end the program. A call is named by the offset at which it starts."""

    def __init__(self, unit: Unit, callees: Callees) -> None:
        self._unit = unit
        self._callees = callees
        # A call is judged only when lowering comes to it, because only then are the local classes around it declared.
        self.candidates: dict[int, Node] = {}
        for word in _WORDS:
            for name in nodes_at_matches(unit.root, unit.source.code, word):
                if name.type == "identifier" and name.text in (b"exit", b"halt"):
                    call = ancestors(unit.root, name)[-1]
                    if call.type == "method_invocation" and call.child_by_field_name("name") == name:
                        self.candidates[call.start_byte] = call

    def ends_the_program(self, expression: Node) -> bool:
        """Tell whether an expression is a call that never returns because the JVM stops."""
        call = self.candidates.get(expression.start_byte)
        return call is not None and call == expression and is_an_exit(self._callees, self._unit, call)


def is_an_exit(callees: Callees, unit: Unit, call: Node) -> bool:
    """Tell whether a call in any file ends the program."""
    name = text_of(field(call, "name"))
    if name not in ("exit", "halt") or len(parts(field(call, "arguments"))) != 1:
        return False
    return any((owner, name) in _ENDINGS for owner in callees.find(unit, call).owners)
