"""A comparison with a git revision, as text and as Markdown for a pull-request comment."""

from collections.abc import Iterator, Sequence

from click import style

from cfgprob.analysis.changes.comparing import Changed, Comparison, Current, group_alike
from cfgprob.reports.findings.markdown import MOST_BYTES, code, list_findings, place, prose, table
from cfgprob.reports.findings.text import count_levels, write_finding
from cfgprob.wording import MARKS, percent, plural, printable, reach_of, shorten

MOST_ROWS = 20  # of each table in a comment
_GUESS = "~ marks a figure that rests on an estimate."


def sum_up(comparison: Comparison) -> list[str]:
    """None of it is foreign text."""
    changed, new = comparison.changed, comparison.new
    more = sum(each.change > 0 for each in changed)
    lines = [f"{plural(more, 'statement')} became more likely, and {len(changed) - more:,} less."]
    lines = lines if changed else ["No statement became more or less likely."]
    if new:
        mark = "~" if any(each.basis in MARKS for each in new) else ""
        mean = mark + percent(min(sum(each.reach for each in new) / len(new), 1))
        lines.append(f"{plural(len(new), 'new statement')}, reached on average in {mean} of their methods' calls.")
    counts = (comparison.removed, "removed"), (comparison.moved, "moved to another method")
    if rest := [f"{count:,} {what}" for count, what in (*counts, (comparison.suppressed, "suppressed")) if count]:
        lines.append(", ".join(rest) + ".")
    if not comparison.passed:
        lines.append(f"Failed: {count_levels([each for each in comparison.findings if each.level == 'error'])}.")
    return lines


def write_text(comparison: Comparison) -> Iterator[str]:
    changed, new = _arrange(comparison)
    rises = [(f"{reach_of(it[0].before):>9} -> {reach_of(it[0]):<9}", it) for it in changed if it[0].change > 0]
    falls = [(f"{reach_of(it[0].before):>9} -> {reach_of(it[0]):<9}", it) for it in changed if it[0].change < 0]
    yield from _write_section("More likely", rises)
    yield from _write_section("Less likely", falls)
    yield from _write_section("New code", [(f"{reach_of(group[0]):>9}", group) for group in new])
    grave = [each for each in comparison.findings if each.level != "note"]
    for finding in grave:
        yield from write_finding(finding)
    yield "\n" if grave else ""
    yield style(f"Against {printable(comparison.base)} ({comparison.commit[:10]})", bold=True) + "\n"
    yield from (line + "\n" for line in sum_up(comparison))
    if _has_guesses(comparison):
        yield style(_GUESS, dim=True) + "\n"


def _write_section(title: str, rows: Sequence[tuple[str, Sequence[Current]]]) -> Iterator[str]:
    if not rows:
        return
    places = [printable(f"{group[0].path}:{group[0].line}") for _, group in rows]
    width = min(max(map(len, places)), 70)
    yield style(title, bold=True) + "\n"
    for (figures, group), where in zip(rows, places, strict=True):
        calls = [plural(group[0].calls, "call")] if group[0].calls is not None else []
        aside = ", ".join([f"and {len(group) - 1:,} more"] * (len(group) > 1) + calls)
        aside = aside and style(f"  ({aside})", dim=True)
        yield f"{figures}  {where:<{width}}  {printable(shorten(group[0].code))}{aside}\n"
    yield "\n"


def write_markdown(comparison: Comparison) -> Iterator[str]:
    (changed, new), room = _arrange(comparison), MOST_BYTES // 3
    yield f"### cfgprob diff against {code(comparison.base)}\n\n{prose(' '.join(sum_up(comparison)))}\n"
    yield from list_findings([each for each in comparison.findings if each.level != "note"], room)
    if changed:
        yield "\n#### More or less likely\n"
        rows = (
            ("▲" if it[0].change > 0 else "▼", prose(reach_of(it[0].before)), prose(reach_of(it[0])), *_cells(it))
            for it in changed
        )
        yield from table(("", "Before:", "Now:", "Calls:", "Place", "Statement"), rows, len(changed), room, MOST_ROWS)
    if new:
        yield "\n#### New code\n"
        cells = ((prose(reach_of(group[0])), *_cells(group)) for group in new)
        yield from table(("Reach:", "Calls:", "Place", "Statement"), cells, len(new), room, MOST_ROWS)
    if _has_guesses(comparison):
        yield f"\n{prose(_GUESS)}\n"


def _cells(group: Sequence[Current]) -> tuple[str, str, str]:
    first, more = group[0], f" and {len(group) - 1:,} more" if group[1:] else ""
    calls = "" if first.calls is None else f"{first.calls:,.0f}"
    return calls, place(first.path, first.line), code(shorten(first.code)) + more


def _arrange(comparison: Comparison) -> tuple[list[list[Changed]], list[list[Current]]]:
    """What touches most calls comes first."""

    def calls(each: Current) -> float:
        return 1 if each.calls is None else each.calls

    return (
        sorted(group_alike(comparison.changed), key=lambda group: -abs(group[0].change) * calls(group[0])),
        sorted(group_alike(comparison.new), key=lambda group: (-group[0].reach * calls(group[0]), -len(group))),
    )


def _has_guesses(comparison: Comparison) -> bool:
    everything = (*comparison.new, *comparison.changed, *(each.before for each in comparison.changed))
    return any(each.basis == "estimate" for each in everything)
