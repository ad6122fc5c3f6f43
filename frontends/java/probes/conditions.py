"""Counts each operand where it stands.

    x                 (x && (hit(true) || true) || hit(false) && false)
    x instanceof T v  (hit(tested) && x instanceof T v && (hit(true) || true))

The constants keep what is definitely assigned when true and when false (JLS 16.1), and the second form keeps `v` in
scope (JLS 6.3.1). A call around the operand would lose both.
"""

from collections import Counter

from tree_sitter import Node

from cfgprob.frontends.counters import Outcomes
from cfgprob.frontends.java.parsing.syntax import field, parts, unwrap
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.probing import Probing, as_test, slot
from cfgprob.frontends.sites import Condition, Operand


def probe_condition(probing: Probing, condition: Condition, first: str = "") -> None:
    """`first` names a flag that is set during a loop's first test."""
    is_value = condition.kind in ("ternary", "boolean")
    whole = probing.owners[condition] if is_value else probing.nodes[condition]
    if (is_value or condition.kind == "guard") and probing.constancy.is_possible(whole):
        return
    implied = _find_implied(probing, condition)
    for operand in condition.operands:
        counter = probing.reserve(4 if first else 2)
        ends = [_mark_after(probing, operand, edge) if is_value else "" for edge in (0, 1)]
        opening = probing.mark(operand.start, probing.marks.opening(probing.nodes[operand].id))
        before = "(" + (opening and as_test(opening) + "&&")
        true, other = (
            ("true" if (operand, edge) in implied else probing.hit(operand.start, counter + edge, first)) + ends[edge]
            for edge in (0, 1)
        )
        binds = _binds(probing.nodes[operand])
        if not binds:
            probing.wrap(probing.nodes[operand], before + "(", f")&&({true}||true)||{other}&&false)")
        elif (tested := field(probing.nodes[operand], "left")).type in ("identifier", "this"):
            probing.wrap(probing.nodes[operand], f"{before}({other}||true)&&", f"&&({true}||true))")
        else:  # only a test that gets its value is counted
            probing.wrap(probing.nodes[operand], before, f"&&({true}||true))")
            probing.wrap(tested, f"{probing.owner}.then(", f",{other})")
        if first:
            name_loop_counters(probing, operand, counter, binds)
        else:
            probing.counters.tests[operand] = _outcomes(counter, binds)
    for (operand, edge), following in reversed(implied.items()):
        tests, starts = probing.counters.tests[operand], probing.count_starts(following)
        probing.counters.tests[operand] = Outcomes(tests.true, starts) if edge else Outcomes(starts, tests.false)


def _find_implied(probing: Probing, condition: Condition) -> dict[tuple[Operand, int], Operand]:
    """The outcomes that need no counter, as each is the only way to a plain operand, whose counts add up to it."""
    flow = probing.flow
    if flow.kind != "method" or condition.kind not in ("if", "ternary", "boolean") or len(condition.operands) < 2:
        return {}
    if not probing.region(condition.start).mark or any(
        each.kind == "try" and each.start < condition.start < each.end for each in flow.statements
    ):
        return {}
    edges = {
        (each, edge): then for each in condition.operands for edge, then in enumerate((each.on_true, each.on_false))
    }
    ways = Counter(edges.values())
    return {
        (operand, edge): then
        for (operand, edge), then in edges.items()
        if isinstance(then, Operand)
        and ways[then] == 1
        and probing.is_plain(then)
        and not _binds(probing.nodes[operand])
    }


def probe_assert(probing: Probing, condition: Condition) -> None:
    """started++; assert hit(enabled) && (claim) || false : message;

    A failure is the graph's own edge, so the mark then names no step, unless the message has one.
    """
    started, offset = probing.reserve(2), condition.start
    probing.surround(probing.owners[condition], probing.count(offset, started))
    probing.counters.disabled[condition] = [started, -(started + 1)]
    claim, *message = parts(probing.owners[condition])
    failed = ""
    if name := probing.region(offset).mark:
        step = probing.marks.opening(unwrap(message[0]).id) if message else None
        failed = f"||({probing.mark(offset, step) or name + '=0'})<0&&false"
    probing.wrap(claim, f"({probing.hit(offset, started + 1)}||true)&&(", ")" + failed, Layer.BODY)
    probe_condition(probing, condition)


def copy_test(probing: Probing, condition: Condition, first: str) -> str:
    """A statement that counts a test without touching it, for a condition that has no effects."""
    counters = {operand: probing.reserve(4) for operand in condition.operands}

    def decide(operand: Operand | bool) -> str:
        if isinstance(operand, bool):
            return ""
        text = probing.context.unit.source.quote(operand.start, operand.end)
        true, false = (
            f"{probing.count(operand.start, slot(counters[operand] + edge, first))}{decide(then)}"
            for edge, then in enumerate((operand.on_true, operand.on_false))
        )
        return f"if({text}){{{true}}}else{{{false}}}"

    for operand, counter in counters.items():
        name_loop_counters(probing, operand, counter)
    return decide(condition.first_operand)


def name_loop_counters(probing: Probing, operand: Operand, counter: int, counts_tests: bool = False) -> None:
    """Four of them: true and false in the later tests, then in the first."""
    later, first = _outcomes(counter, counts_tests), _outcomes(counter + 2, counts_tests)
    probing.counters.tests[operand] = Outcomes(later.true + first.true, later.false + first.false)
    probing.counters.first_tests[operand] = first


def _outcomes(counter: int, counts_tests: bool) -> Outcomes:
    return Outcomes([counter], [counter + 1, -counter] if counts_tests else [counter + 1])


def _mark_after(probing: Probing, operand: Operand, edge: int) -> str:
    """The rest of the expression is still to run. A further operand sets its own mark."""
    if not isinstance(operand.on_false if edge else operand.on_true, bool):
        return ""
    mark = probing.mark(operand.start, probing.marks.following(operand.vertices[0], edge))
    return mark and f"&({mark})>=0"


def _binds(node: Node) -> bool:
    return node.type == "instanceof_expression" and bool(
        node.child_by_field_name("name") or node.child_by_field_name("pattern")
    )
