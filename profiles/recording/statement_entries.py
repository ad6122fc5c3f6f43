"""Chooses which of the counts at statements go into a profile: only those that the branches' counts cannot tell.

    for (Item item : items) {
        if (item.isHeavy()) {     no entry: every call that enters the loop gets here
            weigh(item);          starts: 450, reached: 120
            pack(item);           no entry, unless `weigh` threw: then skipped: 7, missed: 2
            if (isFull()) break;  `break` has no entry: it cannot repeat, so its reach equals its visits
        }
    }

A statement that never ran has no entry either. The first statements behind a `finally` or a `close()` get their
`starts`, because the counts inside such a block do not tell where the runs that got through it were going.

It would be shorter still to leave out each number that the model happens to get right. But `profile merge` has no
sources, and could not add up what one of the profiles has left out. So an entry is missing only where the shape of
the code makes it needless, or where its numbers are 0.
"""

from msgspec.structs import replace

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.format.model import StatementEntry
from cfgprob.profiles.matching.outline import Outline
from cfgprob.profiles.matching.statements import StatementNames
from cfgprob.profiles.recording.site_counts import SiteCounts

_BLANK = StatementEntry("", None, "")


def choose_statement_entries(
    file: FileFlows, flow: Flow, counts: SiteCounts, calls: float | None
) -> dict[Statement, StatementEntry]:
    """Return a method's entries, in source order and with their names."""
    if not calls or not counts.starts:
        return {}
    outline = Outline(flow)
    repeating = outline.repeating()
    behind_cleanups = outline.behind_cleanups()
    entries = {}
    for statement in flow.statements:
        starts = counts.starts.get(statement.id)
        if starts is None:
            continue
        entry = _BLANK
        if statement in repeating and not _is_counted_by_first_test(outline, statement, counts):
            entry = _describe_reach(outline, statement, counts, calls)
        if statement in behind_cleanups:
            entry = replace(entry, starts=starts, calls=calls)
        if entry is not _BLANK:
            entries[statement] = entry
    if not entries:
        return {}
    names = StatementNames(file, flow)
    for statement, entry in entries.items():
        text, nth = names.name(statement)
        entries[statement] = replace(entry, statement=text, nth=nth)
    return entries


def _is_counted_by_first_test(outline: Outline, statement: Statement, counts: SiteCounts) -> bool:
    """Tell whether this is the head of a loop that starts once at most, and of which it is known how often it ran."""
    loops = outline.loops[statement]
    if len(loops) != 1 or outline.head(loops[0]) is not statement or len(statement.vertices) > 1:
        return False
    condition = outline.condition(loops[0])
    if condition is None or condition.kind == "do":
        return True
    return all(operand.id in counts.first_tests for operand in condition.operands if operand.id in counts.tests)


def _describe_reach(outline: Outline, statement: Statement, counts: SiteCounts, calls: float) -> StatementEntry:
    starts = counts.starts[statement.id]
    reached = _reached(statement, counts, calls)
    if reached is None:
        return _BLANK
    guard = outline.guard(statement)
    if guard and outline.follows_guard(statement) and (reached_before := _reached(guard, counts, calls)) is not None:
        skipped = counts.starts[guard.id] - starts
        missed = reached_before - reached
        if 0 <= missed <= skipped:
            return replace(_BLANK, skipped=skipped, missed=missed) if skipped else _BLANK
    return replace(_BLANK, starts=starts, reached=reached) if starts else _BLANK


def _reached(statement: Statement, counts: SiteCounts, calls: float) -> float | None:
    """Return in how many calls a statement started. Counts from a running program may be a little off."""
    starts = counts.starts.get(statement.id)
    if starts == 0:
        return 0
    reached = counts.reached.get(statement.id)
    if starts is None or reached is None:
        return None
    return min(max(reached, 1), starts, calls)
