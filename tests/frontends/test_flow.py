"""What a flow graph says beyond its edges: how calls end, which calls it makes, and the names of its sites."""

import msgspec
import pytest

from cfgprob.frontends.flow import EXIT, Ending
from cfgprob.frontends.java import JavaSource, read_java
from cfgprob.frontends.sites import SiteId
from tests.tools import FIXTURES


def read(body, detailed):
    file = read_java(JavaSource("A.java", f"class A {{ A(int n) {{ {body} }} }}"), detailed=lambda _: detailed)
    assert file.problems == []
    return file, file.flows[0]


def text(file, span):
    return file.source.quote(span.start, span.end)


def endings_from(flow, start):
    """The endings that some path from this vertex has."""
    seen, edges = [start], set()
    for vertex in seen:
        edges.update(flow.edges(vertex))
        seen += {flow.targets[edge] for edge in flow.edges(vertex)} - set(seen)
    return {ending for ending, exits in flow.exits().items() if edges.intersection(exits)}


def test_a_return_a_throw_and_an_exit_end_a_call_differently_through_a_finally():
    body = "try { if (n == 0) return; if (n == 1) throw new E(); if (n == 2) System.exit(1); } finally { n++; } n--;"
    file, flow = read(body, detailed=False)
    found = {text(file, each): endings_from(flow, each.vertices[0]) for each in flow.statements}
    assert found["return;"] == found["n--;"] == {Ending.RETURNS}
    assert found["throw new E();"] == {Ending.THROWS}
    assert found["System.exit(1);"] == {Ending.HALTS}
    exits = sorted(edge for edges in flow.exits().values() for edge in edges)
    assert exits == [edge for edge, target in enumerate(flow.targets) if target == EXIT]


def test_a_throw_points_named_edges_lead_where_they_say():
    file, flow = read("try { try { f(); } catch (X x) { } } catch (Y y) { } g();", detailed=True)
    inside, outside = (each for each in flow.throw_points if text(file, each) in ("f()", "g()"))
    starts = {each.vertices[0]: text(file, each) for each in flow.statements}

    def edge(point, position):
        return flow.edge(point.vertices[0], position)

    assert starts[flow.targets[edge(inside, inside.normal_edge)]] == "g();"
    assert flow.targets[edge(inside, inside.untyped_edge)] == inside.within.vertices[0]
    caught = [starts[flow.targets[edge(inside, inside.edge_for(each))]] for each in inside.handlers]
    assert caught == ["catch (X x) {...}", "catch (Y y) {...}"]
    assert [inside.handler_at(each) for each in range(inside.edge_count)] == [None, None, *inside.handlers, None]
    assert outside.untyped_edge is None
    assert sorted(flow.throwing_edges) == [edge(inside, inside.uncaught_edge), edge(outside, outside.edge_for(None))]


def test_a_detailed_graph_lists_its_calls_but_not_those_of_its_lambdas():
    file, flow = read("super(n); try (var r = new p.R<T>(a.b().c(1, /* no */ 2))) { run(() -> later()); }", True)
    found = [
        (call.kind, call.name, call.receiver and text(file, call.receiver), [text(file, it) for it in call.arguments])
        for call in flow.call_sites
    ]
    assert sorted(found, key=str) == [
        ("implied", "close", "r", []),
        ("method", "b", "a", []),
        ("method", "c", "a.b()", ["1", "2"]),
        ("method", "run", None, ["() -> later()"]),
        ("new", "p.R", None, ["a.b().c(1, 2)"]),
        ("super", "<init>", None, ["n"]),
    ]


def test_a_site_knows_the_innermost_statement_around_it():
    file, flow = read("do { a(); } while (n > 0); if (ok) return n < 0 ? 1 : 2;", detailed=False)
    around = {text(file, each): flow.statement_around(each).kind for each in flow.branches}
    assert around == {"n > 0": "do", "ok": "if", "n < 0": "return"}


@pytest.mark.parametrize("folder", ["answers", "java-cases", "recording"])
def test_site_ids_are_distinct_survive_saving_and_hold_in_the_detailed_graph(folder):
    checked = 0
    for path in (FIXTURES / folder).rglob("*.java"):
        file = read_java(JavaSource(path.name, path.read_text("utf-8")))
        for flow in file.flows:
            detailed = file.in_detail(flow)
            by_id = detailed.sites_by_id()
            assert len(by_id) == len(list(detailed.all_sites())), flow.id
            sites = [each for each in flow.all_sites() if each not in flow.throw_points]
            saved = msgspec.json.decode(msgspec.json.encode([each.id for each in sites]), type=list[SiteId])
            assert [type(by_id[each]) for each in saved] == [type(each) for each in sites]
            checked += len(sites)
    assert checked > 200
