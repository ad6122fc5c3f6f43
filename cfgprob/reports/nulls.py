"""Nulls as text: one variable at one statement, or a list of findings."""

from collections.abc import Iterator

from click import style

from cfgprob.analysis.nulls.messages import describe_finding
from cfgprob.analysis.nulls.results import NullChance, NullFinding, NullStep
from cfgprob.wording import MARKS, percent, plural, printable, shorten

MOST_STEPS = 6
_GUESS = "~ rests on an estimate. To measure it: "


def write_chance(chance: NullChance, advice: str) -> Iterator[str]:
    mark = MARKS.get(chance.basis, "")
    yield style(printable(f"{chance.path}:{chance.line}: `{chance.variable}`, per call of {chance.method}"), bold=True)
    yield "\n"
    rows = ("null", chance.null), ("unknown", chance.unknown), ("not null", chance.not_null)
    yield from (f"{mark + percent(share) if share else '0%':>9}  {label}\n" for label, share in rows)
    yield f"{mark + percent(chance.reach):>9}  reached at all\n"
    yield style(f"{'':>9}  basis {chance.basis}", dim=True) + "\n"
    if chance.steps:
        yield "\nLikeliest path with a null:\n"
        yield from _write_steps(chance.steps, 2 * MOST_STEPS)
    if chance.basis == "estimate":
        yield "\n" + style(_GUESS + advice, dim=True) + "\n"


def write_findings(findings: list[NullFinding], most: int | None, advice: str) -> Iterator[str]:
    shown = findings[:most]
    for each in shown:
        figure = style(f"{MARKS.get(each.basis, '') + percent(each.null):>9}", bold=True)
        place = style(printable(f"{each.path}:{each.line}:{each.column}"), bold=True)
        yield f"{figure}  {place}: {printable(describe_finding(each))}\n"
        yield style(f"{'':>9}  in {printable(each.method)}, basis {each.basis}", dim=True) + "\n"
        yield from _write_steps(each.steps, MOST_STEPS)
        yield "\n"
    if not findings:
        yield "No dereference of a local variable or parameter was found that can meet a null.\n"
        return
    rest = f" These are the likeliest {len(shown)}: --all shows the rest." if len(shown) < len(findings) else ""
    yield f"{plural(len(findings), 'dereference')} can meet a null, with these chances per call.{rest}\n"
    if any(each.basis == "estimate" for each in shown):
        yield style(_GUESS + advice, dim=True) + "\n"


def _write_steps(steps: list[NullStep], most: int) -> Iterator[str]:
    """Of a long path: the null's origin, and what follows it most closely and last."""
    origin = next((number for number, each in enumerate(steps) if each.origin), 0)
    kept = list(range(len(steps)))
    if len(steps) > most:
        kept = kept[origin:]
        kept = kept if len(kept) <= most else kept[: most // 2] + kept[-most // 2 :]
    for before, number in zip([-1, *kept], kept, strict=False):
        if number - before > 1:
            yield style(f"{'':>11}... {plural(number - before - 1, 'step')}", dim=True) + "\n"
        step = steps[number]
        chance = "always" if step.basis == "structure" else MARKS.get(step.basis, "") + percent(step.probability)
        outcome = (
            ""
            if step.outcome == "assigned"
            else style(f"  -> {printable(shorten(step.outcome, 70))}, {chance}", dim=True)
        )
        yield f"{'':>11}line {step.line}: {printable(shorten(step.code, 70))}{outcome}\n"
