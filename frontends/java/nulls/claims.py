"""Recognises one test in its different spellings, so that `links.py` can give all of them the same outcome.

A *claim* is what an operand says. `n != 3` and `3 == n` make the same claim, except that the first negates it.
"""

from collections.abc import Callable
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.nulls.uses import called
from cfgprob.frontends.java.nulls.variables import Local, Locals
from cfgprob.frontends.java.parsing.syntax import field, operator, unwrap

Key = tuple[object, ...]


class Claim(NamedTuple):
    key: Key  # equal for all the spellings of the claim
    negated: bool  # this spelling is true when the claim is false
    variables: tuple[Local, ...]  # the local variables that it reads
    stable: bool  # it reads no field, array or getter, so only an assignment to one of `variables` can change it


class _Rewrite(NamedTuple):
    """How to write a comparison with `==` or `<`."""

    sign: str
    swapped: bool = False
    negated: bool = False


# `a >= b` becomes `!(a < b)`. That these differ for NaN is overlooked.
_REWRITES = {
    "!=": _Rewrite("==", negated=True),
    ">=": _Rewrite("<", negated=True),
    ">": _Rewrite("<", swapped=True),
    "<=": _Rewrite("<", swapped=True, negated=True),
}
_ONLY_COMBINE = frozenset({"binary_expression", "unary_expression", "parenthesized_expression", "argument_list"})


def read_claim(node: Node, names: Locals, is_getter: Callable[[str], bool]) -> Claim | None:
    """Return what an operand claims, or None if testing it may change something, as `queue.poll()` does."""
    variables: dict[Local, None] = {}  # a set that keeps its order
    stable = True
    pending = [node]
    while pending:
        current = pending.pop()
        kind = current.type
        if kind == "identifier":
            if local := names.find(current):
                variables[local] = None
            elif not names.context.constants.evaluate(current):
                stable = False
        elif kind in _ONLY_COMBINE:
            pending += current.named_children
        elif kind == "instanceof_expression":
            pending.append(field(current, "left"))
        elif kind in ("field_access", "array_access") or (kind == "method_invocation" and is_getter(called(current))):
            stable = False
            member = current.child_by_field_name("field") or current.child_by_field_name("name")
            pending += [each for each in current.named_children if each != member]
        elif not (kind.endswith("_literal") or kind in ("this", "true", "false") or current.is_extra):
            return None
    spelling, negated = _standard_spelling(node)
    # The variables are part of the key because two of them, in different blocks, can have one name.
    return Claim((*spelling, frozenset(variables)), negated, tuple(variables), stable)


def _standard_spelling(node: Node) -> tuple[Key, bool]:
    """Return the spelling that all forms of a test share, and whether this form negates it."""
    if node.type != "binary_expression":
        return (_tokens(node),), False
    sign = operator(node)
    right = field(node, "right")
    if sign in ("==", "!=") and right.type in ("true", "false"):
        spelling, negated = _standard_spelling(unwrap(field(node, "left")))
        if (sign, right.type) in (("==", "false"), ("!=", "true")):
            negated = not negated
        return spelling, negated
    rewrite = _REWRITES.get(sign, _Rewrite(sign))
    sides = [_tokens(unwrap(field(node, "left"))), _tokens(unwrap(right))]
    if rewrite.sign == "==":
        sides.sort()
    elif rewrite.swapped:
        sides.reverse()
    return (rewrite.sign, *sides), rewrite.negated


def _tokens(node: Node) -> tuple[bytes, ...]:
    """Return the tokens of an expression, which leaves out its layout and its comments."""
    tokens = []
    pending = [node]
    while pending:
        current = pending.pop()
        if current.is_extra:
            continue
        if current.child_count == 0 or current.type == "string_literal":
            tokens.append(bytes(current.text or b""))
        else:
            pending += reversed(current.children)
    return tuple(tokens)
