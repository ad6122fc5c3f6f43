"""The rule `unreachable`: statements to which no path leads, unless their author evidently meant that.

It follows the graph's edges and ignores their probabilities, so code that a profile merely never saw is not reported.

    System.exit(1);  save();          `save();` is reported
    System.exit(1);  return null;     not reported: the compiler demands the `return`
    if (DEBUG) log();                 not reported: JLS 14.22 allows a constant to switch code off

Nor is code reported that only a `catch` leads to, since the graph does not show every exception.
"""

from collections.abc import Iterator
from itertools import groupby

from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.frontends.flow import ENTRY, Flow
from cfgprob.frontends.java.features.shapes import assigns_dummy_value, called_name
from cfgprob.frontends.sites import JUMPS, LOOPS, Condition, Operand, Statement, Switch
from cfgprob.wording import plural, shorten

_ENDING_CALLS = ("exit", "halt")  # the names of the methods that end the program


def find_unreachable(subject: Subject, severity: str) -> Iterator[Finding]:
    """Yield one finding for each run of unreachable statements."""
    if 0 not in subject.method.reach:  # This is a fast path: in most methods, every vertex has some reach.
        return
    reachable = _reachable_vertices(subject.flow)
    for is_unreachable, run in groupby(subject.flow.statements, lambda each: reachable.isdisjoint(each.vertices)):
        first, *following = run
        if not is_unreachable or _is_intended(subject, first, reachable):
            continue
        message = f"`{shorten(subject.head(first))}` cannot be reached"
        if following:
            message += f", nor can the {plural(len(following), 'statement')} after it"
        yield subject.finding("unreachable", severity, first, message, None)


def _reachable_vertices(flow: Flow) -> set[int]:
    reachable = {ENTRY}
    pending = [ENTRY]
    while pending:
        for edge in flow.edges(pending.pop()):
            target = flow.targets[edge]
            if target not in reachable:
                reachable.add(target)
                pending.append(target)
    return reachable


def _is_intended(subject: Subject, first: Statement, reachable: set[int]) -> bool:
    """Return whether the run of unreachable statements that starts with `first` has a good reason to be there."""
    if first.kind in JUMPS or assigns_dummy_value(subject.file, first):
        return True  # The compiler does not know that `System.exit` never returns, so it demands these.
    if first.kind == "assert":
        return True  # As in `assert false;`, the author says that control cannot get here.
    so_far = [each for each in subject.flow.statements if each.start <= first.start]
    if any(each.kind == "catch" and reachable.isdisjoint(each.vertices) for each in so_far):
        return True  # An exception that the graph does not show may enter that handler, and go on to here.
    return _is_switched_off(subject, first)


def _is_switched_off(subject: Subject, first: Statement) -> bool:
    """Return whether a constant condition may be what keeps a statement from running.

    The statement is then inside the branch, as in `if (DEBUG) f();`, or after it, as in `if (!DEBUG) return; f();`.
    """
    earlier = [each for each in subject.flow.statements if each.start < first.start]
    for branch in filter(_is_constant, subject.flow.all_branches()):
        around_branch = [each for each in earlier if each.start <= branch.start < each.end]
        if not around_branch:
            continue
        owner = around_branch[-1]
        if first.start < owner.end or _can_stop(subject, owner):
            return True
    return False


def _is_constant(branch: Condition | Switch) -> bool:
    """Return whether constants rule out one of a branch's outcomes."""
    if isinstance(branch, Switch):
        return branch.chosen is not None
    if branch.kind in LOOPS and branch.first_operand is True:
        return False  # `while (true)` is no way to switch code off: the compiler refuses what follows it.
    # Follow the operands, to see whether testing can end both ways. `a && DEBUG` can only end as false.
    seen: set[Operand | bool] = set()
    pending = [branch.first_operand]
    while pending:
        current = pending.pop()
        if isinstance(current, Operand) and current not in seen:
            pending += [current.on_true, current.on_false]
        seen.add(current)
    return branch.yes not in seen or branch.no not in seen


def _can_stop(subject: Subject, owner: Statement) -> bool:
    """Return whether a statement holds anything that could keep the code after it from running."""
    for statement in subject.flow.statements:
        if not owner.start <= statement.start < owner.end:
            continue
        if statement.kind in JUMPS or statement.kind in LOOPS:
            return True
        if called_name(subject.file, statement) in _ENDING_CALLS:
            return True
    return False
