"""Bounds against hand derivations, enumeration, Storm, and the values that they must hold."""

import itertools
import json
import random
import re
from fractions import Fraction

import networkx
import numpy as np
import pytest

from benchmarks.bounds import InventedCounts
from benchmarks.jdk import module_sources
from cfgprob.analysis.bounds.model import build_ranged
from cfgprob.analysis.bounds.solve import bound_methods
from cfgprob.engine.question import Question
from cfgprob.engine.runner import Run
from cfgprob.frontends.sites import Condition
from cfgprob.profiles.format.confidence import score_interval
from cfgprob.project.discovery import find_files
from cfgprob.project.project import Project
from cfgprob.solver.bounds import solve_bounds
from tests.answers import solve
from tests.oracles.generator import generate
from tests.tools import need_jdk


def bounds_of(body, *entries, confidence=None, exceptions="listed"):
    """Of the statement `here();`."""
    profile = {"exceptions": exceptions, "methods": {"A.m": {"branches": entries}}}
    file = solve(f"void m() {{ {body} }}", json.dumps(profile))
    assert file.problems == []
    [method], code = file.methods, file.flows.source.code
    [number] = [at for at, each in enumerate(method.flow.statements) if code[each.start : each.end] == b"here();"]
    found = solve_bounds(*build_ranged([method], confidence))
    return pytest.approx((found.least[number], found.most[number]), rel=1e-9, abs=0)


def ranged(when, low, high, **more):
    return {"when": when, "probability": [low, high], **more}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("if (x) here();", (0, 1)),
        ("if (p25 && x) here();", (0, 1 / 4)),
        ("if (p25 || x) here();", (1 / 4, 1)),
        ("if (false) here();", (0, 0)),
        ("while (x) f(); here();", (1, 1)),
        ("while (x) { if (p50) f(); } if (p25) here();", (1 / 4, 1 / 4)),
        ("while (x) { if (p1) return; } here();", (0, 1)),
        ("do { if (p25) here(); } while (x);", (1 / 4, 1)),
        ("for (int i = 0; i < 9; i++) here();", (1, 1)),
        ("while (true) { if (x) break; if (p50) f(); } here();", (1, 1)),
        ("while (true) { while (x) f(); if (p1) here(); }", (1, 1)),
        ("if (p25) while (true) { if (p50) f(); if (x) here(); }", (0, 1 / 4)),
        ("if (x) while (true) f(); here();", (0, 1)),
        ("if (p25) try { if (x) return; f(); } finally { here(); }", (1 / 4, 1 / 4)),
        ("while (p50) try { if (x) continue; if (y) break; } finally { if (p50) here(); }", (1 / 4, 1 / 3)),
    ],
)
def test_unprofiled_branches_are_free_and_loops_that_can_end_do(body, expected):
    assert bounds_of(body) == expected


def test_a_range_holds_and_unknown_is_free():
    assert bounds_of("if (!a) here();", ranged("!a", 0.1, 0.3)) == (0.1, 0.3)
    assert bounds_of("if (!a) here();", ranged("a", 0.1, 0.3)) == (0.7, 0.9)
    assert bounds_of("if (p25 && p50) here();", {"when": "p25 && p50", "probability": "unknown"}) == (0, 1)
    assert bounds_of("while (a) here();", ranged("a", 0.1, 0.3, skipped=0.4)) == (0.6, 0.6)


def test_a_range_on_a_compound_binds_the_whole():
    whole = ranged("a && (b || c)", 0.1, 0.3)
    assert bounds_of("if (a && (b || c)) here();", whole, ranged("a", 0.5, 0.6)) == (0.1, 0.3)
    assert bounds_of("if (a && (b || c)) here();", ranged("b || c", 0.1, 0.3)) == (0, 0.3)
    assert bounds_of("if (a && f(x ? 1 : 2)) here();", ranged("a && f(x ? 1 : 2)", 0.1, 0.3)) == (0.1, 0.3)
    # The whole is true only if the call ran, and then it has thrown half of the time.
    body, call = "try { if (a && f()) here(); } catch (Error e) {}", {"when": "f()", "throws": {"Error": 0.5}}
    assert bounds_of(body, ranged("a && f()", 0.2, 0.6), call) == (0.1, 0.3)
    caught = "try { if (a && f()) g(); } catch (Error e) { here(); }"
    assert bounds_of(caught, ranged("a && f()", 0.2, 0.6), call) == (0.1, 0.5)


