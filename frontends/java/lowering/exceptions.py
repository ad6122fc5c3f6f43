"""Lowers `throw`, `assert` and `try` (JLS 14.18, 14.10, 14.20).

Exceptions get into a graph in two ways. That of a `throw` or an `assert` has a type, so its edge goes straight to the
handler that catches it. An *untyped* exception is one that some code in a `try` is only estimated to throw. Its edge
goes to the `try`'s *dispatch* vertex, which chooses a handler.
"""

from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.builder import Landing
from cfgprob.frontends.java.lowering.conditions import add_test, read_condition
from cfgprob.frontends.java.lowering.state import Lowering
from cfgprob.frontends.java.parsing.syntax import field, inner, parts, span_of, type_name, unwrap
from cfgprob.frontends.java.resolution.throwables import THROWABLE
from cfgprob.frontends.sites import UNCAUGHT, Case, Handler, Resumption, Span, Stage, Switch, Try, Unwinding


class _ThrownType(NamedTuple):
    """What the source tells of the class of a thrown value."""

    names: list[str]  # as they are written; there are several for the parameter of `catch (A | B e)`
    exact: bool  # False if the value may be of a subclass


_ASSERTION_ERROR = _ThrownType(["java.lang.AssertionError"], exact=True)


def lower_throw(lowering: Lowering, node: Node) -> None:
    """Add a `throw` statement.

    value
    goto the handler that catches its type, or out of the method
    """
    vertex = lowering.begin(node, "throw")
    if lowering.within:
        _throw_inside_try(lowering, node, unwrap(inner(node)))
    else:
        lowering.evaluate(node)
        lowering.note_throw()
        lowering.jump(lowering.uncaught)
    lowering.order.append(vertex)


def _throw_inside_try(lowering: Lowering, owner: Node, thrown: Node) -> None:
    """`throw c ? a : b` is lowered as `if (c) throw a; else throw b;`, since each arm may have its own handler."""
    if thrown.type != "ternary_expression":
        lowering.evaluate(owner)
        _go_to_handler(lowering, owner, thrown, _read_thrown_type(lowering, thrown))
        return
    if_false = add_test(lowering, read_condition(lowering, "ternary", field(thrown, "condition"), thrown))
    consequence = unwrap(field(thrown, "consequence"))
    _throw_inside_try(lowering, consequence, consequence)
    lowering.cursor = if_false
    alternative = unwrap(field(thrown, "alternative"))
    _throw_inside_try(lowering, alternative, alternative)


def lower_assert(lowering: Lowering, node: Node) -> None:
    """Add an `assert` statement.

    gate:  if (assertions are disabled) goto after
           if (condition) goto after
           message
           throw new AssertionError()
    after:
    """
    vertex = lowering.begin(node, "assert")
    claim, *message = parts(node)
    condition = read_condition(lowering, "assert", claim, node)
    gate, enabled_edge = lowering.add_branch_vertex(2)
    disabled_edge = enabled_edge + 1
    condition.gates += (gate,)
    if_false = add_test(lowering, condition)
    if_true = lowering.cursor
    lowering.cursor = if_false
    for expression in message:
        lowering.evaluate(unwrap(expression))
    _go_to_handler(lowering, node, node, _ASSERTION_ERROR)
    lowering.cursor = [*if_true, disabled_edge]
    lowering.order += (gate, vertex)


def _read_thrown_type(lowering: Lowering, thrown: Node) -> _ThrownType:
    kind = thrown.type
    if kind == "object_creation_expression":
        return _ThrownType([type_name(field(thrown, "type"))], exact=True)
    if kind == "cast_expression":
        return _ThrownType([type_name(field(thrown, "type"))], exact=False)
    if kind == "null_literal":
        return _ThrownType(["java.lang.NullPointerException"], exact=True)
    variable = lowering.context.scopes.find(thrown) if kind == "identifier" else None
    if variable and variable.type and type_name(variable.type) != "var":
        return _ThrownType(type_name(variable.type).split("|"), exact=False)
    return _ThrownType([THROWABLE], exact=False)


