"""Writes the drawing of a method's graph in DOT, the language of Graphviz. `drawing.py` decides what is in it."""

from collections.abc import Iterator

from cfgprob.analysis.statements.exceptions import describe_endings
from cfgprob.engine.batch import Solved
from cfgprob.profiles.format.model import Basis
from cfgprob.reports.drawing import Arrow, Box, draw
from cfgprob.results import BASES
from cfgprob.wording import MARKS, NOT_RUN, marked, percent, printable, say_calls, shorten

_SHAPES = {"end": "oval", "statement": "box", "branch": "hexagon", "throws": "hexagon"}
_LONGEST_LABEL = 48
_AMBER = 0.11  # as a hue


def write_dot(method: Solved) -> Iterator[str]:
    boxes, arrows = draw(method)
    title = [method.flow.id]
    if calls := say_calls(method.weights.facts.calls, describe_endings(method)):
        title.append(", ".join(calls))
    yield f"digraph method {{\n  label={_quote(*title)}; labelloc=t; fontname=Helvetica;\n"
    yield '  node [fontname=Helvetica, fontsize=11, style=filled, fillcolor=white, margin="0.1,0.04", height=0.3];\n'
    yield "  edge [fontname=Helvetica, fontsize=10];\n"
    for box in boxes:
        yield _write_box(method, box)
    for arrow in arrows:
        yield _write_arrow(arrow)
    yield "}\n"


def _write_box(method: Solved, box: Box) -> str:
    """A statement also shows its reach, and is the more strongly coloured the likelier it is."""
    text = shorten(box.text, _LONGEST_LABEL)
    if box.start is not None:
        text = f"{method.source.line(box.start)}: {text}"
    shape = f"shape={_SHAPES[box.shape]}"
    if not box.statement:
        return f"  {box.vertex} [label={_quote(text)}, {shape}];\n"
    reach = method.reach[box.vertex]
    figure = marked(reach, BASES[method.bases[box.vertex]], box.statement in method.approximate)
    if method.weights.facts.calls == 0 and reach:
        figure = NOT_RUN
        reach = 0
    return f'  {box.vertex} [label={_quote(text, figure)}, {shape}, fillcolor="{_AMBER} {0.6 * reach:.2f} 1"];\n'


def _write_arrow(arrow: Arrow) -> str:
    """An outcome of a branch shows its probability, and is dashed if that is a guess."""
    ends = f"  {arrow.source} -> {arrow.target}"
    if not arrow.outcome:
        return f"{ends};\n"
    figure = MARKS.get(BASES[arrow.basis], "") + percent(arrow.probability)
    label = _quote(f" {arrow.outcome[:_LONGEST_LABEL]} {figure}")
    dashes = ", style=dashed" if arrow.basis > Basis.PROFILE else ""
    return f"{ends} [label={label}{dashes}];\n"


def _quote(*lines: str) -> str:
    """Return the lines as one DOT string. Graphviz reads entities such as `&lt;` even there, so `&` is escaped too."""
    escaped = (printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    escaped = (line.replace("##", "#&#35;") for line in escaped)  # DOT cannot read the escape that `logs.py` would use.
    return '"' + "\\n".join(escaped) + '"'
