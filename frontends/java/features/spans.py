"""Where the pieces of a statement are, for those who must line it up with another tool's records. All are offsets."""

from cfgprob.frontends.flow import Case, Statement, Switch
from cfgprob.frontends.java.parsing.syntax import field, parts

_COMPOUND = frozenset({"if", "while", "do", "for", "foreach", "switch", "try", "catch", "synchronized"})
_HOLDS_ITS_EXITS = ("try_with_resources_statement", "synchronized_statement")


def head_end(statement: Statement) -> int:
    """The end of what comes before its body, or of all of it if it has none."""
    if statement.kind not in _COMPOUND:
        return statement.end
    body = statement.node.child_by_field_name("consequence" if statement.kind == "if" else "body")
    before = body and body.prev_sibling
    while before and before.is_extra:
        before = before.prev_sibling
    end: int = before.end_byte if before else statement.end
    return end


def labelled_start(statement: Statement) -> int:
    """Where it starts, with its labels."""
    node = statement.node
    while (parent := node.parent) and parent.type == "labeled_statement":
        node = parent
    start: int = node.start_byte
    return start


def resource_starts(statement: Statement) -> list[int]:
    resources = statement.node.child_by_field_name("resources") if statement.kind == "try" else None
    return [each.start_byte for each in parts(resources)] if resources else []


def has_cleanup(statement: Statement) -> bool:
    """Whether the compiler adds code to each way out of it."""
    if statement.kind not in ("try", "synchronized"):
        return False
    return statement.node.type in _HOLDS_ITS_EXITS or parts(statement.node)[-1].type == "finally_clause"


def has_else(statement: Statement) -> bool:
    return statement.kind == "if" and statement.node.child_by_field_name("alternative") is not None


def has_init_and_update(statement: Statement) -> bool:
    return all(statement.node.child_by_field_name(name) for name in ("init", "update"))


def is_value(switch: Switch, statements: list[Statement]) -> bool:
    return not any(each.kind == "switch" and each.start == switch.owner.start_byte for each in statements)


def colon_labels(switch: Switch) -> list[tuple[int, Case]]:
    """Each `case ...:` and `default:`, with the case that it leads to."""
    if switch.kind != "switch":
        return []
    found, cases = [], iter(switch.cases)
    case = next(cases)
    for group in parts(field(switch.owner, "body")):
        if group.type != "switch_rule":
            found += [(child.start_byte, case) for child in group.named_children if child.type == "switch_label"]
        if case.node == group:
            case = next(cases, case)
    return found
