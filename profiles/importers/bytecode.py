"""Whether the lines that JaCoCo or Cobertura found in class files can have been compiled from a member."""

import re

from cfgprob.frontends.java.features.spans import has_cleanup, has_else
from cfgprob.frontends.sites import Condition, Switch
from cfgprob.profiles.importers.layout import Head, Member, MisfitError, is_open, signature
from cfgprob.profiles.importers.records import FileRecord, Method

_NO_CODE = re.compile(r"\s*(?:$|//|/\*(?!.*\*/\s*\S)|\*(?:$|/\s*$| [^;]*$))")
_COMPARES = re.compile(rb"[<>!?]|==|&&|\|\||\b(?:switch|instanceof)\b").search
# Such a test may be a constant of another file, and then the compiler drops it with the code behind it.
_MAY_BE_CONSTANT = re.compile(rb"(?:[^\w$]|\d\w*|(?:[\w$]+\.)*[A-Z_$][\w$]*+(?:\.[\w$]+)*+(?!\s*\())*+").fullmatch
_HAS_CODE = frozenset({"expression", "return", "throw", "if", "while", "foreach", "switch", "lambda"})


def check_lines(member: Member, record: FileRecord, declared: list[Method], text: list[str]) -> None:
    """Raises `MisfitError`. `declared` are the methods whose code starts in the member's lines."""
    lines = {number: record.lines[number] for number in member.span if number in record.lines}
    if member.flow.kind == "method" and record.methods:
        _check_start(member, record, declared, len(lines))
    idle = _idle_braces(member, text)
    for number in lines:
        if number in idle or (_NO_CODE.match(text[number - 1]) and not _in_text_block(member, number)):
            raise MisfitError(f"line {number} has no code, but has in the report")
    dropped = _maybe_dropped(member)
    for head in (each for each in member.heads if each.statement.kind in _HAS_CODE):
        if lines.keys().isdisjoint(head.span) and not any(head.statement.start in each for each in dropped):
            raise MisfitError(f"the report has nothing at line {head.span.start}")


def check_branches(member: Member, record: FileRecord, shared: set[int]) -> None:
    """Raises `MisfitError`. Other members have code in the `shared` lines too."""
    branching = {number for number in member.span if (line := record.lines.get(number)) and line.taken + line.untaken}
    dropped = _maybe_dropped(member)
    for _, branch in member.branches():
        if isinstance(branch, Condition) and is_open(branch) and not any(branch.start in each for each in dropped):
            around = next((each for each in reversed(member.heads) if _holds(each, branch)), None)
            span = member.lines(branch.start, branch.end)
            if branching.isdisjoint(span) and branching.isdisjoint(around.span if around else member.span):
                raise MisfitError(f"line {span.start} branches, but not in the report")
    if stray := branching - shared - _may_branch(member) if branching else None:
        raise MisfitError(f"line {min(stray)} does not branch, but does in the report")


def _check_start(member: Member, record: FileRecord, declared: list[Method], size: int) -> None:
    wanted, statements = signature(member.flow), member.flow.statements
    own = [each for each in declared if (each.name, each.parameters) == wanted]
    if not own:
        if any(each.line is None and (each.name, each.parameters) == wanted for each in record.methods):
            return  # Kover gives a method no line
        raise MisfitError(f"the report has no such method at line {member.source.line(member.flow.name_start)}")
    first = member.source.line(statements[0].start if statements else member.flow.end - 1)
    if all((each.line or 0) < first or each.size > size for each in own):
        raise MisfitError("its code starts or ends at another line in the report")


def _idle_braces(member: Member, text: list[str]) -> set[int]:
    """The lines that only close an `if` with no `else` and no variables, whose scope might need a jump to end it.

    Such a line moves up into a recorded one where the statement before it is deleted.
    """
    statements = [head.statement for head in member.heads]
    declared = [each.start for each in statements if each.kind in ("declaration", "for", "foreach", "try")]
    declared += [
        head.statement.start for head in member.heads if b"instanceof" in member.code(head.statement.start, head.end)
    ]
    busy = {each.end for each in statements if each.kind != "if" or has_else(member.file, each)}
    idle = [
        each for each in statements if each.end not in busy and not any(each.start <= at < each.end for at in declared)
    ]
    lines = {member.source.line(each.end - 1) for each in idle}
    return {line for line in lines if text[line - 1].strip() == "}"}


def _holds(head: Head, branch: Condition) -> bool:
    return head.statement.start <= branch.start and branch.end <= head.end


def _in_text_block(member: Member, line: int) -> bool:
    return any(line in head.span and b'"""' in member.code(head.statement.start, head.end) for head in member.heads)


def _maybe_dropped(member: Member) -> list[range]:
    """The stretches of code that a constant may rule out, or that tools filter out."""
    found = []
    for _, branch in member.branches():
        if isinstance(branch, Condition):
            operands = [member.code(each.start, each.end) for each in branch.operands]
            if not is_open(branch) or branch.kind == "assert" or any(map(_MAY_BE_CONSTANT, operands)):
                loop = branch.kind in ("while", "for", "do") and branch.first_operand is True
                owner = branch.owner
                found.append(range(owner.start, branch.end if loop else owner.end))
    return found


def _may_branch(member: Member) -> set[int]:
    lines: set[int] = set()
    for _, branch in member.branches():
        lines.update(member.lines(branch.start, branch.end))
        if isinstance(branch, Switch):  # javac tests strings and patterns at their labels
            lines.update(member.source.line(case.span.start) for case in branch.cases if case.span)
    for head in member.heads:
        statement = head.statement
        if has_cleanup(member.file, statement):
            lines.update(member.lines(statement.start, statement.end))
        elif statement.kind in ("if", "while", "for", "foreach", "switch", "assert") or _COMPARES(
            member.code(statement.start, head.end)
        ):
            lines.update(head.span)
    return set(member.span) if member.flow.kind == "field" else lines
