"""Finds everything in a file that gets a graph, names it, and lowers it. `read_java` is the way into this front end.

Profiles and reports use these names:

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
from cfgprob.frontends.java.lowering.statements import EXPRESSION_RULES, STATEMENT_RULES, lower_as_statement
from cfgprob.frontends.java.parsing.depth import MOST_DEPTH, deep_recursion
from cfgprob.frontends.java.parsing.reparsing import Reparser
from cfgprob.frontends.java.parsing.site_nodes import SiteNodes
from cfgprob.frontends.java.parsing.syntax import field, inner, text_of, type_name, unwrap
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.callees import Callees
from cfgprob.frontends.java.resolution.constants import Constants
from cfgprob.frontends.java.resolution.exits import Exits
from cfgprob.frontends.java.resolution.scopes import Scopes
from cfgprob.frontends.java.resolution.throwables import Library, Throwables
from cfgprob.frontends.java.resolution.unit import FIELDS, Type, Unit
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition

_METHODS_AND_CONSTRUCTORS = frozenset(
    {"method_declaration", "constructor_declaration", "compact_constructor_declaration"}
)
_START = attrgetter("start")
_CALL_START = attrgetter("throw_point.start")


class _Body(Struct, gc=False):
    """Some code that gets a graph of its own."""

    id: str  # as for a `Flow`, like `kind`
    kind: str
    declaration: Node  # all of it, with its modifiers and parameters
    name: Node  # where reports point to; the whole declaration if it has no name
    code: Node  # the block or the expression that runs


def read_java(
    source: JavaSource,
    library: Library | None = None,
    detailed: Callable[[str], bool] = lambda _: False,
    reparser: Reparser | None = None,
    find_exits: Callable[[Unit, Callees], Exits] = Exits,
) -> FileFlows:
    """Return the graphs of a file. A method that cannot be read has a problem in the result instead of a graph.

    `library` gives the project's other files, in which exception types are looked up. `detailed` says, by id, which
    methods need a detailed graph (see `flow.py`). An editor passes the same `reparser` for all versions of one file.
    `find_exits` is for reading a source as an earlier release did.
    """
    with deep_recursion():
        unit = Unit(source, reparser)
        scopes = Scopes(unit)
        constants = Constants(unit, scopes)
        throwables = Throwables(unit, library or Library())
        finder = _BodyFinder(unit, constants)
        callees = Callees(unit, scopes, throwables.tracer)
        exits = find_exits(unit, callees)
        context = Context(
            SiteNodes(),
            unit,
            scopes,
            constants,
            throwables,
            callees,
            exits,
            finder.add_local_type,
            STATEMENT_RULES,
            EXPRESSION_RULES,
        )
        flows = _lower_all(context, finder, detailed)
    return JavaFlows(
        source=source,
        package=unit.package,
        types=[each.name for each in unit.top_level],
        flows=flows,
        problems=unit.problems,
        catching=throwables,
        in_detail=partial(_lower_in_detail, context, finder.bodies),
        syntax=context.sites,
        context=context,
    )


class _BodyFinder:
    """Lists the bodies of one file. Those inside other bodies are added when lowering comes across them."""

    def __init__(self, unit: Unit, constants: Constants) -> None:
        self._unit = unit
        self._constants = constants
        self._name_counts: dict[str, int] = {}
        self.bodies: list[_Body] = []
        self.enclosing_id = ""  # the id of the body that is being lowered
        self._add_types(list(unit.types.values()))

    def add_local_type(self, declaration: Node) -> None:
        is_new = field(declaration, "body").id not in self._unit.by_body  # A `finally` block is lowered several times.
        if is_new:
            self._add_types(self._unit.declare_named(self.enclosing_id + "$", declaration))

    def add_nested(self, nodes: list[Node]) -> None:
        """Add the lambdas and the anonymous classes' bodies that the enclosing body holds, given in source order."""
        counts: Counter[str] = Counter()

        def next_name(word: str) -> str:
            counts[word] += 1
            return f"{self.enclosing_id}${word}{counts[word]}"

        for node in nodes:
            if node.type == "lambda_expression":
                self._add(next_name("lambda"), "lambda", node, node, field(node, "body"))
            else:
                creation = node.parent
                assert creation
                supertype = type_name(field(creation, "type")).rpartition(".")[2]
                self._add_types(self._unit.declare(next_name(supertype), creation, node))

    def _add_types(self, types: list[Type]) -> None:
        for owner in types:
            for member in owner.members:
                self._add_member(owner, member)

    def _add_member(self, owner: Type, member: Node) -> None:
        """Member types need no branch here, as `Unit` lists them beside their owner."""
        kind = member.type
        if kind in _METHODS_AND_CONSTRUCTORS:
            self._add_method(owner, member)
        elif member.has_error:
            return
        elif kind in FIELDS:
            self._add_fields(owner, member)
        elif kind == "static_initializer":
            self._add(f"{owner.name}.<clinit>()", "initialiser", member, member, inner(member))
        elif kind == "block":
            self._add(f"{owner.name}.<instinit>()", "initialiser", member, member, member)
        elif kind == "enum_constant":
            self._add_value(owner, member, member.child_by_field_name("arguments"))
            if body := member.child_by_field_name("body"):
                self._add_types(self._unit.declare(f"{owner.name}.{text_of(field(member, 'name'))}", member, body))

    def _add_method(self, owner: Type, member: Node) -> None:
        code = member.child_by_field_name("body")
        if not code:  # It is abstract or native.
            return
        name = field(member, "name")
        # A record's compact constructor has the parameters of the record.
        parameters = member.child_by_field_name("parameters") or owner.node.child_by_field_name("parameters")
        signature = read_signature(parameters)
        if member.type == "method_declaration":
            self._add(f"{owner.name}.{text_of(name)}({signature})", "method", member, name, code)
        else:
            self._add(f"{owner.name}.<init>({signature})", "constructor", member, name, code)

    def _add_fields(self, owner: Type, declaration: Node) -> None:
        self._constants.note(declaration)
        if self._may_branch(declaration):
            for declarator in declaration.children_by_field_name("declarator"):
                self._add_value(owner, declarator, declarator.child_by_field_name("value"))

    def _add_value(self, owner: Type, declaration: Node, value: Node | None) -> None:
        """Add a field's initialiser or an enum constant's arguments."""
        if value and self._may_branch(value):
            name = field(declaration, "name")
            self._add(f"{owner.name}.{text_of(name)}", "field", declaration, name, value)

    def _may_branch(self, node: Node) -> bool:
        return bool(MAY_BRANCH(self._unit.source.code, node.start_byte, node.end_byte))

    def _add(self, full_name: str, kind: str, declaration: Node, name: Node, code: Node) -> None:
        count = self._name_counts[full_name] = self._name_counts.get(full_name, 0) + 1
        if not declaration.has_error:  # It is counted even so, to keep the ids of its namesakes as they are.
            unique = full_name if count == 1 else f"{full_name}#{count}"
            self.bodies.append(_Body(unique, kind, declaration, name, code))


