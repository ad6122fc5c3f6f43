"""Keeps the mark up to date, and counts by it wherever an exception arrives."""

import re
from itertools import pairwise

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, inner, parts
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.probing import Probing, Region
from cfgprob.frontends.sites import Handler, Statement, ThrowPoint

_MAY_SWALLOW = re.compile(rb"\b(?:return|break|continue|yield|throw)\b").search
_MARKED_BY_OPERANDS = frozenset({"if", "while", "do", "assert", "catch", "lambda"})


def shield_cleanups(probing: Probing) -> None:
    """A `finally` gets a mark of its own, as the exception that it interrupts is still to be counted.

    finally { int own; try { block } catch (Throwable t) { mark = own; throw t; } }
    """
    for statement in probing.flow.statements:
        if statement.kind == "try" and (clause := _finally(probing.nodes[statement])):
            block = inner(clause)
            if (outer := probing.region(block.start_byte)).mark:
                own = probing.fresh("m")
                probing.line(block, f"int {own}=0;try{{", "}" + probing.rethrow(f"{outer.mark}={own};"))
                probing.regions.append(Region(block.start_byte + 1, block.end_byte - 1, outer.array, own))


def mark_statements(probing: Probing) -> None:
    bare = probing.marks.in_bare_loops()
    for statement in probing.flow.statements:
        if statement.kind in _MARKED_BY_OPERANDS or probing.nodes[statement].type == "explicit_constructor_invocation":
            continue
        step = probing.marks.starting(statement)
        before = (mark := probing.mark(statement.start, step)) and mark + ";"
        if step and statement in bare:
            probing.counters.runs[step] = [counter := probing.reserve()]
            before += probing.count(statement.start, counter)
        if statement.kind == "arm":
            probing.wrap(probing.nodes[statement], f"{{{before}yield ", "}", Layer.STATEMENT)
        elif before:
            probing.surround(probing.nodes[statement], before)
        if statement.kind == "for":
            _mark_header(probing, probing.nodes[statement])


def _mark_header(probing: Probing, loop: Node) -> None:
    for node in (*loop.children_by_field_name("init")[1:], *loop.children_by_field_name("update")):
        if mark := probing.mark(node.start_byte, probing.marks.opening(node.id)):
            probing.wrap(node, mark + ",", "", Layer.STATEMENT)


def count_arrivals(probing: Probing) -> None:
    """After the way out of the method has its row."""
    for site in probing.flow.tries:
        mark = probing.region(site.statement.start).mark
        probing.counters.complete &= bool(mark)
        for handler in site.handlers if mark else ():
            row = probing.rows[handler] = probing.reserve_row()
            probing.line(field(probing.nodes[handler], "body"), probing.count(site.statement.start, f"{row}+{mark}"))
    for step, number in probing.marks.numbers.items():
        for way in _ways(step):
            if way in probing.rows:
                probing.counters.throws.setdefault((step, way), []).append(probing.rows[way] + number)
    settled: set[ThrowPoint] = set()
    for statement in reversed(probing.flow.statements):
        if statement.kind == "try" and probing.region(statement.start).mark:
            _count_swallowed(probing, statement, settled)
            _mark_resources(probing, probing.nodes[statement])


def _count_swallowed(probing: Probing, statement: Statement, settled: set[ThrowPoint]) -> None:
    """A `finally` that jumps ends the exception. What enters it and arrives nowhere is counted as uncaught."""
    clause = _finally(probing.nodes[statement])
    if not (clause and _MAY_SWALLOW(probing.code, clause.start_byte, clause.end_byte)):
        return
    row, mark = probing.reserve_row(), probing.region(statement.start).mark
    counting = probing.rethrow(probing.count(statement.start, f"{row}+{mark}"))
    if len(parts(probing.nodes[statement])) > 2:
        probing.edits.wrap(statement.start, clause.start_byte, "try{", "}" + counting, Layer.EXPRESSION)
    else:
        probing.wrap(clause, counting, "")
    for step, number in probing.marks.numbers.items():
        if statement.start <= step.start < clause.start_byte and step not in settled:
            settled.add(step)
            beyond = [way for way in _ways(step) if way in probing.rows and way and way.start > statement.end]
            probing.counters.throws[step, None] = [row + number, *(-probing.rows[way] - number for way in beyond)]


def _mark_resources(probing: Probing, node: Node) -> None:
    """{ int next = close; try { body } catch (Throwable t) { next = mark; throw t; } finally { mark = next; } }

    Whichever `close` throws, it is charged to the first that runs. They all lead to the same handlers.
    """
    specification = node.child_by_field_name("resources")
    if not specification:
        return
    resources, offset = parts(specification), node.start_byte
    for resource, following in pairwise(resources):
        value = resource.child_by_field_name("value")
        assignment = probing.mark(offset, probing.marks.opening(following.id))
        if assignment and value and value.type in ("method_invocation", "object_creation_expression"):
            probing.wrap(value, f"{probing.owner}.then(", f",({assignment})>=0)")
    last = resources[-1].child_by_field_name("name") or resources[-1]
    if step := probing.marks.step(last.id, ".close()"):
        mark, kept = probing.region(offset).mark, probing.fresh("k")
        after = "}" + probing.rethrow(f"{kept}={mark};") + f"finally{{{mark}={kept};}}"
        probing.line(field(node, "body"), f"int {kept}={probing.marks.numbers[step]};try{{", after)


def _ways(step: ThrowPoint) -> list[Handler | None]:
    return [*(step.within.all_handlers() if step.within else ()), None]


def _finally(statement: Node) -> Node | None:
    last = parts(statement)[-1]
    return last if last.type == "finally_clause" else None
