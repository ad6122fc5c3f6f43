"""A method's graph for Graphviz."""

from collections.abc import Iterator

from cfgprob.engine.batch import Solved
from cfgprob.profiles.format.model import Basis
from cfgprob.reports.drawing import draw
from cfgprob.results import BASES
from cfgprob.wording import MARKS, percent, printable, shorten

_LOOKS = {"end": "shape=oval", "statement": "shape=box", "branch": "shape=hexagon", "throws": "shape=hexagon"}
_LONGEST = 48


def write_dot(method: Solved) -> Iterator[str]:
    boxes, arrows = draw(method)
    source = method.weights.file.source
    yield f"digraph method {{\n  label={_quote(method.flow.id)}; labelloc=t; fontname=Helvetica;\n"
    yield '  node [fontname=Helvetica, fontsize=11, style=filled, fillcolor=white, margin="0.1,0.04", height=0.3];\n'
    yield "  edge [fontname=Helvetica, fontsize=10];\n"
    for box in boxes:
        text = shorten(box.text, _LONGEST)
        lines, look = [text if box.start is None else f"{source.line(box.start)}: {text}"], _LOOKS[box.shape]
        if box.statement:
            reach = method.reach[box.vertex]
            lines.append(MARKS.get(BASES[method.bases[box.vertex]], "") + percent(reach))
            look += f', fillcolor="0.11 {0.6 * reach:.2f} 1"'
        yield f"  {box.vertex} [label={_quote(*lines)}, {look}];\n"
    for arrow in arrows:
        label = f" {arrow.outcome[:_LONGEST]} {MARKS.get(BASES[arrow.basis], '')}{percent(arrow.probability)}"
        look = f" [label={_quote(label)}{', style=dashed' if arrow.basis > Basis.PROFILE else ''}]"
        yield f"  {arrow.source} -> {arrow.target}{look if arrow.outcome else ''};\n"
    yield "}\n"


def _quote(*lines: str) -> str:
    escaped = (printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    escaped = (line.replace("##", "#&#35;") for line in escaped)  # DOT cannot read the escape that `logs.py` would use.
    return '"' + "\\n".join(escaped) + '"'
