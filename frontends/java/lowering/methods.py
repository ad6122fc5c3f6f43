"""Finds everything in a file that owns a graph, names it, and lowers it.

    shop.Cart.add(Item,int)          a method; parameter types are as written, without type arguments
    shop.Cart.<init>(int)            a constructor
    shop.Cart.<clinit>()             a static initialiser; <instinit>() is an instance initialiser
    shop.Cart.LIMIT                  the initialiser of a field or an enum constant, if it branches
    shop.Cart.add(Item)$lambda1      the first lambda in that method
    shop.Cart.add(Item)$Task1.run()  a method of its first anonymous Task; $Row.size() is one of its local class Row

Where a name would occur twice, the second ends in #2.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial
from operator import attrgetter

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.builder import FlowError
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import MAY_BRANCH, Context, JavaFlows, Lowering
from cfgprob.frontends.java.lowering.statements import EXPRESSION_RULES, STATEMENT_RULES, perform
from cfgprob.frontends.java.parsing.depth import MOST_DEPTH, deep_recursion
from cfgprob.frontends.java.parsing.reparsing import Reparser
from cfgprob.frontends.java.parsing.site_nodes import SiteNodes
from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, parts, text_of, type_name, unwrap
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.constants import Constants
from cfgprob.frontends.java.resolution.scopes import Scopes
from cfgprob.frontends.java.resolution.throwables import Library, Throwables
from cfgprob.frontends.java.resolution.unit import FIELDS, Type, Unit
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition

_signatures: dict[bytes, str] = {}  # by the text of the parameters, most of which recur
_START = attrgetter("start")
_CALL_START = attrgetter("throw_point.start")


class _Body(Struct, gc=False):
    id: str
    kind: str
    node: Node
    name: Node
    code: Node


def read_java(
    source: JavaSource,
    library: Library | None = None,
    detailed: Callable[[str], bool] = lambda _: False,
    reparser: Reparser | None = None,
) -> FileFlows:
    """`detailed` says, by id, which methods need a detailed graph: see `Step`."""
    with deep_recursion():
        return _Reader(Unit(source, reparser), library or Library()).read(detailed)


class _Reader:
    def __init__(self, unit: Unit, library: Library) -> None:
        scopes = Scopes(unit)
        self._unit = unit
        self._lookups = scopes, Constants(unit, scopes), Throwables(unit, library)
        self._bodies: list[_Body] = []
        self._uses: dict[str, int] = {}
        self._current = ""

    def read(self, detailed: Callable[[str], bool]) -> FileFlows:
        unit, flows = self._unit, []
        context = Context(SiteNodes(), unit, *self._lookups, self._declare_local, STATEMENT_RULES, EXPRESSION_RULES)
        self._add_types(list(unit.types.values()))
        for body in self._bodies:  # which grows, by what is nested in them
            try:
                flow = self._lower(Lowering(context, detailed(body.id)), body)
            except FlowError as error:
                self._refuse(body, error.offset, error.message)
            except RecursionError:
                self._refuse(body, body.name.start_byte, f"code is nested over {MOST_DEPTH:,} deep: split the method")
            else:
                if body.kind != "field" or _branches(flow):
                    flows.append(flow)
        flows.sort(key=_START)
        types = [each.name for each in unit.top_level]
        again = partial(self._lower_in_detail, context)
        return JavaFlows(
            unit.source, unit.package, types, flows, unit.problems, context.throwables, again, context.sites, context
        )

    def _lower_in_detail(self, context: Context, flow: Flow) -> Flow:
        body = next(each for each in self._bodies if each.id == flow.id)
        with deep_recursion():
            return self._lower(Lowering(context, True), body, again=True)

    def _refuse(self, body: _Body, offset: int, message: str) -> None:
        source = self._unit.source
        self._unit.problems.append(Problem(source.path, source.line(offset), f"no numbers for {body.id}: {message}"))

    def _lower(self, lowering: Lowering, body: _Body, again: bool = False) -> Flow:
        self._current = body.id
        if body.kind == "field":
            lowering.evaluate(body.code)
        elif body.kind == "lambda" and body.code.type != "block":
            perform(lowering, body.code, "lambda", unwrap(body.code))
        else:
            lowering.lower(body.code)
        lowering.finish()
        if lowering.nested and not again:
            self._add_nested(body, [node for _, node in sorted(lowering.nested.items())])
        flow = Flow(
            body.id,
            body.kind,
            body.node.start_byte,
            body.node.end_byte,
            body.name.start_byte,
            lowering.detailed,
            lowering.edge_offsets,
            lowering.targets,
            lowering.uncaught.edges,
            lowering.halting_edges,
            lowering.order,
            sorted(lowering.statements.values(), key=_START),
            sorted(lowering.branches.values(), key=_START) if lowering.branches else [],
            sorted(lowering.throw_points.values(), key=_START) if lowering.throw_points else [],
            sorted(lowering.call_sites, key=_CALL_START) if lowering.call_sites else (),
            list(lowering.tries.values()),
            [each for each in lowering.resumptions.values() if len(each.vertices) > 1] if lowering.resumptions else [],
        )
        lowering.nodes[flow] = body.node
        return flow

    def _add(self, name: str, kind: str, node: Node, anchor: Node, code: Node) -> None:
        count = self._uses[name] = self._uses.get(name, 0) + 1
        if not node.has_error:
            self._bodies.append(_Body(name if count == 1 else f"{name}#{count}", kind, node, anchor, code))

    def _add_nested(self, outer: _Body, nodes: list[Node]) -> None:
        counts: Counter[str] = Counter()
        for node in nodes:
            creation = node if node.type == "lambda_expression" else node.parent or node
            word = "lambda" if creation is node else type_name(field(creation, "type")).rpartition(".")[2]
            counts[word] += 1
            name = f"{outer.id}${word}{counts[word]}"
            if creation is node:
                self._add(name, "lambda", node, node, field(node, "body"))
            else:
                self._add_types(self._unit.declare(name, creation, node))

    def _declare_local(self, node: Node) -> None:
        if field(node, "body").id not in self._unit.by_body:
            self._add_types(self._unit.declare_named(self._current + "$", node))

    def _add_types(self, types: list[Type]) -> None:
        for owner in types:
            for member in owner.members:
                self._add_member(owner, member)

    def _add_member(self, owner: Type, member: Node) -> None:
        kind = member.type
        if kind in ("method_declaration", "constructor_declaration", "compact_constructor_declaration"):
            if code := member.child_by_field_name("body"):
                name = field(member, "name")
                parameters = member.child_by_field_name("parameters") or owner.node.child_by_field_name("parameters")
                word, role = (text_of(name), "method") if kind == "method_declaration" else ("<init>", "constructor")
                self._add(f"{owner.name}.{word}({self._signature(parameters)})", role, member, name, code)
        elif member.has_error or kind in TYPE_DECLARATIONS:
            return
        elif kind in FIELDS:
            self._add_fields(owner, member)
        elif kind == "static_initializer":
            self._add(f"{owner.name}.<clinit>()", "initialiser", member, member, parts(member)[0])
        elif kind == "block":
            self._add(f"{owner.name}.<instinit>()", "initialiser", member, member, member)
        elif kind == "enum_constant":
            self._add_value(owner, member, member.child_by_field_name("arguments"))
            if code := member.child_by_field_name("body"):
                self._add_types(self._unit.declare(f"{owner.name}.{text_of(field(member, 'name'))}", member, code))

    def _signature(self, parameters: Node | None) -> str:
        text = self._unit.source.code[parameters.start_byte : parameters.end_byte] if parameters else b""
        if (known := _signatures.get(text)) is None:
            if len(_signatures) > 20_000:
                _signatures.clear()
            known = _signatures[text] = _read_signature(parameters)
        return known

    def _add_fields(self, owner: Type, declaration: Node) -> None:
        self._lookups[1].note(declaration)
        if MAY_BRANCH(self._unit.source.code, declaration.start_byte, declaration.end_byte):
            for declarator in declaration.children_by_field_name("declarator"):
                self._add_value(owner, declarator, declarator.child_by_field_name("value"))

    def _add_value(self, owner: Type, node: Node, value: Node | None) -> None:
        if value and MAY_BRANCH(self._unit.source.code, value.start_byte, value.end_byte):
            name = field(node, "name")
            self._add(f"{owner.name}.{text_of(name)}", "field", node, name, value)


def _branches(flow: Flow) -> bool:
    return any(not isinstance(branch, Condition) or branch.operands for branch in flow.branches)


def _read_signature(parameters: Node | None) -> str:
    types = []
    for parameter in parameters.named_children if parameters and not parameters.has_error else ():
        kind = parameter.type
        if kind == "spread_parameter":
            types.append(type_name(field(parameter, "type")) + "...")
        elif kind == "formal_parameter" and field(parameter, "name").text != b"this":
            dimensions = parameter.child_by_field_name("dimensions")
            types.append(type_name(field(parameter, "type")) + (type_name(dimensions) if dimensions else ""))
    return ",".join(types)