def test_estimated_exceptions_are_free():
    assert bounds_of("if (p25) try { f(); } catch (Error e) { here(); }", exceptions="estimated") == (0, 1 / 4)


def test_tiny_chances_keep_their_digits_and_are_multiplied_by_free_loops():
    rare = {"when": "a", "probability": 1e-20}
    assert bounds_of("do { if (a) here(); } while (x);", rare) == (1e-20, 1)
    assert bounds_of("while (x) { if (a) return; } here();", rare) == (0, 1)


def test_the_score_interval_is_wilsons():
    """The limits are the roots of (seen/runs − p)² = z²·p(1 − p)/runs."""
    for seen, runs in ((81, 263), (1, 29), (3, 10**12)):
        found = score_interval(seen, runs, 0.95)
        assert found.low < seen / runs < found.high
        for p in (found.low, found.high):
            assert (seen / runs - p) ** 2 == pytest.approx(1.959963984540**2 * p * (1 - p) / runs, rel=1e-9, abs=0)
    assert (score_interval(0, 20, 0.95).low, score_interval(20, 20, 0.95).high) == (0, 1)


def test_confidence_turns_every_kind_of_counts_into_ranges():
    def wilson(seen, runs):
        return score_interval(seen, runs, 0.9).low, score_interval(seen, runs, 0.9).high

    counts = {"when": "a || b", "counts": {"true": 0, "false": 50}}
    assert bounds_of("if (a || b) here();", counts) == (0, 0)
    assert bounds_of("if (a || b) here();", counts, confidence=0.9) == wilson(0, 50)
    loop = {"when": "a", "counts": {"true": 900, "false": 40}, "skipped": 10}
    assert bounds_of("while (a) here();", loop, confidence=0.9) == wilson(30, 40)
    switch = "switch (k) { case 1 -> here(); case 2 -> f(); case 3 -> g(); default -> h(); }"
    cases = {"when": "k", "cases": {"1": 20, "2": 30, "3": 40, "default": 10}}
    assert bounds_of(switch, cases, confidence=0.9) == wilson(20, 100)
    call = {"when": "f()", "of": 200, "throws": {"Error": 4}}
    assert bounds_of("try { f(); } catch (Error e) { here(); }", call, confidence=0.9) == wilson(4, 200)


def test_a_method_over_its_budget_gets_wider_bounds_and_says_so():
    [method] = solve("void m() { while (p50) { if (p25) f(); if (p10) g(); if (p75) h(); } }").methods
    exact, hurried = (solve_bounds(*build_ranged([method], None), budget) for budget in (1e9, 1))
    assert (exact.loose.tolist(), hurried.loose.tolist()) == ([False], [True])
    assert (hurried.least <= exact.least).all() and (hurried.most >= exact.most).all()
    assert (hurried.most > exact.most).any()


# Enumeration

CORNERS = {"x": (0, 1), "r": (Fraction(1, 5), Fraction(7, 10))}


def small_body(chance, names, depth=2, jumps=("return;",)):
    def test():
        return f"{chance.choice('xxrp')}{next(names)}"

    def inner(*more):
        return small_body(chance, names, depth - 1, jumps + more)

    forms = [
        lambda: f"if ({test()}) {chance.choice(jumps)}",
        lambda: f"if ({test()}) {{ {inner()} }} else f();",
        lambda: f"while ({test()}) {{ {inner('break;', 'continue;')} }}",
        lambda: f"do {{ {inner('break;', 'continue;')} }} while ({test()});",
        lambda: f"try {{ {inner()} }} finally {{ if ({test()}) f(); }}",
    ]
    return " ".join(chance.choice(forms if depth else forms[:1])() for _ in range(chance.choice((1, 1, 2)))) + " f();"


