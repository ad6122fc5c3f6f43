"""Statements that no path leads to, but for those that are meant so.

It goes by the graph's edges, not their probabilities, so what a profile never saw is not among them. Left out are
code that a constant switches off (JLS 14.22 allows it for this purpose), what only a handler leads to, and the jump or
assignment that the compiler demands after `System.exit`.
"""

import re
from collections.abc import Iterator

from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.frontends.flow import ENTRY, Flow
from cfgprob.frontends.sites import LOOPS, Condition, Operand, Statement, Switch
from cfgprob.wording import plural, shorten

_JUMPS = frozenset({"return", "throw", "break", "continue", "yield"})
_PLACEHOLDER = re.compile(r"[\w$.]+ ?= ?(?:null|false|-?[01]L?|\"\");|assert .*").fullmatch


def find_unreachable(subject: Subject, level: str) -> Iterator[Finding]:
    """One finding for each run of such statements."""
    flow = subject.flow
    if 0 not in subject.method.reach:
        return
    reached = _search(flow)
    runs: list[list[Statement]] = [[]]
    for statement in flow.statements:
        if reached.isdisjoint(statement.vertices):
            runs[-1].append(statement)
        elif runs[-1]:
            runs.append([])
    for run in filter(None, runs):
        if _is_meant(subject, run, reached):
            continue
        more = f", nor can the {plural(len(run) - 1, 'statement')} after it" if run[1:] else ""
        message = f"`{shorten(subject.head(run[0]))}` cannot be reached{more}"
        yield subject.finding("unreachable", level, run[0], message, None)


def _search(flow: Flow) -> set[int]:
    reached, pending = {ENTRY}, [ENTRY]
    while pending:
        vertex = pending.pop()
        for target in flow.targets[flow.edge_offsets[vertex] : flow.edge_offsets[vertex + 1]]:
            if target not in reached:
                reached.add(target)
                pending.append(target)
    return reached


def _is_meant(subject: Subject, run: list[Statement], reached: set[int]) -> bool:
    flow, first = subject.flow, run[0]
    if first.kind in _JUMPS or first.kind == "catch" or _PLACEHOLDER(subject.head(first)):
        return True
    earlier = [each for each in flow.statements if each.start < first.start]
    if any(each.kind == "catch" and reached.isdisjoint(each.vertices) for each in earlier):
        return True
    for branch in filter(_is_constant, flow.all_branches()):
        owners = [each for each in earlier if each.start <= branch.start < each.end]
        if owners and (first.start < owners[-1].end or _can_stop(subject, owners[-1])):
            return True
    return False


def _is_constant(branch: Condition | Switch) -> bool:
    """A loop that is always true switches nothing off: the compiler knows of that one."""
    if isinstance(branch, Switch):
        return branch.chosen is not None
    if branch.kind in LOOPS and branch.first_operand is True:
        return False
    seen, pending = set[Operand | bool](), [branch.first_operand]
    while pending:
        if (current := pending.pop()) not in seen:
            seen.add(current)
            pending += [current.on_true, current.on_false] if isinstance(current, Operand) else []
    return not {branch.yes, branch.no} <= seen


def _can_stop(subject: Subject, owner: Statement) -> bool:
    """Whether it holds anything that could keep the code after it from running."""
    inside = [each for each in subject.flow.statements if owner.start <= each.start < owner.end]
    return any(each.kind in _JUMPS | LOOPS or re.search(r"\b(exit|halt) ?\(", subject.head(each)) for each in inside)
