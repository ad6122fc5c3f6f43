"""The hover of a statement: its figures, and the reasons for them. It is a short form of `cfgprob reach --bounds`."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lsprotocol.types import Hover, MarkupContent, MarkupKind, Position

from cfgprob.analysis.bounds.solve import bound_methods
from cfgprob.analysis.why.explain import explain
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.lsp.documents import Analysis
from cfgprob.reports.why import choose_decisions
from cfgprob.results import Decision, Explanation
from cfgprob.wording import (
    WHY_APPROXIMATE,
    amount,
    is_not_run,
    marked,
    percent,
    plural,
    printable,
    reach_of,
    say_calls,
    say_decision,
    say_throws,
)

MOST_DECISIONS = 6  # shown of the likeliest path
MOST_SENSITIVITIES = 3  # shown of the branches that matter most
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>&~|$@]|:(?=//)|(?<=www)\.")  # The last three would make links.


class _Section(NamedTuple):
    """One paragraph of the hover."""

    title: str  # shown in bold; may be empty
    rest: str  # what follows the title on its line
    items: Sequence[str] = ()  # a list under that line


def find_hover(analysis: Analysis, position: Position, markdown: bool) -> Hover | None:
    """Return the hover at a position, in Markdown if the editor can show that. None if there is no statement."""
    found = analysis.statement_at(position)
    if not found:
        return None
    method, statement = found
    explanation = explain(method, statement)
    [bounds] = bound_methods([method])
    number = method.flow.statements.index(statement)
    figures = _figures(explanation, bounds.least[number], bounds.most[number])
    sections = [figures, *_exceptions(explanation), *_reasons(explanation), *_method(explanation)]
    text = "\n\n".join(_write(section, markdown) for section in sections)
    content = MarkupContent(MarkupKind.Markdown if markdown else MarkupKind.PlainText, text)
    # The editor highlights this range. The pointer may be outside it, such as in the line's indentation.
    span = analysis.span(statement.start, head_end(method.file, statement))
    return Hover(content, span if span.start <= position <= span.end else None)


def _figures(found: Explanation, least: float, most: float) -> _Section:
    rest = f", visits {amount(found.visits)}, basis {found.basis}."
    if found.approximate:
        rest += f" {WHY_APPROXIMATE}"
    if least < most:
        rest += f" At least {percent(least)} and at most {percent(most)}, whatever the unknown branches do."
    if is_not_run(found, found.calls):
        return _Section("Not run", f": the profile has no call of its method. If called: reach {reach_of(found)}{rest}")
    return _Section(f"Reach {reach_of(found)}", rest)


def _exceptions(found: Explanation) -> Iterator[_Section]:
    for call in found.throwing_calls:
        fate = ", and the method catches that" if call.caught else ""
        yield _Section(f"Line {call.line} {say_throws(call)}", f"{fate} ({call.origin}).")


def _method(found: Explanation) -> Iterator[_Section]:
    if found.calls != 0 and (parts := say_calls(found.calls, found.endings)):
        yield _Section("", f"Its method: {', '.join(parts)}.")


def _reasons(found: Explanation) -> Iterator[_Section]:
    if not found.route:
        yield _Section("", "No branch comes before it." if found.reach else "No path leads to it.")
        return
    if found.reach == 1 and found.basis == "structure":
        yield _Section("", "Every call gets there, whichever way the branches before it go.")
        return
    yield _path(found)
    if found.sensitivities:
        steepest = found.sensitivities[:MOST_SENSITIVITIES]
        yield _Section("Most sensitive to", "", [f"{_say(each)}, now {_probability(each)}" for each in steepest])


def _path(found: Explanation) -> _Section:
    shown = choose_decisions(found, MOST_DECISIONS)
    items = [f"{_say(decision)}: {_probability(decision)} ({note})" for decision, note in shown]
    left_out = len(found.route) - len(shown)
    if left_out:
        items.append(f"and {plural(left_out, 'decision')} of less weight")
    if not found.reach:
        return _Section("What bars the way", "", items)
    return _Section("Likeliest path", f" ({percent(found.route_probability)} of calls)", items)


def _say(decision: Decision) -> str:
    return f"line {decision.line}, {say_decision(decision)}"


def _probability(decision: Decision) -> str:
    return marked(decision.probability, decision.basis)


def _write(section: _Section, markdown: bool) -> str:
    def as_text(text: str) -> str:
        """The user's code is quoted here, and must not be read as Markdown."""
        shown = printable(text)
        return _MARKDOWN_SIGNS.sub(r"\\\g<0>", shown) if markdown else shown

    title = section.title
    if markdown and title:
        title = f"**{as_text(title)}**"
    return "\n".join([title + as_text(section.rest), *(f"- {as_text(item)}" for item in section.items)])
