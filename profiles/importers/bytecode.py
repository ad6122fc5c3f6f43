"""Checks that the lines which JaCoCo or Cobertura found in class files can have been compiled from a member.

These reports hold nothing of the source but line numbers. If the source has been edited since, their numbers would
go to the wrong branches. So the report must have code where the source has, and branches where the source has, and
nowhere else. The checks allow for what compilers add and drop, and raise `MisfitError` for anything beyond that.
`dropping.py` knows what may be missing.
"""

from cfgprob.frontends.java.features.lines import CodeLines, has_instanceof, may_compile_to_a_jump
from cfgprob.frontends.java.features.spans import has_cleanup, has_else
from cfgprob.frontends.sites import Condition, Switch
from cfgprob.profiles.importers.dropping import may_be_dropped
from cfgprob.profiles.importers.layout import Member, MisfitError, is_open, signature
from cfgprob.profiles.importers.records import FileRecord, MethodRecord

# Kinds of statement. Others may leave no bytecode on their own line, as `int n;` and `try {` do.
_ALWAYS_HAVE_CODE = frozenset({"expression", "return", "throw", "if", "while", "foreach", "switch", "lambda"})
_BRANCHING = frozenset({"if", "while", "do", "for", "foreach", "switch", "assert"})
_DECLARING = frozenset({"declaration", "for", "foreach", "try"})


def check_lines(
    member: Member, record: FileRecord, declared: list[MethodRecord], code: CodeLines, added: set[int]
) -> None:
    """Check that the report has the same lines as the member.

    `declared` are the report's methods that start in those lines. Lombok may have put code on the lines in `added`.
    """
    recorded = {number for number in member.span if number in record.lines}
    if member.flow.kind == "method" and record.methods:
        _check_start(member, record, declared, len(recorded), added)
    idle_braces = _idle_braces(member) & code.lone_braces
    for number in sorted(recorded):
        if number in idle_braces or number not in code.with_code:
            raise MisfitError(f"line {number} has no code, but has in the report")
    for head in member.heads:
        is_missing = head.statement.kind in _ALWAYS_HAVE_CODE and recorded.isdisjoint(head.span)
        if is_missing and not may_be_dropped(member, record, head.statement.start):
            raise MisfitError(f"the report has nothing at line {head.span.start}")


def check_branches(member: Member, record: FileRecord, shared: set[int]) -> None:
    """Check that the same lines branch in the report as in the member. The lines in `shared` have other code too."""
    branching = {number for number in member.span if number in record.lines and record.lines[number].has_branches}
    for _, branch in member.branches():
        if not isinstance(branch, Condition) or not is_open(branch):
            continue
        span = member.lines(branch.start, branch.end)
        # A compiler may put the jump on any line of the statement.
        is_missing = branching.isdisjoint(span) and branching.isdisjoint(_lines_of_head_around(member, branch))
        if is_missing and not may_be_dropped(member, record, branch.start):
            raise MisfitError(f"line {span.start} branches, but not in the report")
    if not branching:
        return
    if stray := branching - shared - _lines_that_may_branch(member):
        raise MisfitError(f"line {min(stray)} does not branch, but does in the report")


def _check_start(
    member: Member, record: FileRecord, declared: list[MethodRecord], recorded_lines: int, added: set[int]
) -> None:
    """Check that the report has this method, starting no earlier and having no more lines than the source allows."""
    flow = member.flow
    wanted = signature(flow)
    own = [each for each in declared if (each.name, each.parameters) == wanted]
    if not own:
        if any(each.line is None and (each.name, each.parameters) == wanted for each in record.methods):
            return  # Kover writes JaCoCo's format, but gives a method no line.
        raise MisfitError(f"the report has no such method at line {member.source.line(flow.name_start)}")
    first_line = member.source.line(flow.statements[0].start if flow.statements else flow.end - 1)
    starting_right = [each for each in own if (each.line or 0) >= first_line or each.line in added]
    if all(each.size > recorded_lines for each in starting_right):
        raise MisfitError("its code starts or ends at another line in the report")


def _idle_braces(member: Member) -> set[int]:
    """Return the lines on which an `if` ends that needs no bytecode at its closing brace.

    Such a line moves up into a recorded one if the statement before it is deleted, which gives that edit away.
    An `if` can need code there to jump over its `else`, or to end the scope of a variable that is declared in it.
    """
    statements = [head.statement for head in member.heads]
    declarations = [
        head.statement.start
        for head in member.heads
        if head.statement.kind in _DECLARING or has_instanceof(member.file, head.statement.start, head.end)
    ]
    busy_ends = {each.end for each in statements if each.kind != "if" or has_else(member.file, each)}
    lines = set()
    for statement in statements:
        if statement.end not in busy_ends and not any(statement.start <= at < statement.end for at in declarations):
            lines.add(member.source.line(statement.end - 1))
    return lines


def _lines_of_head_around(member: Member, condition: Condition) -> range:
    if condition.kind == "do":  # The Eclipse compiler may put the jump of `do ... while (test)` at the `do`.
        return member.lines(condition.owner.start, condition.owner.start + 1)
    for head in reversed(member.heads):
        if head.statement.start <= condition.start and condition.end <= head.end:
            return head.span
    return member.span  # A field's initialiser has no statements.


def _lines_that_may_branch(member: Member) -> set[int]:
    if member.flow.kind == "field":
        return set(member.span)
    lines: set[int] = set()
    for _, branch in member.branches():
        lines.update(member.lines(branch.start, branch.end))
        if isinstance(branch, Switch):  # javac tests strings and patterns at their labels.
            lines.update(member.source.line(case.span.start) for case in branch.cases if case.span)
    for head in member.heads:
        statement = head.statement
        if has_cleanup(member.file, statement):  # The cleanup is copied to each exit, with any tests in it.
            lines.update(member.lines(statement.start, statement.end))
        elif statement.kind in _BRANCHING or may_compile_to_a_jump(member.file, statement.start, head.end):
            lines.update(head.span)
    return lines