def _go_to_handler(lowering: Lowering, owner: Node, thrown: Node, thrown_type: _ThrownType) -> None:
    """Jump to the handler that catches a thrown value. If the source leaves several possible, add a choice of them."""
    lowering.note_throw()
    handlers = _possible_handlers(lowering, thrown, thrown_type)
    landings = [lowering.landings[handler] if handler else lowering.uncaught for handler in handlers]
    if len(landings) == 1:
        lowering.jump(landings[0])
        return
    choice = lowering.branches.get(owner.id)
    if choice is None:
        choice = lowering.branches[owner.id] = _make_handler_choice(lowering, owner, thrown, handlers)
    assert isinstance(choice, Switch)
    vertex, first_edge = lowering.add_branch_vertex(len(landings))
    choice.stages[0].vertices.append(vertex)
    lowering.order.append(vertex)
    lowering.cursor = []
    for edge, landing in enumerate(landings, first_edge):
        lowering.send([edge], landing)


def _possible_handlers(lowering: Lowering, thrown: Node, thrown_type: _ThrownType) -> list[Handler | None]:
    """Return the handlers that may catch a thrown value, in order, and then None if it may leave the method."""
    if not lowering.within:
        return [None]
    throwables = lowering.context.throwables
    uncaught = [throwables.lineage(name, thrown.start_byte) for name in thrown_type.names]
    possible: list[Handler | None] = []
    earlier: list[Handler] = []
    for handler in lowering.within.all_handlers():
        if throwables.is_hidden(handler, earlier):
            continue
        earlier.append(handler)
        verdicts = [throwables.catches(handler, lineage, thrown_type.exact) for lineage in uncaught]
        if any(verdict is not False for verdict in verdicts):
            possible.append(handler)
            uncaught = [lineage for lineage, verdict in zip(uncaught, verdicts, strict=True) if verdict is not True]
    if uncaught:
        possible.append(None)
    return possible


def _make_handler_choice(lowering: Lowering, owner: Node, thrown: Node, handlers: list[Handler | None]) -> Switch:
    cases = []
    for handler in handlers:
        if handler:
            case = Case((handler.types[0],), Span(handler.start, handler.end))
            lowering.nodes[case] = lowering.nodes[handler]
        else:
            case = Case((UNCAUGHT,), None)
        cases.append(case)
    choice = Switch("throw", thrown.start_byte, thrown.end_byte, span_of(owner), cases, [Stage(range(len(cases)), [])])
    lowering.nodes[choice] = thrown
    lowering.owners[choice] = owner
    return choice


def lower_try(lowering: Lowering, node: Node) -> None:
    """Add a `try` statement. For `try (R r = open()) { body } catch (A a) { x } catch (B b) { y } finally { z }`:

              r = open()        an untyped exception goes to dispatch
              body              so does one here; `throw new B()` goes straight to catch B
              r.close()         and one here; a `return` or `break` in the body gets a copy of this call
              goto done
    dispatch: goto catch A, catch B, or the dispatch of the `try` around this one
    catch A:  x; goto done
    catch B:  y; goto done
    done:     z

    Whatever else leaves the body or a handler runs a copy of `z` of its own, and then goes on to where it was going:

    returning: z; return
    throwing:  z; goto an outer handler, or out of the method

    There is one copy for each destination. With a single `z`, a path could enter it by `return` and leave it normally.
    """
    vertex = lowering.begin(node, "try")
    children = node.named_children
    catch_clauses = [child for child in children if child.type == "catch_clause"]
    finally_clause = next((child for child in children if child.type == "finally_clause"), None)
    if finally_clause:
        lowering.enter_cleanup()
    if catch_clauses:
        _lower_body_and_handlers(lowering, node, catch_clauses)
    else:
        _lower_resources_and_body(lowering, node)
    if finally_clause:
        _lower_finally(lowering, node, inner(finally_clause))
    lowering.order.append(vertex)


