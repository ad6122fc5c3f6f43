"""`throw`, `assert` and `try` (JLS 14.18, 14.10, 14.20)."""

from tree_sitter import Node

from cfgprob.frontends.builder import Landing
from cfgprob.frontends.java.lowering.conditions import read_condition, test
from cfgprob.frontends.java.lowering.state import Lowering
from cfgprob.frontends.java.parsing.syntax import field, inner, parts, span_of, type_name, unwrap
from cfgprob.frontends.java.resolution.throwables import THROWABLE
from cfgprob.frontends.sites import UNCAUGHT, Case, Handler, Resumption, Span, Stage, Switch, Try


def lower_throw(lowering: Lowering, node: Node) -> None:
    vertex = lowering.begin(node, "throw")
    if lowering.within:
        _throw(lowering, node, unwrap(inner(node)))
    else:
        lowering.evaluate(node)
        lowering.jump(lowering.uncaught)
    lowering.order.append(vertex)


def _throw(lowering: Lowering, owner: Node, thrown: Node) -> None:
    """Each arm of a ternary has a type of its own, and so a handler of its own."""
    if thrown.type != "ternary_expression":
        lowering.evaluate(owner)
        _raise(lowering, owner, thrown, *_thrown_types(lowering, thrown))
        return
    otherwise = test(lowering, read_condition(lowering, "ternary", field(thrown, "condition"), thrown))
    for name, edges in (("consequence", lowering.take()), ("alternative", otherwise)):
        arm, lowering.cursor = unwrap(field(thrown, name)), edges
        _throw(lowering, arm, arm)


def lower_assert(lowering: Lowering, node: Node) -> None:
    """if (enabled && !condition) throw new AssertionError(message);"""
    vertex = lowering.begin(node, "assert")
    claim, *message = parts(node)
    condition = read_condition(lowering, "assert", claim, node)
    gate, enabled = lowering.fork(2)
    condition.gates += (gate,)
    failed = test(lowering, condition)
    held, lowering.cursor = lowering.cursor, failed
    for expression in message:
        lowering.evaluate(unwrap(expression))
    _raise(lowering, node, node, ["java.lang.AssertionError"], exact=True)
    lowering.cursor = [*held, enabled + 1]
    lowering.order += (gate, vertex)


def _thrown_types(lowering: Lowering, thrown: Node) -> tuple[list[str], bool]:
    """The types that an expression may have, and whether that is their very class rather than a subclass."""
    if thrown.type in ("object_creation_expression", "cast_expression"):
        return [type_name(field(thrown, "type"))], thrown.type != "cast_expression"
    if thrown.type == "null_literal":
        return ["java.lang.NullPointerException"], True
    variable = lowering.context.scopes.find(thrown) if thrown.type == "identifier" else None
    if variable and variable.type and type_name(variable.type) != "var":
        return type_name(variable.type).split("|"), False
    return [THROWABLE], False


def _raise(lowering: Lowering, owner: Node, thrown: Node, types: list[str], exact: bool) -> None:
    """Jumps to the handler, or forks to each that it may be."""
    throwables = lowering.context.throwables
    loose = [throwables.lineage(name, thrown.start_byte) for name in types] if lowering.within else []
    ways: list[tuple[Case, Landing]] = []
    passed: list[Handler] = []
    for handler in lowering.within.all_handlers() if lowering.within else ():
        if throwables.is_hidden(handler, passed):
            continue
        passed.append(handler)
        verdicts = [throwables.catches(handler, lineage, exact) for lineage in loose]
        if any(verdict is not False for verdict in verdicts):
            case = Case((handler.types[0],), Span(handler.start, handler.end))
            lowering.nodes[case] = lowering.nodes[handler]
            ways.append((case, lowering.landings[handler]))
            loose = [lineage for lineage, verdict in zip(loose, verdicts, strict=True) if not verdict]
    if loose or not ways:
        ways.append((Case((UNCAUGHT,), None), lowering.uncaught))
    if len(ways) == 1:
        lowering.jump(ways[0][1])
        return
    cases, stages = [case for case, _ in ways], [Stage(range(len(ways)), [])]
    made = Switch("throw", thrown.start_byte, thrown.end_byte, span_of(owner), cases, stages)
    lowering.nodes[made] = thrown
    lowering.owners[made] = owner
    choice = lowering.branches.setdefault(owner.id, made)
    assert isinstance(choice, Switch)
    vertex, first_edge = lowering.fork(len(ways))
    choice.stages[0].vertices.append(vertex)
    lowering.order.append(vertex)
    lowering.cursor = []
    for edge, (_, landing) in enumerate(ways, first_edge):
        lowering.send([edge], landing)


