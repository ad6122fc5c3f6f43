"""Tells which code of a member may be missing from a JaCoCo or Cobertura report that is up to date.

A compiler drops the code that a constant rules out, and the constant may be in a file that is not in sight:

    if (!Log.ENABLED) return;       may leave no jump
    write(text);                    may leave no code at all

A coverage tool drops whole methods: those that count as generated, and those of the classes that a build excludes.
"""

from collections import defaultdict

from cfgprob.frontends.flow import ENTRY, Flow
from cfgprob.frontends.java.features.constants import may_be_constant
from cfgprob.frontends.java.features.generated import Generated
from cfgprob.frontends.sites import Condition, Statement
from cfgprob.profiles.importers.layout import Member, is_open, signature
from cfgprob.profiles.importers.records import FileRecord


def find_left_out(member: Member, record: FileRecord, generated: Generated) -> list[Flow]:
    """Return the graphs of a member that the report leaves out for a known reason."""
    return [flow for flow in member.flows if _is_left_out(member, flow, record, generated)]


def _is_left_out(member: Member, flow: Flow, record: FileRecord, generated: Generated) -> bool:
    if generated.is_moved(flow):  # The Eclipse compiler even loses its lines.
        return True
    span = member.lines(flow.start, flow.end)
    if not generated.may_be_filtered(flow):
        # A class inside a method has a class file of its own, which a build can exclude.
        is_in_inner_class = flow is not member.flow and flow.kind != "lambda"
        return is_in_inner_class and record.lines.keys().isdisjoint(span)
    # The mark does not decide it: an annotation that is kept only in the source never reaches JaCoCo.
    if flow.kind == "method":
        namesakes = [each for each in record.methods if (each.name, each.parameters) == signature(flow)]
        return not any(each.line is None or each.line in span for each in namesakes)
    # The report has no sure name for any other code. The lambdas and classes in it keep their lines in any case.
    return not any(head.flow is flow and head.plain and head.span.start in record.lines for head in member.heads)


def may_be_dropped(member: Member, record: FileRecord, offset: int) -> bool:
    """Tell whether a compiler may have left no code for the statement or the test at an offset."""
    if _is_steered_by_a_constant(member, offset):
        return True
    around = [head for head in member.heads if head.statement.start <= offset < head.statement.end]
    if any(not _is_surely_compiled(member, head.flow, head.statement) for head in around):
        return True
    if _is_in_idle_handler(member, record, offset):
        return True
    return bool(around) and _is_pointless_if(member, around[-1].statement)


def _is_steered_by_a_constant(member: Member, offset: int) -> bool:
    for _, branch in member.branches():
        if not isinstance(branch, Condition):
            continue
        # `while (true)` loses only its test. Any other constant may take the code that it steers with it.
        keeps_body = branch.kind in ("while", "for", "do") and branch.first_operand is True
        end = branch.end if keeps_body else branch.owner.end
        if branch.owner.start <= offset < end and _may_vanish(member, branch):
            return True
    return False


def _may_vanish(member: Member, condition: Condition) -> bool:
    if not is_open(condition):
        return True
    if condition.kind == "assert":  # Coverage tools filter these out.
        return True
    return any(may_be_constant(member.file, operand) for operand in condition.operands)  # perhaps of another file


def _is_surely_compiled(member: Member, flow: Flow, statement: Statement) -> bool:
    """Tell whether some path leads to a statement, whatever values the constants have.

    This searches backwards from the statement. An ordinary vertex leads there if one of its edges does. A test that
    may be a constant leads there only if both of its edges do, as the compiler keeps just one of them.
    """
    needed = [1] * flow.size  # how many more of each vertex's edges must be found to lead there
    for branch in flow.branches:
        for operand in branch.operands if isinstance(branch, Condition) else ():
            if may_be_constant(member.file, operand):
                for vertex in (*operand.first_vertices, *operand.vertices):
                    needed[vertex] = 2
    entering = defaultdict(list)
    for source, target in zip(flow.sources(), flow.targets, strict=True):
        entering[target].append(source)
    leading = set(statement.vertices)
    pending = list(leading)
    while pending:
        for source in entering[pending.pop()]:
            needed[source] -= 1
            if needed[source] == 0 and source not in leading:
                leading.add(source)
                pending.append(source)
    return ENTRY in leading


def _is_in_idle_handler(member: Member, record: FileRecord, offset: int) -> bool:
    """A `try` whose body leaves no code loses its handlers too."""
    for flow in member.flows:
        for attempt in flow.tries:
            first, last = attempt.handlers[0], attempt.handlers[-1]
            body = member.lines(attempt.statement.start, first.start)
            if first.start <= offset < last.end and record.lines.keys().isdisjoint(body):
                return True
    return False


def _is_pointless_if(member: Member, statement: Statement) -> bool:
    """The Eclipse compiler makes no jump for an `if` whose arms leave no code."""
    if statement.kind != "if":
        return False
    inside = [head.statement for head in member.heads if statement.start < head.statement.start < statement.end]
    return all(each.kind == "empty" or _is_steered_by_a_constant(member, each.start) for each in inside)
