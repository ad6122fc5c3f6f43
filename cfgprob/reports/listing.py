"""One file's source, with each statement's reach and visits in the margin."""

from collections.abc import Iterator

from click import style

from cfgprob.results import File, Method, Statement
from cfgprob.wording import amount, percent, plural, printable, reach_of

_LEGEND = {
    "estimate": "~ rests on an estimate. To measure it: {advice}",
    "coverage": "? rests on coverage, which tells only whether a line ran.",
}


def write_listing(file: File, lines: list[str], advice: str) -> Iterator[str]:
    """With colour codes, which the writer drops where they do not belong."""
    starting: dict[int, list[Statement]] = {}
    for statement in (each for method in file.methods for each in method.statements):
        starting.setdefault(statement.line, []).append(statement)
    methods = {method.line: method for method in reversed(file.methods)}
    everything = [each for group in starting.values() for each in group]
    width = max([len("reach"), *(len(reach_of(each)) for each in everything)])
    digits = max(len(str(len(lines))), len("line"))
    yield style(printable(file.path), bold=True) + "\n"
    bounded = any(each.reach_max is not None for each in everything)
    titles = f" {'min':>8} {'max':>8}" if bounded else ""
    yield style(f"{'reach':>{width}}{titles} {'visits':>8}  {'line':>{digits}}", dim=True) + "\n"
    for number, text in enumerate(lines, 1):
        here = sorted(starting.get(number, ()), key=lambda each: each.column)
        margin = _margin(here[0], width) if here else " " * (width + len(titles) + 9)
        code = printable(text.expandtabs(4).rstrip())
        shown = style(code, bold=True) if number in methods and not here else code
        notes = _notes(here, methods.get(number))
        yield f"{margin}  {style(f'{number:>{digits}}', dim=True)}{'  ' if code else ''}{shown}{notes}\n"
    yield "\n" + style(
        "reach: the chance that a statement starts in one call. visits: how often, on average.", dim=True
    )
    if bounded:
        yield "\n" + style("min, max: the least and greatest reach, whatever the unknown branches do.", dim=True)
    bases = {each.basis for each in everything}
    yield from ("\n" + style(line.format(advice=advice), dim=True) for basis, line in _LEGEND.items() if basis in bases)
    yield "\n"


def colour_of(statement: Statement) -> str:
    """Warm for likely, cold for rare: the two stay apart for readers who confuse red and green."""
    if statement.reach == 0:
        return "bright_black"
    return "bright_yellow" if statement.reach >= 0.5 else "cyan" if statement.reach >= 0.05 else "bright_blue"


def _margin(statement: Statement, width: int) -> str:
    visits = amount(statement.visits) if statement.visits != statement.reach else ""
    bounds = "".join(f" {percent(each):>8}" for each in (statement.reach_min, statement.reach_max) if each is not None)
    return style(f"{reach_of(statement):>{width}}{bounds} {visits:>8}", fg=colour_of(statement))


def _figures(statement: Statement) -> tuple[float | None, ...]:
    return statement.reach, statement.visits, statement.reach_min, statement.reach_max


def _notes(statements: list[Statement], method: Method | None) -> str:
    """What the margin has no room for: later statements on the line that differ, and a method's calls."""
    notes, shown = [], statements[:1]
    for statement in statements[1:]:
        if _figures(statement) != _figures(shown[-1]):
            shown.append(statement)
            least, most = statement.reach_min, statement.reach_max
            bounds = "" if least is None or most is None else f" ({percent(least)} to {percent(most)})"
            notes.append(style(f"{statement.kind} {reach_of(statement)}{bounds}", fg=colour_of(statement)))
    if method and method.calls is not None:
        notes.append(style(plural(method.calls, "call") if method.calls else "never ran, so estimated", dim=True))
    return style("   << ", dim=True) + ", ".join(notes) if notes else ""