def enumerate_reach(method, choices):
    """Per strategy: whether every walk ends, and then each statement's reach, by dense linear algebra."""
    flow = method.flow
    for values in itertools.product(*choices.values()):
        matrix, weights = np.zeros((flow.size, flow.size)), list(method.weights.probabilities)
        for vertex, value in zip(choices, values, strict=True):
            weights[flow.edge_offsets[vertex] : flow.edge_offsets[vertex] + 2] = float(value), float(1 - value)
        np.add.at(matrix, (flow.sources(), flow.targets), weights)
        row = [np.linalg.matrix_power(matrix, 1 << 14).max() < 1e-9]
        for statement in flow.statements:
            stopped = matrix * (1 - 1e-14)  # keeps an endless loop from making it singular
            stopped[statement.vertices] = 0
            row.append(np.linalg.inv(np.eye(flow.size) - stopped)[0, statement.vertices].sum())
        yield row


def test_bounds_agree_with_enumeration_on_small_methods():
    chance, checked = random.Random(5), 0
    while checked < 40:
        body = small_body(chance, itertools.count(30))
        entries = [ranged(name, 0.2, 0.7) for name in re.findall(r"\br\d+", body)]
        profile = {"exceptions": "listed", "methods": {"A.m": {"branches": entries}}}
        file = solve(f"void m() {{ {body} }}", json.dumps(profile))
        [method] = file.methods
        operands = [each for site in method.flow.branches if isinstance(site, Condition) for each in site.operands]
        choices = {
            vertex: CORNERS[kind]
            for each in operands
            if (kind := chr(file.flows.source.code[each.start])) in CORNERS
            for vertex in each.vertices + each.first_vertices
        }
        if 2 <= len(choices) <= 6:
            table, found = np.array(list(enumerate_reach(method, choices))), solve_bounds(*build_ranged([method], None))
            np.testing.assert_allclose(found.least, table[table[:, 0] == 1, 1:].min(axis=0), atol=1e-10, err_msg=body)
            np.testing.assert_allclose(found.most, table[:, 1:].max(axis=0), atol=1e-10, err_msg=body)
            checked += 1


# Generated methods, with all of Java's constructs


def blur(program, seed):
    """Its methods under a profile in which true chances are dropped, or widened to ranges, or counted."""
    chance, profile = random.Random(seed), json.loads(json.dumps(program.profile))
    for entry in (entry for method in profile["methods"].values() for entry in method["branches"]):
        form, value = chance.randrange(4), entry.get("probability")
        if isinstance(value, float) and "skipped" not in entry and form:
            del entry["probability"]
            entry.update(
                [("probability", "unknown"), ("probability", [value / 2, (1 + value) / 2])][form - 1 : form]
                or {"counts": {"true": round(value * 100), "false": 100 - round(value * 100)}}
            )
        elif form and all(isinstance(share, float) for share in entry.get("cases", {"": 0}).values()):
            entry["cases"] = {label: 2 + round(share * 100) for label, share in entry["cases"].items()}
    return solve(program.source, json.dumps(profile)).methods


def corners(lows, rooms, slack):
    found = set()
    for order in itertools.permutations([way for way, room in enumerate(rooms) if room]):
        point, left = list(lows), slack
        for way in order:
            point[way], left = point[way] + min(left, rooms[way]), left - min(left, rooms[way])
        found.add(tuple(point))
    return found