def read_signature(parameters: Node | None) -> str:
    """Return the parameter types as they stand in an id, such as "List,int[],String..."."""
    if not parameters or parameters.has_error:
        return ""
    types = []
    for parameter in parameters.named_children:
        kind = parameter.type
        if kind == "spread_parameter":
            types.append(type_name(field(parameter, "type")) + "...")
        elif kind == "formal_parameter" and field(parameter, "name").text != b"this":  # `Cart this` is no parameter.
            name = type_name(field(parameter, "type"))
            if dimensions := parameter.child_by_field_name("dimensions"):  # as in `int counts[]`
                name += type_name(dimensions)
            types.append(name)
    return ",".join(types)


def _lower_all(context: Context, finder: _BodyFinder, detailed: Callable[[str], bool]) -> list[Flow]:
    flows = []
    for body in finder.bodies:  # This list grows meanwhile, by the bodies that are nested in these.
        finder.enclosing_id = body.id
        lowering = Lowering(context, detailed(body.id))
        try:
            flow = _lower(lowering, body)
        except FlowError as error:
            _refuse(context.unit, body, error.offset, error.message)
            continue
        except RecursionError:
            message = f"code is nested over {MOST_DEPTH:,} deep: split the method"
            _refuse(context.unit, body, body.name.start_byte, message)
            continue
        if lowering.nested:
            finder.add_nested([node for _, node in sorted(lowering.nested.items())])
        if body.kind != "field" or _has_real_branch(flow):
            flows.append(flow)
    flows.sort(key=_START)
    return flows


def _lower_in_detail(context: Context, bodies: list[_Body], flow: Flow) -> Flow:
    body = next(each for each in bodies if each.id == flow.id)
    with deep_recursion():
        return _lower(Lowering(context, detailed=True), body)


def lower_value(context: Context, declaration: Node, value: Node) -> Flow:
    """Return a detailed graph of a field's initialiser that does not branch, and so is not among the file's graphs."""
    with deep_recursion():
        return _lower(Lowering(context, detailed=True), _Body("", "field", declaration, declaration, value))


def _lower(lowering: Lowering, body: _Body) -> Flow:
    if body.kind == "field":
        lowering.evaluate(body.code)
    elif body.kind == "lambda" and body.code.type != "block":
        lower_as_statement(lowering, body.code, "lambda", unwrap(body.code))
    else:
        lowering.lower(body.code)
    lowering.finish()
    # Most methods have no sites but statements. Testing for that is a fast path around the sorting.
    flow = Flow(
        id=body.id,
        kind=body.kind,
        start=body.declaration.start_byte,
        end=body.declaration.end_byte,
        name_start=body.name.start_byte,
        detailed=lowering.detailed,
        edge_offsets=lowering.edge_offsets,
        targets=lowering.targets,
        throwing_edges=lowering.uncaught.edges,
        halting_edges=lowering.halting_edges,
        order=lowering.order,
        statements=sorted(lowering.statements.values(), key=_START),
        branches=sorted(lowering.branches.values(), key=_START) if lowering.branches else [],
        throw_points=sorted(lowering.throw_points.values(), key=_START) if lowering.throw_points else [],
        call_sites=sorted(lowering.call_sites, key=_CALL_START) if lowering.call_sites else (),
        tries=list(lowering.tries.values()),
        resumptions=[each for each in lowering.resumptions.values() if len(each.vertices) > 1],
        raising_edges=lowering.raising_edges or (),
        unwindings=lowering.unwindings or (),
    )
    lowering.nodes[flow] = body.declaration
    return flow


def _refuse(unit: Unit, body: _Body, offset: int, message: str) -> None:
    unit.problems.append(Problem(unit.source.path, unit.source.line(offset), f"no numbers for {body.id}: {message}"))


def _has_real_branch(flow: Flow) -> bool:
    """Return whether a graph has a switch, or a condition that constants do not decide."""
    return any(not isinstance(branch, Condition) or branch.operands for branch in flow.branches)
