"""Says where the pieces of a statement are, such as its labels or its resources. All results are offsets in the code.

The importers use this to line statements up with the records of a coverage tool.
"""

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import field, parts
from cfgprob.frontends.sites import Case, Span, Statement, Switch

_COMPOUND = frozenset({"if", "while", "do", "for", "foreach", "switch", "try", "catch", "synchronized"})
_HOLDS_ITS_EXITS = ("try_with_resources_statement", "synchronized_statement")


def head_end(file: FileFlows, statement: Statement) -> int:
    """The end of what comes before its body, or of all of it if it has none."""
    if statement.kind not in _COMPOUND:
        return statement.end
    body = site_nodes(file).nodes[statement].child_by_field_name("consequence" if statement.kind == "if" else "body")
    before = body and body.prev_sibling
    while before and before.is_extra:
        before = before.prev_sibling
    end: int = before.end_byte if before else statement.end
    return end


def labelled_start(file: FileFlows, statement: Statement) -> int:
    """Where it starts, with its labels."""
    node = site_nodes(file).nodes[statement]
    while (parent := node.parent) and parent.type == "labeled_statement":
        node = parent
    start: int = node.start_byte
    return start


def arrow_head(file: FileFlows, statement: Statement) -> Span:
    """Return what stands before the arrow, for the value of a switch arm or the body of a lambda."""
    whole = site_nodes(file).nodes[statement].parent
    assert whole
    head = parts(whole)[0]
    return Span(head.start_byte, head.end_byte)


def resource_starts(file: FileFlows, statement: Statement) -> list[int]:
    resources = site_nodes(file).nodes[statement].child_by_field_name("resources") if statement.kind == "try" else None
    return [each.start_byte for each in parts(resources)] if resources else []


def has_cleanup(file: FileFlows, statement: Statement) -> bool:
    """Whether the compiler adds code to each way out of it."""
    if statement.kind not in ("try", "synchronized"):
        return False
    return (
        site_nodes(file).nodes[statement].type in _HOLDS_ITS_EXITS
        or parts(site_nodes(file).nodes[statement])[-1].type == "finally_clause"
    )


def has_else(file: FileFlows, statement: Statement) -> bool:
    return statement.kind == "if" and site_nodes(file).nodes[statement].child_by_field_name("alternative") is not None


def has_init_and_update(file: FileFlows, statement: Statement) -> bool:
    return all(site_nodes(file).nodes[statement].child_by_field_name(name) for name in ("init", "update"))


def is_value(switch: Switch, statements: list[Statement]) -> bool:
    return not any(each.kind == "switch" and each.start == switch.owner.start for each in statements)


def colon_labels(file: FileFlows, switch: Switch) -> list[tuple[int, Case]]:
    """Each `case ...:` and `default:`, with the case that it leads to."""
    if switch.kind != "switch":
        return []
    found, cases = [], iter(switch.cases)
    case = next(cases)
    for group in parts(field(site_nodes(file).owners[switch], "body")):
        if group.type != "switch_rule":
            found += [(child.start_byte, case) for child in group.named_children if child.type == "switch_label"]
        if case.span and case.span.start == group.start_byte:
            case = next(cases, case)
    return found
