"""Runs through the body of a called method with what is known of its arguments, to see how it can end.

    static void need(Object value) {            With a null, the only way leads to the `throw`.
        if (value == null) throw new Missing();
    }

Where a condition is unknown, both ways are taken. A loop, a `switch` or a `try` is gone through once, after forgetting
the variables that it assigns. So the result covers every real run, and "it cannot return" is never said in error.
"""

from collections.abc import Callable

from tree_sitter import Node

from cfgprob.frontends.effects import NULL
from cfgprob.frontends.java.nulls.contracts import ANY_EXCEPTION, DOUBTFUL, NULL_POINTER, Result
from cfgprob.frontends.java.nulls.expressions import Evaluation, Known, StopsError, World, common, common_exception
from cfgprob.frontends.java.nulls.uses import has_null_case
from cfgprob.frontends.java.parsing.syntax import descendants, field, inner, operator, parts, text_of, type_name, unwrap
from cfgprob.frontends.java.resolution.unit import Unit

_LEAVES = ""  # stands in place of an exception where a `return` or a jump keeps a statement from completing


class Run(Evaluation):
    """One pass through one body. Unlike in a plain `Evaluation`, assignments change what is known."""

    def __init__(self, world: World, unit: Unit, known: Known, name_type: Callable[[str, int], str]) -> None:
        """`name_type` gives the qualified name of a type that is written at an offset."""
        super().__init__(world, unit, known)
        self._name_type = name_type
        self._returned: list[object] = []
        self._jumps = 0  # how many `break`, `continue` and `yield` statements have been reached
        self._exceptions: set[str] = set()  # those of the statements that have been reached

    def through(self, body: Node) -> Result:
        """Return how the body ends. Its value is doubtful if unseen code may have had it throw on a null."""
        if self._completes(body):
            self._returned.append(None)
        if not self._returned:
            return Result(thrown=common_exception(self._exceptions - {_LEAVES}))
        value = common(self._returned)
        return Result(DOUBTFUL if value is None and self.has_doubt and self.has_choice() else value)

    def has_choice(self) -> bool:
        """Tell whether the body, which can return, can also throw or can return different values."""
        return bool(self._exceptions - {_LEAVES}) or len(set(self._returned)) > 1

    def assign(self, node: Node) -> object:
        target = unwrap(field(node, "left"))
        value = self.value(field(node, "right"))
        if operator(node) != "=":
            value = None
        if target.type != "identifier":
            self.value(target)
        elif text_of(target) in self.known:
            self.known[text_of(target)] = value
        return value

    def other(self, node: Node) -> object:
        if node.type in ("update_expression", "switch_expression"):
            self._forget_assigned(node)
        return super().other(node)

    def _completes(self, statement: Node) -> bool:
        try:
            self._run(statement)
        except StopsError:
            return False
        return True

    def _run(self, statement: Node) -> None:
        """Go through a statement, and raise `StopsError` if it cannot complete."""
        rule = _RULES.get(statement.type)
        if rule is None:  # It is an `assert`, which may be switched off, or it runs no code.
            return
        try:
            rule(self, statement)
        except StopsError as stop:
            self._exceptions.add(stop.thrown)
            raise StopsError(_LEAVES) from None

    def _block(self, block: Node) -> None:
        outer = set(self.known)
        for statement in parts(block):
            self._run(statement)
        self.known = {name: value for name, value in self.known.items() if name in outer}

    def _declaration(self, node: Node) -> None:
        for declarator in node.children_by_field_name("declarator"):
            written = declarator.child_by_field_name("value")
            value = self.value(written) if written else None
            self.known[text_of(field(declarator, "name"))] = value

    def _expression(self, node: Node) -> None:
        if inner(node).type == "switch_expression":
            self._switch(inner(node))
        else:
            self.value(inner(node))

    def _if(self, node: Node) -> None:
        alternative = node.child_by_field_name("alternative")
        self.either(
            self.not_null(field(node, "condition")),
            lambda: self._run(field(node, "consequence")),
            lambda: self._run(alternative) if alternative else None,
        )

    def _return(self, node: Node) -> None:
        self._returned.append(self.value(inner(node)) if parts(node) else None)
        raise StopsError(_LEAVES)

    def _throw(self, node: Node) -> None:
        thrown = unwrap(inner(node))
        if thrown.type != "object_creation_expression":
            raise StopsError(ANY_EXCEPTION)
        raise StopsError(self._name_type(type_name(field(thrown, "type")), thrown.start_byte))

    def _jump(self, _: Node) -> None:
        self._jumps += 1
        raise StopsError(_LEAVES)

    def _synchronized(self, node: Node) -> None:
        self.not_null(inner(node))
        self._run(field(node, "body"))

    def _labelled(self, node: Node) -> None:
        self._one_of(node, [parts(node)[-1:]], may_skip=False)

    def _loop(self, node: Node) -> None:
        if node.type == "enhanced_for_statement":
            self.not_null(field(node, "value"))
        self._forget_assigned(node)
        condition = node.child_by_field_name("condition")
        if node.type in ("do_statement", "enhanced_for_statement"):
            self._one_of(node, [[field(node, "body")]], may_skip=node.type != "do_statement")
            return
        goes_on = self.not_null(condition) if condition else True
        jumps = self._jumps
        if goes_on is not False:
            self._one_of(node, [[field(node, "body")]], may_skip=True)
        if goes_on is True and jumps == self._jumps:
            raise StopsError(_LEAVES)

    def _switch(self, node: Node) -> None:
        if self.value(field(node, "condition")) is NULL and not has_null_case(node):
            raise StopsError(NULL_POINTER)
        arms = parts(field(node, "body"))
        labels = [label for arm in arms for label in parts(arm) if label.type == "switch_label"]
        has_default = any(text_of(token) == "default" for label in labels for token in label.children)
        ways = [parts(arm) for arm in arms]
        if arms and arms[0].type != "switch_rule":  # A case that completes falls through to the later ones.
            ways = [[each for way in ways[start:] for each in way] for start in range(len(ways))]
        self._one_of(node, ways, may_skip=not has_default)

    def _try(self, node: Node) -> None:
        """Any handler may be entered, whatever the body does."""
        clauses = parts(node)
        handlers = [[field(each, "body")] for each in clauses if each.type == "catch_clause"]
        if clauses[-1].type == "finally_clause":
            self._one_of(node, [[inner(clauses[-1])]], may_skip=False)
        self._one_of(node, [[field(node, "body")], *handlers], may_skip=False)

    def _one_of(self, whole: Node, ways: list[list[Node]], may_skip: bool) -> None:
        """Go through each list of statements. `whole` completes if one of them does, or jumps, or all are skipped."""
        self._forget_assigned(whole)
        before = self.known
        jumps = self._jumps
        completes = may_skip
        for way in ways:
            self.known = dict(before)
            completes |= all(map(self._completes, way))
        self.known = before
        if not completes and jumps == self._jumps:
            raise StopsError(_LEAVES)

    def _forget_assigned(self, node: Node) -> None:
        for each in descendants(node):
            if each.type in ("assignment_expression", "update_expression"):
                name = text_of(unwrap(inner(each)))
                if name in self.known:
                    self.known[name] = None


_RULES: dict[str, Callable[[Run, Node], None]] = {
    "block": Run._block,
    "local_variable_declaration": Run._declaration,
    "expression_statement": Run._expression,
    "if_statement": Run._if,
    "return_statement": Run._return,
    "throw_statement": Run._throw,
    "synchronized_statement": Run._synchronized,
    "labeled_statement": Run._labelled,
    "switch_expression": Run._switch,
    **dict.fromkeys(("break_statement", "continue_statement", "yield_statement"), Run._jump),
    **dict.fromkeys(("while_statement", "do_statement", "for_statement", "enhanced_for_statement"), Run._loop),
    **dict.fromkeys(("try_statement", "try_with_resources_statement"), Run._try),
}
