"""Chooses the variables that a search for nulls examines: those that the method itself shows can be null.

These are the variables that it sets to null or tests for null, and those that such a variable is copied into.
The choice may be generous, since examining a variable that is never null only takes time.
"""

import re

from tree_sitter import Node

from cfgprob.frontends.java.nulls.uses import null_tested, strip
from cfgprob.frontends.java.nulls.variables import Chain, Local, Locals
from cfgprob.frontends.java.parsing.syntax import field, inner, parts

_NULL_WORDS = re.compile(rb"(?:null|isNull|nonNull)\b")  # This only finds the nodes that are worth looking at.
_TARGET_FIELD = {"variable_declarator": "name", "assignment_expression": "left"}  # where the variable that is set is


def find_suspects(method: Locals) -> list[Local]:
    """Return the variables that may be null, each once."""
    found: list[Local] = []

    def add(name: Node | None) -> None:
        local = method.find(name) if name else None
        if local and local not in found:
            found.append(local)

    for word in _NULL_WORDS.finditer(method.code, method.node.start_byte, method.node.end_byte):
        if chain := method.chain_at(*word.span()):
            add(_suspect_at(chain))
    for suspect in found:  # The list grows meanwhile, so copies of copies are found too.
        for mention in suspect.mentions:
            add(_copied_into(mention))
    return found


def _suspect_at(chain: Chain) -> Node | None:
    """Return the expression that a `null`, an `isNull` or a `nonNull` casts doubt on."""
    parent, word = chain[-2:]
    if word.type != "null_literal":
        arguments = parent.child_by_field_name("arguments")
        return strip(inner(arguments)) if arguments and parts(arguments) else None
    if parent.type == "switch_label":
        switch = chain[-5]  # around the label are its arm, the switch's body, and the switch
        return strip(field(switch, "condition"))
    for node in reversed(chain[:-1]):
        if tested := null_tested(node):
            return tested
        if node.type in _TARGET_FIELD:
            return field(node, _TARGET_FIELD[node.type])
        if node.type in ("argument_list", "return_statement", "array_initializer"):
            break  # The null is handed to other code.
    return None


def _copied_into(mention: Chain) -> Node | None:
    """Return the variable that the mentioned one is assigned to, if there is one."""
    for depth in range(len(mention) - 1, 0, -1):
        parent = mention[depth - 1]
        if parent.type in _TARGET_FIELD:
            target = field(parent, _TARGET_FIELD[parent.type])
            if target != mention[depth]:
                return target
        elif parent.type not in ("parenthesized_expression", "cast_expression", "ternary_expression"):
            break
    return None
