"""Tells the methods that change nothing, so that two tests of one may be taken to agree.

A method of the same file is one if it only returns what it reads. So is, as a guess, any with a name like `isOpen`.
"""

import re

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.nulls.uses import called
from cfgprob.frontends.java.parsing.site_nodes import site_nodes

_GETTER_NAME = re.compile(
    r"(?:is|get|has(?!Next|More)|can|should|was|allows|supports|needs|requires|uses)[A-Z]\w*"
    r"|size|length|equals\w*|contains\w*|startsWith|endsWith|exists|matches"
)
# An expression with one of these in it changes something, or runs code that may.
_MAY_CHANGE = frozenset(
    {"assignment_expression", "update_expression", "object_creation_expression", "switch_expression"}
)


def is_named_like_a_getter(name: str) -> bool:
    return bool(_GETTER_NAME.fullmatch(name))


def find_getters(file: FileFlows) -> frozenset[str]:
    """Return the names of the file's methods that only return what they work out from fields and other getters."""
    nodes = site_nodes(file).nodes
    getters, others = set[str](), set[str]()
    for flow in file.flows:
        if flow.kind == "method":
            only_returns = len(flow.statements) == 1 and flow.statements[0].kind == "return"
            if only_returns and _changes_nothing(nodes[flow.statements[0]]):
                getters.add(called(nodes[flow]))
            else:
                others.add(called(nodes[flow]))
    return frozenset(getters - others)  # A call does not tell which overload it means.


def _changes_nothing(node: Node) -> bool:
    pending = [node]
    while pending:
        current = pending.pop()
        if current.type in _MAY_CHANGE:
            return False
        if current.type == "method_invocation" and not is_named_like_a_getter(called(current)):
            return False
        if current.type != "block":  # A block here is a lambda's body, which does not run yet.
            pending += current.named_children
    return True
