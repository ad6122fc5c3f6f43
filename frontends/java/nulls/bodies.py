"""Tells what a call does with the values that it is given. A body that can be seen overrules a name.

1. If the method is in the project's sources, `running.py` goes through its body.
2. Otherwise, if it is a well-known method of a library, `contracts.py` has the answer.
3. Otherwise a search for faults guesses from its name, and a question about one variable assumes nothing.
"""

from collections.abc import Collection

from tree_sitter import Node

from cfgprob.frontends.effects import NOT_NULL, NULL
from cfgprob.frontends.java.lowering.state import Context
from cfgprob.frontends.java.nulls import contracts
from cfgprob.frontends.java.nulls.contracts import DOUBTFUL, HALT, NULL_POINTER, Call, Result
from cfgprob.frontends.java.nulls.expressions import Evaluation, Known, common, common_exception
from cfgprob.frontends.java.nulls.running import Run
from cfgprob.frontends.java.nulls.uses import called, constant_name, rejects_null
from cfgprob.frontends.java.parsing.syntax import field, has_modifier, parts, text_of
from cfgprob.frontends.java.resolution.callees import Callee
from cfgprob.frontends.java.resolution.exits import is_an_exit
from cfgprob.frontends.java.resolution.unit import Unit

MOST_DEPTH = 6  # how many calls deep a value is followed
_PLACEHOLDER = "java.lang.UnsupportedOperationException"  # what a body throws that is only there to be overridden


class Bodies:
    """Answers for the calls of one file, and for those in the bodies that they lead to."""

    def __init__(self, context: Context, trusting: bool, only: Collection[str] | None = None) -> None:
        """If `trusting` is set, names are guessed from. With `only`, no call of another name is looked into."""
        self.trusting = trusting
        self._context = context
        self._callees = context.callees
        self._only = only
        self._depth = 0
        self._results: dict[tuple[Callee, tuple[object, ...]], Result] = {}

    def evaluate(self, node: Node, known: Known) -> Result:
        """Return how an expression of the file ends."""
        return Evaluation(self, self._context.unit, known).result(node)

    def call(self, unit: Unit, call: Node, receiver: object, arguments: tuple[object, ...]) -> Result:
        name = called(call)
        if self._only is not None and name not in self._only:
            return Result()
        if self._depth and not _may_matter(call, receiver, arguments):
            return Result()
        if is_an_exit(self._callees, unit, call):
            return Result(thrown=HALT)
        callees, owners = self._callees.find(unit, call)
        if callees and (result := self._from_bodies(unit, call, callees, arguments)):
            return result
        written = call.child_by_field_name("object")
        names = [each.rpartition(".")[2] for each in owners] or [""]
        unseen = [
            Call(
                name=name,
                owner=owner,
                receiver=receiver,
                arguments=arguments,
                is_bare=not written,
                is_statement=is_statement(call),
            )
            for owner in names
        ]
        for each in unseen:  # There are several owners only where several classes are imported on demand.
            if result := contracts.by_contract(each):
                return result
        return contracts.by_name(unseen[0]) if self.trusting else Result()

    def is_static(self, unit: Unit, member: Node) -> bool:
        """Tell whether a call or a field access needs no object, so that a null before the dot is harmless."""
        if self._only is not None:
            return False
        if member.type == "field_access":
            is_static = self._callees.is_static_field(unit, member)
            return bool(constant_name(member)) if is_static is None else is_static
        if member.type != "method_invocation":
            return False
        callees, owners = self._callees.find(unit, member)
        if callees:
            return all(has_modifier(each.node, "static") for each in callees)
        return any(contracts.is_static(each.rpartition(".")[2], called(member)) for each in owners)

    def constant(self, unit: Unit, name: Node) -> object:
        """Return what is known of a field. A search for faults takes one that is named LIKE_THIS to hold an object."""
        if unit is self._context.unit and (constant := self._context.constants.evaluate(name)):
            return constant.value if isinstance(constant.value, int) else NOT_NULL
        return NOT_NULL if self.trusting and constant_name(name) else None

    def _from_bodies(
        self, unit: Unit, call: Node, callees: list[Callee], arguments: tuple[object, ...]
    ) -> Result | None:
        """Return what all the methods agree on that the call may run, or None if one of them cannot be seen."""
        if self._depth >= MOST_DEPTH or not all(each.node.child_by_field_name("body") for each in callees):
            return None
        receiver = call.child_by_field_name("object")
        if receiver is None or receiver.type != "super":
            callees = [*callees, *(other for each in callees for other in self._callees.overriding(unit, each))]
        results = [self._run(each, arguments) for each in callees]
        values = [each.value for each in results if not each.thrown]
        if values:
            return Result(common(values))
        thrown = common_exception({each.thrown for each in results})
        if thrown == _PLACEHOLDER and any(each.can_be_overridden for each in callees):
            return None
        return Result(thrown=thrown)

    def _run(self, callee: Callee, arguments: tuple[object, ...]) -> Result:
        key = callee, arguments
        if key not in self._results:
            self._results[key] = Result()  # This is the answer for a recursive call.
            self._depth += 1
            try:
                self._results[key] = self._run_afresh(callee, arguments)
            finally:
                self._depth -= 1
        return self._results[key]

    def _run_afresh(self, callee: Callee, arguments: tuple[object, ...]) -> Result:
        known: Known = {}
        is_spread_null = False
        for position, parameter in enumerate(callee.parameters):
            if parameter.type == "spread_parameter":
                is_spread_null = NULL in arguments[position:]
                # What the body does with the items of an array is not followed.
                known[text_of(field(parts(parameter)[-1], "name"))] = None
            elif arguments[position] is NULL and rejects_null(callee.unit, parameter):
                return Result(thrown=NULL_POINTER)
            else:
                known[text_of(field(parameter, "name"))] = arguments[position]
        tracer = self._context.throwables.tracer
        run = Run(self, callee.unit, known, lambda written, at: tracer.trace(callee.unit, written, at).names[0])
        result = run.through(field(callee.node, "body"))
        if is_spread_null and self.trusting and result == Result() and run.has_choice():
            return Result(DOUBTFUL)
        return result


def _may_matter(call: Node, receiver: object, arguments: tuple[object, ...]) -> bool:
    """Tell whether a call inside a called body is worth following. Following all would read half the project.

    It is if it gets a null or the outcome of a test, or if it ends its block, as a call that always throws does.
    """
    for each in (receiver, *arguments):
        if each in (NULL, DOUBTFUL, contracts.EMPTY_OPTIONAL) or isinstance(each, bool):
            return True
    if arguments == (NOT_NULL,):  # It may be a test for null.
        return True
    statement = call.parent
    if statement is None or statement.type not in ("expression_statement", "return_statement"):
        return False
    following = statement.next_named_sibling
    while following and following.is_extra:
        following = following.next_named_sibling
    if following is None or following.type in ("return_statement", "break_statement"):
        return True
    return statement.parent is not None and statement.parent.type == "if_statement"


def is_statement(call: Node) -> bool:
    return call.parent is not None and call.parent.type == "expression_statement"