def lower_try(lowering: Lowering, node: Node) -> None:
    """try { try { resources and body } catch ... } finally ..., with a copy of the last for each way out."""
    vertex = lowering.begin(node, "try")
    children = node.named_children
    clauses = [child for child in children if child.type == "catch_clause"]
    cleanup = next((child for child in children if child.type == "finally_clause"), None)
    if cleanup:
        lowering.enter_cleanup()
    if clauses:
        _lower_catching(lowering, node, clauses)
    else:
        _lower_body(lowering, node)
    if cleanup:
        _lower_finally(lowering, inner(cleanup))
    lowering.order.append(vertex)


def _lower_body(lowering: Lowering, node: Node) -> None:
    """Each resource is closed on every way out. While an exception is on its way, one from `close` is suppressed."""
    specification = node.child_by_field_name("resources")
    resources = parts(specification) if specification else []
    for resource in resources:
        lowering.evaluate(resource)
        lowering.enter_cleanup()
    lowering.lower(field(node, "body"))
    for resource in reversed(resources):
        name, closed = resource.child_by_field_name("name") or resource, False
        for way in lowering.leave_cleanup():
            if not (way and way.exceptional):
                lowering.add_throw_point(name, ".close()")
                closed = True
        if not closed:  # the body always throws, but a profile may still name the call
            lowering.add_throw_point(name, ".close()")
            lowering.take()


def _lower_catching(lowering: Lowering, node: Node, clauses: list[Node]) -> None:
    site = lowering.tries.get(node.id)
    if not site:
        handlers = [Handler(_caught_types(clause), clause.start_byte, clause.end_byte) for clause in clauses]
        lowering.nodes.update(zip(handlers, clauses, strict=True))
        site = lowering.tries[node.id] = Try(lowering.statements[node.start_byte], handlers, lowering.within, [])
    landings = lowering.landings
    landings[site] = lowering.landing(exceptional=True)
    landings.update((handler, lowering.landing(exceptional=True)) for handler in site.handlers)
    lowering.within = site
    _lower_body(lowering, node)
    if not landings[site].edges:  # a body of nothing, or of jumps alone
        lowering.add_throw_point(field(node, "body"))
    lowering.within = site.outer
    done, lowering.cursor = lowering.cursor, landings[site].edges
    dispatch, first_edge = lowering.fork(len(clauses) + bool(site.outer))
    site.vertices.append(dispatch)
    if site.outer:
        lowering.send([first_edge + len(clauses)], landings[site.outer])
    for edge, handler in enumerate(site.handlers, first_edge):
        lowering.cursor = [*landings[handler].edges, edge]
        vertex = lowering.begin(lowering.nodes[handler], "catch")
        lowering.lower(field(lowering.nodes[handler], "body"))
        lowering.order.append(vertex)
        done += lowering.cursor
    lowering.cursor = done
    lowering.order.append(dispatch)


def _caught_types(clause: Node) -> tuple[str, ...]:
    caught = next(child for child in inner(clause).named_children if child.type == "catch_type")
    return tuple(type_name(caught).split("|"))


def _lower_finally(lowering: Lowering, block: Node) -> None:
    in_loop = bool(lowering.continues)
    lowering.overlapping += in_loop
    ends = lowering.resumptions.setdefault(block.id, Resumption([], not lowering.overlapping))
    for _ in lowering.leave_cleanup():
        lowering.require_room(block.start_byte)
        start = lowering.open()
        lowering.lower(block)
        ends.vertices.append(lowering.open())
        lowering.order += (ends.vertices[-1], start)
    lowering.overlapping -= in_loop
