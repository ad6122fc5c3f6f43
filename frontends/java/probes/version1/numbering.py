"""The order in which version 1 handed out the counters of one method, and what each of them counted.

    void pay(Order order) {               1     the calls
        log(order);                       2, 3  unused: the names of two variables
        if (order.isEmpty()) refuse();    4-7   exceptions that leave the method: from nowhere, then from each of
    }                                           the three throw points
                                          8     unused: the name of the caught exception
                                          9, 10 `order.isEmpty()` was true, and false

The modules of the same names in the package above explain each kind of counter. This order must never be changed:
see `__init__.py`.
"""

from collections import Counter

from tree_sitter import Node

from cfgprob.frontends.counters import AssertCounters, MethodCounters, OutcomeCounters, Sum, method_id
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.java.lowering.switches import read_arms
from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, inner, parts, unwrap
from cfgprob.frontends.java.probes.marks import Marks
from cfgprob.frontends.java.probes.version1.rules import Rules, declares_variable, is_pattern_test, may_complete
from cfgprob.frontends.sites import Condition, Handler, Operand, Statement, Switch, ThrowPoint

_NEVER_COUNTED_RUNS = frozenset({"if", "while", "do", "assert", "catch", "lambda"})


class Numbering:
    """Numbers the counters of one method, from `size` on. The results are in `counters`, `size` and `unused`."""

    def __init__(self, flow: Flow, rules: Rules, size: int) -> None:
        self.flow = flow
        self.size = size  # the next free number
        self.counters = MethodCounters(flow.id, method_id(flow))
        self.unused: set[int] = set()  # numbers that went into names, so that their counters stay zero
        self._rules = rules
        self._nodes = rules.sites.nodes
        self._owners = rules.sites.owners
        # A throw point's counter in a row is the row's first counter plus its number here.
        self._numbers = {point: n for n, point in enumerate((each for each in flow.throw_points if each.whole), 1)}
        self._rows: dict[Handler | None, int] = {}  # for each handler, and for leaving the method
        self._marked: range = range(0)  # the offsets at which statements could be inserted
        self._guards = [branch for branch in flow.branches if branch.kind == "guard"]
        self._marks = Marks(flow, rules.sites)  # only to find sites in the graph

        if flow.kind != "field":
            self._number_body()
        self._number_exceptions()
        for branch in flow.branches:
            self._number_branch(branch)
        self._number_runs()
        if operand := self._opening_test():
            self.counters.calls = self._starts_of(operand)

    def gives_calls(self) -> bool:
        """Tell whether the manifest listed the method: its calls were counted, or followed from its first branch."""
        if self.counters.calls:
            return True
        uncounted_until = 0
        for branch in self.flow.branches:
            if isinstance(branch, Switch):
                if branch.id in self.counters.cases:
                    return True
            elif isinstance(branch.first_operand, Operand) and branch.first_operand.id in self.counters.tests:
                return branch.start >= uncounted_until
            uncounted_until = max(uncounted_until, branch.owner.end)
        return False

    def _take(self, count: int = 1) -> int:
        self.size += count
        return self.size - count

    def _take_row(self) -> int:
        return self._take(len(self._numbers) + 1)

    def _take_names(self, count: int) -> None:
        self.unused.update(range(self._take(count), self.size))

    def _has_mark(self, offset: int) -> bool:
        return offset in self._marked and not any(guard.start <= offset <= guard.end for guard in self._guards)

    def _set_throws(self, point: ThrowPoint, handler: Handler | None, terms: Sum) -> None:
        self.counters.throws.setdefault(point.id, {})[handler.id if handler else None] = terms

    # The body: its calls, and the exceptions that leave it

    def _number_body(self) -> None:
        method = self._nodes[self.flow]
        if method.type == "static_initializer":
            self._number_block(inner(method))
            return
        body = method if method.type == "block" else field(method, "body")
        if body.type in ("block", "constructor_body"):
            self._number_block(body)
        elif self._rules.could_become_block(method):
            self._enter(body.start_byte, body.end_byte)
            self._catch_leaving(body.start_byte, body.end_byte)
        elif self._rules.could_count_start(body):
            self.counters.calls = [self._take()]

    def _number_block(self, body: Node) -> None:
        start, end = body.start_byte + 1, body.end_byte - 1
        statements = parts(body)
        call = next((each for each in statements if each.type == "explicit_constructor_invocation"), None)
        if call is None:
            self._enter(start, end)
            self._catch_leaving(start, end)
            return
        if call == statements[0]:
            ended = self._enter(call.end_byte, end)
            point = self._marks.point_of(call)
            if point and self._rules.could_count_start(call):
                started = self._take()
                self.counters.calls = [started]
                self._set_throws(point, None, [started, -ended])
        else:
            self._enter(start, end)
            for statement in statements[: statements.index(call) + 1]:
                self._number_prologue(statement)
        self._catch_leaving(call.end_byte, end)

    def _number_prologue(self, statement: Node) -> None:
        if statement.type in ("local_variable_declaration", "explicit_constructor_invocation"):
            if point := self._marks.point_of(statement):
                started = self._take(2)
                self._set_throws(point, None, [started, -(started + 1)])
        elif statement.type not in TYPE_DECLARATIONS and not self._rules.may_bind(statement):
            self._catch_leaving(statement.start_byte, statement.end_byte)

    def _enter(self, start: int, end: int) -> int:
        calls = self._take()
        self._take_names(2)
        self.counters.calls = [calls]
        self._marked = range(start, end + 1)
        return calls

    def _catch_leaving(self, start: int, end: int) -> None:
        if any(start <= point.start < end for point in self._numbers):
            if None not in self._rows:
                self._rows[None] = self._take_row()
            self._take_names(1)

    # `try` statements

    def _number_exceptions(self) -> None:
        tries = [statement for statement in self.flow.statements if statement.kind == "try"]
        for statement in tries:
            cleanup = parts(self._nodes[statement])[-1]
            if cleanup.type == "finally_clause" and self._has_mark(inner(cleanup).start_byte):
                self._take_names(2)
        for attempt in self.flow.tries:
            if self._has_mark(attempt.statement.start):
                for handler in attempt.handlers:
                    self._rows[handler] = self._take_row()
            else:
                self.counters.complete = False
        for point, number in self._numbers.items():
            for destination in (*point.handlers, None):
                if destination in self._rows:
                    by_handler = self.counters.throws.setdefault(point.id, {})
                    terms = by_handler.setdefault(destination.id if destination else None, [])
                    terms.append(self._rows[destination] + number)
        done: set[ThrowPoint] = set()
        for statement in reversed(tries):
            if self._has_mark(statement.start):
                self._number_swallowed(statement, done)
                self._number_resources(self._nodes[statement])

    def _number_swallowed(self, statement: Statement, done: set[ThrowPoint]) -> None:
        cleanup = parts(self._nodes[statement])[-1]
        if cleanup.type != "finally_clause" or not self._rules.may_jump(cleanup):
            return
        row = self._take_row()
        self._take_names(1)
        for point, number in self._numbers.items():
            if statement.start <= point.start < cleanup.start_byte and point not in done:
                done.add(point)
                outer = [each for each in point.handlers if each in self._rows and each.start > statement.end]
                self._set_throws(point, None, [row + number, *(-(self._rows[each] + number) for each in outer)])

    def _number_resources(self, statement: Node) -> None:
        if resources := statement.child_by_field_name("resources"):
            last = parts(resources)[-1]
            if self._marks.point_of(last.child_by_field_name("name") or last, ".close()"):
                self._take_names(2)

    # Branches

    def _number_branch(self, branch: Condition | Switch) -> None:
        if isinstance(branch, Switch):
            if branch.kind == "switch" and branch.chosen is None:
                self._number_switch(branch)
        elif branch.kind == "assert":
            started = self._take(2)
            self.counters.asserts[branch.id] = AssertCounters([started + 1], [started, -(started + 1)])
            self._number_condition(branch)
        elif branch.kind == "foreach":
            self._take_names(2)
            self._number_loop_operand(branch.operands[0])
            self._take_names(1)
        elif branch.kind in ("while", "do", "for"):
            if branch.operands:
                self._number_loop(branch)
        else:
            self._number_condition(branch)

    def _number_loop(self, condition: Condition) -> None:
        if self._rules.may_be_constant(self._nodes[condition]):
            self._take_names(1)
            for operand in condition.operands:
                self._number_loop_operand(operand)
                if condition.kind == "do":
                    del self.counters.first_tests[operand.id]
            self._take_names(1)
        elif condition.kind == "do":
            self._number_condition(condition)
        else:  # A tight loop has one operand that is no pattern test, so it was numbered like any other loop.
            self._take_names(1)
            for operand in condition.operands:
                self._number_loop_operand(operand, is_pattern_test(self._nodes[operand]))

    def _number_loop_operand(self, operand: Operand, is_pattern: bool = False) -> None:
        later = self._take_outcomes(is_pattern)
        first = self._take_outcomes(is_pattern)
        self.counters.tests[operand.id] = OutcomeCounters(later.true + first.true, later.false + first.false)
        self.counters.first_tests[operand.id] = first

    def _take_outcomes(self, is_pattern: bool) -> OutcomeCounters:
        """For a pattern test, the second counter counted all the tests rather than the false ones."""
        true = self._take(2)
        return OutcomeCounters([true], [true + 1, -true] if is_pattern else [true + 1])

    def _number_condition(self, condition: Condition) -> None:
        if condition.kind in ("ternary", "boolean") and self._rules.may_be_constant(self._owners[condition]):
            return
        if condition.kind == "guard" and self._rules.may_be_constant(self._nodes[condition]):
            return
        for operand in condition.operands:
            self.counters.tests[operand.id] = self._take_outcomes(is_pattern_test(self._nodes[operand]))
        if self._had_implied_outcomes(condition):
            self._replace_implied_outcomes(condition)

    def _had_implied_outcomes(self, condition: Condition) -> bool:
        if self.flow.kind != "method" or condition.kind not in ("if", "ternary", "boolean"):
            return False
        in_try = any(each.kind == "try" and each.start < condition.start < each.end for each in self.flow.statements)
        return self._has_mark(condition.start) and not in_try

    def _replace_implied_outcomes(self, condition: Condition) -> None:
        """An outcome that alone leads to a plain operand had a number, but was counted by that operand's starts."""
        arrivals: Counter[Operand | bool] = Counter()
        for operand in condition.operands:
            arrivals.update((operand.on_true, operand.on_false))

        def is_implied(following: Operand) -> bool:
            return arrivals[following] == 1 and self._rules.is_plain(following)

        for operand in reversed(condition.operands):
            if is_pattern_test(self._nodes[operand]):
                continue
            outcomes = self.counters.tests[operand.id]
            if isinstance(operand.on_true, Operand) and is_implied(operand.on_true):
                self.unused.update(outcomes.true)
                outcomes.true = self._starts_of(operand.on_true)
            if isinstance(operand.on_false, Operand) and is_implied(operand.on_false):
                self.unused.update(outcomes.false)
                outcomes.false = self._starts_of(operand.on_false)

    def _starts_of(self, operand: Operand) -> Sum:
        outcomes = self.counters.tests[operand.id]
        point = self._marks.point_of(self._nodes[operand])
        assert point
        return [*outcomes.true, *outcomes.false, *self.counters.throws[point.id][None]]

    def _number_switch(self, switch: Switch) -> None:
        cases = [[self._take()] for _ in switch.cases]
        arms = list(read_arms(self._owners[switch]))
        for position, arm in enumerate(arms[:-1]):
            if arm.node.type == "switch_rule" or not arm.body:
                continue
            if not any(map(declares_variable, arms[position + 1].labels)) and may_complete(arm.body[-1]):
                cases[position + 1].append(-self._take())
        self.counters.cases[switch.id] = cases

    # What is left

    def _number_runs(self) -> None:
        in_branchless_loops = self._marks.in_branchless_loops()
        for statement in self.flow.statements:
            if statement not in in_branchless_loops or statement.kind in _NEVER_COUNTED_RUNS:
                continue
            if point := self._marks.for_statement(statement):
                self.counters.runs[point.id] = [self._take()]

    def _opening_test(self) -> Operand | None:
        """Return the plain operand that the method starts with. Its starts were used instead of the calls' counter."""
        if self.flow.kind != "method" or not self.flow.branches:
            return None
        condition = self.flow.branches[0]
        if not isinstance(condition, Condition) or not isinstance(condition.first_operand, Operand):
            return None
        statement = self.flow.statements[0]
        owner = self._owners[condition]
        if statement.kind == "return":
            returned = [unwrap(each) for each in parts(self._nodes[statement])]
            opens = returned == [owner] and not self._rules.may_be_constant(owner)
        else:
            opens = statement.kind == "if" and owner == self._nodes[statement]
        return condition.first_operand if opens and self._rules.is_plain(condition.first_operand) else None
