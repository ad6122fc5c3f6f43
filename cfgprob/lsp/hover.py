"""A statement's figures and why they are so: what `cfgprob reach --bounds` says, in less room."""

import re
from collections.abc import Iterator

from lsprotocol.types import Hover, MarkupContent, MarkupKind, Position

from cfgprob.analysis.bounds.solve import bound_methods
from cfgprob.analysis.why.explain import explain
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.lsp.documents import Analysis
from cfgprob.reports.why import choose_decisions
from cfgprob.results import Decision, Explanation
from cfgprob.wording import MARKS, amount, percent, plural, printable, reach_of, say_decision

MOST_DECISIONS, MOST_SENSITIVITIES = 6, 3
_SIGNS = re.compile(r"[\\`*_\[\]<>&~|$]")


def find_hover(analysis: Analysis, position: Position, markdown: bool) -> Hover | None:
    if not (found := analysis.statement_at(position)):
        return None
    method, statement = found
    explanation, [bounds] = explain(method, statement), bound_methods([method])
    number = method.flow.statements.index(statement)
    least, most = bounds.least[number], bounds.most[number]
    extent = f" At least {percent(least)} and at most {percent(most)}, whatever the unknown branches do."
    figures = f"visits {amount(explanation.visits)}, basis {explanation.basis}"
    sections = [
        (f"Reach {reach_of(explanation)}", f", {figures}.{extent if least < most else ''}", []),
        *_say_why(explanation),
    ]
    text = "\n\n".join(_write(*section, markdown) for section in sections)
    span = analysis.span(statement.start, head_end(method.weights.file, statement))
    is_inside = span.start <= position <= span.end
    return Hover(
        MarkupContent(MarkupKind.Markdown if markdown else MarkupKind.PlainText, text), span if is_inside else None
    )


def _say_why(found: Explanation) -> Iterator[tuple[str, str, list[str]]]:
    """Each section's title, the rest of its first line, and its items."""
    if not found.route:
        yield "", "No branch comes before it." if found.reach else "No path leads to it.", []
    elif found.reach == 1 and found.basis == "structure":
        yield "", "Every call gets there, whichever way the branches before it go.", []
    else:
        kept = choose_decisions(found, MOST_DECISIONS)
        items = [f"{_say(each)}: {_chance(each)} ({note})" for each, note in kept]
        if left := len(found.route) - len(kept):
            items.append(f"and {plural(left, 'decision')} of less weight")
        if found.reach:
            yield "Likeliest path", f" ({percent(found.route_probability)} of calls)", items
        else:
            yield "What bars the way", "", items
        if steepest := found.sensitivities[:MOST_SENSITIVITIES]:
            yield "Most sensitive to", "", [f"{_say(each)}, now {_chance(each)}" for each in steepest]


def _say(decision: Decision) -> str:
    return f"line {decision.line}, {say_decision(decision)}"


def _chance(decision: Decision) -> str:
    return MARKS.get(decision.basis, "") + percent(decision.probability)


def _write(title: str, rest: str, items: list[str], markdown: bool) -> str:
    def show(text: str) -> str:
        return _SIGNS.sub(r"\\\g<0>", printable(text)) if markdown else printable(text)

    heading = f"**{show(title)}**" if markdown and title else title
    return "\n".join([heading + show(rest), *(f"- {show(item)}" for item in items)])