def export(graphs, goals, path):
    """As DRN, with an action for each corner of a range. Returns whether a loop never ends."""
    lines, actions, possible = [], 0, networkx.DiGraph()
    for vertex, slack in enumerate(graphs.slacks.tolist()):
        own = graphs.sources == vertex
        targets, rooms = graphs.targets[own].tolist(), graphs.rooms[own].tolist()
        labels = (
            ["init"] * (vertex == 0) + ["end"] * (not targets) + [f"g{n}" for n, g in enumerate(goals) if vertex in g]
        )
        lines.append(" ".join([f"state {vertex}", *labels]))
        points = np.eye(len(rooms))[np.array(rooms) > 0] if graphs.free[vertex] else None
        for point in corners(graphs.lows[own].tolist(), rooms, slack) if points is None else points:
            shares = {} if targets else {vertex: Fraction(1)}
            for target, share in zip(targets, point, strict=True):
                if share > 1e-15:
                    shares[target] = shares.get(target, 0) + Fraction(share).limit_denominator(10**14)
                    possible.add_edge(vertex, target)
            lines.append(f"\taction {actions}")
            lines += [f"\t\t{target} : {share / sum(shares.values())}" for target, share in sorted(shares.items())]
            actions += 1
    header = f"@type: MDP\n@parameters\n\n@reward_models\n\n@nr_states\n{len(graphs.slacks)}\n@nr_choices\n{actions}"
    path.write_text("\n".join([header, "@model", *lines, ""]))
    return any(len(each) > 1 for each in networkx.attracting_components(possible))


def test_bounds_agree_with_storm_in_exact_mode(tmp_path):
    """If loops end, the least reach is 1 − the greatest chance of ending without the statement."""
    stormpy = pytest.importorskip("stormpy")
    open_bounds = 0
    for method in blur(generate(1, methods=25, depth=3), 1):
        graphs, goals = build_ranged([method], 0.95)
        if len(graphs.slacks) > 150 or np.bincount(graphs.sources[~graphs.free[graphs.sources]]).max() > 7:
            continue
        endless, found = export(graphs, goals, tmp_path / "model.drn"), solve_bounds(graphs, goals)
        model = stormpy.build_model_from_drn[stormpy.Rational](tmp_path / "model.drn")

        def greatest(path, model=model):
            result = stormpy.model_checking(model, stormpy.parse_property(f"Pmax=? [{path}]"))
            return Fraction(str(result.get_value(0)))

        for number, (least, most) in enumerate(zip(found.least, found.most, strict=True)):
            assert most == pytest.approx(greatest(f'F "g{number}"'), abs=1e-10), method.flow.id
            if not endless:
                assert least == pytest.approx(1 - greatest(f'!"g{number}" U "end"'), abs=1e-10), method.flow.id
            open_bounds += 0 < least < most < 1
    assert open_bounds > 30


def strays(methods, confidence):
    """The methods with a reach outside the solver's own bounds, before `bound_methods` moves and tidies them."""
    found = solve_bounds(*build_ranged(methods, confidence))
    pairs = [(method, each) for method in methods for each in method.flow.statements]
    reach = np.array([(method.chain_reach or {}).get(each, method.numbers(each)[0]) for method, each in pairs])
    astray = (found.least > reach * (1 + 1e-9)) | (found.most < reach * (1 - 1e-9) - 1e-300)
    return [pairs[at][0].flow.id for at in np.flatnonzero(astray)]


@pytest.mark.parametrize("seed", range(4))
def test_reach_lies_within_the_bounds_of_generated_methods(seed):
    methods = blur(generate(seed), seed)
    assert strays(methods, None) == strays(methods, 0.95) == []


def test_a_complete_profile_leaves_no_gap():
    methods = solve("void m() { while (p90) try { if (p10 || p30) continue; f(); } finally { if (p5) g(); } }").methods
    [found] = bound_methods(methods)
    assert found.least == found.most == [methods[0].numbers(each)[0] for each in methods[0].flow.statements]


class Strays(Question):
    def answer(self, files):
        methods = [method for file in files for method in file.methods]
        return [(len(methods), strays(methods, 0.95) if methods else []), *[(0, [])] * (len(files) - 1)]


def test_reach_lies_within_the_bounds_on_a_third_of_java_base():
    files, _ = find_files([str(module_sources("java.base", need_jdk()))])
    answers = list(Run(Project(files[::3], [InventedCounts(2)]), Strays()))
    assert sum(count for count, _ in answers) > 12_000
    assert [name for _, names in answers for name in names] == []
