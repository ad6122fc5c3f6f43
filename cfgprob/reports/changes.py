"""Writes what `cfgprob diff` found: as text for a terminal, and as Markdown for a comment on a pull request.

Statements that changed alike, such as all those of one block, share a row. The first of them stands for the group.
"""

from collections.abc import Iterator, Sequence

from click import style

from cfgprob.analysis.changes.comparing import Changed, Comparison, Current, group_alike
from cfgprob.analysis.checks.findings import Finding
from cfgprob.reports.findings.markdown import MOST_BYTES, code, list_findings, place, prose, table
from cfgprob.reports.findings.text import count_levels, write_finding
from cfgprob.wording import MARKS, percent, plural, printable, reach_of, shorten

MOST_ROWS = 20  # of each table in a comment
_WIDEST_LOCATION = 70  # A longer location pushes only its own row to the right.
_LEGEND = "~ marks a figure that rests on an estimate."


def sum_up(comparison: Comparison) -> list[str]:
    """Return the closing sentences. They hold no foreign text, so they need no escaping."""
    lines = [_count_changes(comparison.changed)]
    if comparison.new:
        lines.append(_describe_new_code(comparison.new))
    others = {
        "removed": comparison.removed,
        "moved to another method": comparison.moved,
        "suppressed": comparison.suppressed,
    }
    if counted := [f"{count:,} {what}" for what, count in others.items() if count]:
        lines.append(", ".join(counted) + ".")
    if not comparison.passed:
        errors = [finding for finding in comparison.findings if finding.level == "error"]
        lines.append(f"Failed: {count_levels(errors)}.")
    return lines


def _count_changes(changed: Sequence[Changed]) -> str:
    if not changed:
        return "No statement became more or less likely."
    rises = sum(statement.change > 0 for statement in changed)
    return f"{plural(rises, 'statement')} became more likely, and {len(changed) - rises:,} less."


def _describe_new_code(new: Sequence[Current]) -> str:
    count = plural(len(new), "new statement")
    called = [statement for statement in new if statement.calls != 0]
    if not called:
        return f"{count}, in code that never ran."
    if len(called) < len(new):
        count += f": {len(new) - len(called):,} in methods that never ran, and the others"
    else:
        count += ","
    mark = "~" if any(statement.basis in MARKS for statement in called) else ""
    mean = min(sum(statement.reach for statement in called) / len(called), 1)
    return f"{count} reached on average in {mark}{percent(mean)} of their methods' calls."


def write_text(comparison: Comparison) -> Iterator[str]:
    changed, new = _arrange(comparison)
    rises = [(_before_and_after(group[0]), group) for group in changed if group[0].change > 0]
    falls = [(_before_and_after(group[0]), group) for group in changed if group[0].change < 0]
    yield from _write_section("More likely", rises)
    yield from _write_section("Less likely", falls)
    yield from _write_section("New code", [(f"{reach_of(group[0], group[0].calls):>9}", group) for group in new])
    if findings := _errors_and_warnings(comparison):
        for finding in findings:
            yield from write_finding(finding)
        yield "\n"
    yield style(f"Against {printable(comparison.base)} ({comparison.commit[:10]})", bold=True) + "\n"
    for line in sum_up(comparison):
        yield line + "\n"
    if _has_estimates(comparison):
        yield style(_LEGEND, dim=True) + "\n"


def _before_and_after(statement: Changed) -> str:
    return f"{reach_of(statement.before):>9} -> {reach_of(statement):<9}"


def _write_section(title: str, rows: Sequence[tuple[str, Sequence[Current]]]) -> Iterator[str]:
    """Each row is a group of statements, with the figures that go before it."""
    if not rows:
        return
    locations = [printable(f"{group[0].path}:{group[0].line}") for _, group in rows]
    width = min(max(map(len, locations)), _WIDEST_LOCATION)
    yield style(title, bold=True) + "\n"
    for (figures, group), location in zip(rows, locations, strict=True):
        yield f"{figures}  {location:<{width}}  {printable(shorten(group[0].code))}{_aside(group)}\n"
    yield "\n"


def _aside(group: Sequence[Current]) -> str:
    notes = []
    if len(group) > 1:
        notes.append(f"and {len(group) - 1:,} more")
    if group[0].calls is not None:
        notes.append(plural(group[0].calls, "call"))
    if not notes:
        return ""
    return style(f"  ({', '.join(notes)})", dim=True)


def write_markdown(comparison: Comparison) -> Iterator[str]:
    changed, new = _arrange(comparison)
    room = MOST_BYTES // 3  # for each of the three tables
    yield f"### cfgprob diff against {code(comparison.base)}\n\n{prose(' '.join(sum_up(comparison)))}\n"
    yield from list_findings(_errors_and_warnings(comparison), room)
    if changed:
        yield "\n#### More or less likely\n"
        titles = ("", "Before:", "Now:", "Calls:", "Place", "Statement")
        yield from table(titles, map(_changed_row, changed), len(changed), room, MOST_ROWS)
    if new:
        yield "\n#### New code\n"
        yield from table(("Reach:", "Calls:", "Place", "Statement"), map(_row, new), len(new), room, MOST_ROWS)
    if _has_estimates(comparison):
        yield f"\n{prose(_LEGEND)}\n"


def _changed_row(group: Sequence[Changed]) -> list[str]:
    arrow = "▲" if group[0].change > 0 else "▼"
    return [arrow, prose(reach_of(group[0].before)), *_row(group)]


def _row(group: Sequence[Current]) -> list[str]:
    first = group[0]
    calls = "" if first.calls is None else f"{first.calls:,.0f}"
    statement = code(shorten(first.code))
    if len(group) > 1:
        statement += f" and {len(group) - 1:,} more"
    return [prose(reach_of(first, first.calls)), calls, place(first.path, first.line), statement]


def _arrange(comparison: Comparison) -> tuple[list[list[Changed]], list[list[Current]]]:
    """Return the groups of changed statements and of new ones. What touches the most calls comes first."""
    changed = list(group_alike(comparison.changed))
    changed.sort(key=lambda group: -abs(group[0].change) * _weight(group[0]))
    new = list(group_alike(comparison.new))
    new.sort(key=lambda group: (-group[0].reach * _weight(group[0]), -len(group)))
    return changed, new


def _weight(statement: Current) -> float:
    """A method whose calls are not known counts as called once."""
    return 1 if statement.calls is None else statement.calls


def _errors_and_warnings(comparison: Comparison) -> list[Finding]:
    """The notes are left out, because each would repeat a row."""
    return [finding for finding in comparison.findings if finding.level != "note"]


def _has_estimates(comparison: Comparison) -> bool:
    earlier = [statement.before for statement in comparison.changed]
    return any(statement.basis == "estimate" for statement in (*comparison.new, *comparison.changed, *earlier))