def _lower_resources_and_body(lowering: Lowering, node: Node) -> None:
    """Each resource acts as a `finally` that closes it, around the later resources and the body (JLS 14.20.3)."""
    specification = node.child_by_field_name("resources")
    resources = parts(specification) if specification else []
    for resource in resources:
        lowering.evaluate(resource)
        lowering.enter_cleanup()
    lowering.lower(field(node, "body"))
    for resource in reversed(resources):
        _close(lowering, resource.child_by_field_name("name") or resource)


def _close(lowering: Lowering, resource: Node) -> None:
    has_throw_point = False
    for destination in lowering.leave_cleanup():
        if destination and destination.exceptional:
            continue  # While an exception is on its way, one from `close` is suppressed, and so changes no path.
        lowering.add_throw_point(resource, ".close()")
        has_throw_point = True
    if not has_throw_point:  # The body always throws. A profile may still name the call, so add it, unreachable.
        lowering.add_throw_point(resource, ".close()")
        lowering.take()


def _lower_body_and_handlers(lowering: Lowering, node: Node, clauses: list[Node]) -> None:
    site = lowering.tries.get(node.id) or _make_try(lowering, node, clauses)
    untyped = lowering.landings[site] = lowering.landing(exceptional=True)
    for handler in site.handlers:
        lowering.landings[handler] = lowering.landing(exceptional=True)

    lowering.within = site
    _lower_resources_and_body(lowering, node)
    if not untyped.edges:  # The body is empty or only jumps. The handlers still need a point that can throw to them.
        lowering.add_throw_point(field(node, "body"))
    lowering.within = site.outer
    done = lowering.take()

    dispatch, first_edge = _add_dispatch(lowering, site, untyped)
    for edge, handler in enumerate(site.handlers, first_edge):
        clause = lowering.nodes[handler]
        lowering.cursor = [*lowering.landings[handler].edges, edge]
        vertex = lowering.begin(clause, "catch")
        lowering.lower(field(clause, "body"))
        lowering.order.append(vertex)
        done += lowering.cursor
    lowering.cursor = done
    lowering.order.append(dispatch)


def _make_try(lowering: Lowering, node: Node, clauses: list[Node]) -> Try:
    handlers = [Handler(_caught_types(clause), clause.start_byte, clause.end_byte) for clause in clauses]
    lowering.nodes.update(zip(handlers, clauses, strict=True))
    site = lowering.tries[node.id] = Try(lowering.statements[node.start_byte], handlers, lowering.within, [])
    return site


def _caught_types(clause: Node) -> tuple[str, ...]:
    caught = next(child for child in inner(clause).named_children if child.type == "catch_type")
    return tuple(type_name(caught).split("|"))


def _add_dispatch(lowering: Lowering, site: Try, untyped: Landing) -> tuple[int, int]:
    """Add the vertex that chooses who catches an untyped exception. Return it, and its edge to the first handler."""
    lowering.cursor = untyped.edges
    handler_count = len(site.handlers)
    if site.outer:
        vertex, first_edge = lowering.add_branch_vertex(handler_count + 1)
        lowering.send([first_edge + handler_count], lowering.landings[site.outer])
    else:
        vertex, first_edge = lowering.add_branch_vertex(handler_count)
    site.vertices.append(vertex)
    return vertex, first_edge


def _lower_finally(lowering: Lowering, attempt: Node, block: Node) -> None:
    """Add a copy of the block for each destination, between two vertices that mark its start and its end."""
    overlapping_before = lowering.overlapping
    if lowering.continues:  # Inside a loop, one call can leave the `try` differently in different passes.
        lowering.overlapping += 1
    resumption = lowering.resumptions.setdefault(block.id, Resumption([], not lowering.overlapping, span_of(block)))
    for destination in lowering.leave_cleanup():
        lowering.require_room(block.start_byte)
        start = lowering.add_vertex()
        lowering.lower(block)
        end = lowering.add_vertex()
        resumption.vertices.append(end)
        lowering.order += (end, start)
        if lowering.detailed and destination and destination.exceptional:
            lowering.unwindings.append(Unwinding(span_of(attempt), span_of(block), start, end))
            lowering.note_throw()
    lowering.overlapping = overlapping_before
