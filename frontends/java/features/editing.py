"""What the language server needs to know of the layout of a method, to put hints and comments in the right places.

All positions are offsets into `Source.code`.
"""

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import field
from cfgprob.frontends.sites import Statement, Switch

_MAY_SPAN_LINES = frozenset({"block_comment", "string_literal", "multiline_string_fragment", "escape_sequence"})


def arm_starts(file: FileFlows, flow: Flow) -> list[int]:
    """Return, in order, where each `else` arm and each case of a switch starts."""
    nodes = site_nodes(file).nodes
    starts = []
    for statement in flow.statements:
        if statement.kind == "if" and (alternative := nodes[statement].child_by_field_name("alternative")):
            starts.append(alternative.start_byte)
    for branch in flow.branches:
        if isinstance(branch, Switch) and branch.kind == "switch":
            starts += [case.span.start for case in branch.cases if case.span]
    return sorted(starts)


def name_end(file: FileFlows, flow: Flow) -> int:
    """Return where the name of a method or a constructor ends."""
    return field(site_nodes(file).nodes[flow], "name").end_byte


def line_starts_inside_text(file: FileFlows, statement: Statement) -> bool:
    """Tell whether the statement's line starts inside a comment or a text block, so that no line can go above it."""
    line_break = file.source.code.rfind(b"\n", 0, statement.start)
    if line_break < 0:
        return False
    around = site_nodes(file).nodes[statement]
    while around.start_byte > line_break and around.parent:
        around = around.parent
    at_break = around.descendant_for_byte_range(line_break, line_break + 1)
    return at_break is not None and at_break.type in _MAY_SPAN_LINES
