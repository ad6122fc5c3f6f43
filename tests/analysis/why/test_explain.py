"""Likeliest paths by hand, and sensitivities against finite differences."""

import json
import math
import random

import pytest

from cfgprob.analysis.why.explain import explain
from cfgprob.analysis.why.paths import LikeliestPaths
from cfgprob.analysis.why.sensitivity import find_sensitivities
from tests.answers import solve
from tests.oracles.generator import generate


def why(body, *entries):
    """Of the statement `here();`."""
    profile = {"exceptions": "listed", "methods": {"A.m": {"branches": entries}}}
    file = solve(f"void m() {{ {body} }}", json.dumps(profile, indent=1))
    assert file.problems == []
    [method], code = file.methods, file.flows.source.code
    return explain(method, next(each for each in method.flow.statements if code[each.start : each.end] == b"here();"))


def steps(found):
    return [(each.when, each.outcome, pytest.approx(each.probability)) for each in found.route]


def test_the_route_is_the_likeliest_and_not_the_shortest():
    found = why("if (p10 || p90 && !p20) here();")
    assert steps(found) == [("p10", "false", 0.9), ("p90", "true", 0.9), ("p20", "false", 0.8)]
    assert found.route_probability == pytest.approx(0.9 * 0.9 * 0.8)


def test_a_compound_that_the_profile_states_is_one_decision():
    """Each way of its being true is less likely than its being false."""
    found = why("if (a || b || c) f(); here();", {"when": "a || b || c", "counts": {"true": 52, "false": 48}})
    assert steps(found) == [("a || b || c", "true", 0.52)]
    assert found.route[0].origin == "profile.yaml:6: true 52 of 100 times"
    assert found.sensitivities == []


def test_the_route_leads_to_the_likeliest_copy():
    assert steps(why("try { if (p70) return; } finally { here(); }")) == [("p70", "true", 0.7)]
    assert steps(why("try { if (p30) return; } finally { here(); }")) == [("p30", "false", 0.7)]


def test_cases_throws_and_estimates_are_named():
    body = "switch (k) { case 1, 2 -> { try { f(); } catch (Error e) { if (x) here(); } } default -> g(); }"
    found = why(body, {"when": "k", "cases": {"default": 0.75}}, {"when": "f()", "throws": {"Error": 0.1}})
    assert steps(found)[:2] == [("k", "1, 2", 0.25), ("f()", "throws Error", 0.1)]
    assert (found.route[2].basis, found.route[2].origin[:10]) == ("estimate", "estimate: ")


def test_the_route_to_unseen_code_shows_what_bars_it():
    found = why("if (p50 && a) here();", {"when": "a", "counts": {"true": 0, "false": 9}})
    assert (steps(found), found.route_probability) == ([("p50", "true", 0.5), ("a", "true", 0)], 0)
    assert [(each.when, each.slope) for each in found.sensitivities] == [("a", 0.5)]
    assert (why("if (false) here();").route, why("if (false) here();").route_probability) == ([], 0)


def test_routes_share_their_beginnings_however_long():
    [method] = solve(f"void m() {{ {'if (p1) return; ' * 3000} f(); }}").methods
    routes = LikeliestPaths(method)
    last, before = (routes.last_turn(method.flow.statements[at]) for at in (-1, -3))
    assert last.before is before
    assert last.probability == pytest.approx(0.99**3000)


def test_the_slope_of_a_loop_covers_all_its_tests():
    """Reach is p·q / (1 − p + p·q), with p the loop's chance and q the `if`'s."""
    slopes = {each.when: each.slope for each in why("while (p75) if (p20) here();").sensitivities}
    assert slopes == pytest.approx({"p75": 0.2 / 0.4**2, "p20": 0.75 * 0.25 / 0.4**2})


def test_the_other_cases_give_way_in_proportion():
    body = "switch (k) { case 1 -> { if (p50) break; } case 2 -> { return; } default -> { return; } } here();"
    [found] = why(body, {"when": "k", "cases": {"1": 0.2, "2": 0.5}}).sensitivities
    assert (found.outcome, found.slope) == ("1", pytest.approx(1))


@pytest.mark.parametrize("seed", range(2))
def test_sensitivities_agree_with_finite_differences(seed):
    """Moves entries of the profile, one in each method at a time, and analyses afresh."""
    program, chance, step, compared = generate(seed, methods=25, depth=3), random.Random(seed), 1e-6, 0
    for _ in range(2):
        moved = {}
        for name, method in program.profile["methods"].items():
            plain = [each for each in method["branches"] if isinstance(each.get("probability"), float)]
            if plain := [each for each in plain if "skipped" not in each and 0 < each["probability"] < 1]:
                moved[name] = chance.choice(plain)
        sides = []
        for change in (step, -2 * step, step):
            for entry in moved.values():
                entry["probability"] += change
            sides.append(solve(program.source, json.dumps(program.profile, indent=1)).methods)
        for above, below, method in zip(*sides, strict=True):
            compared += compare_slopes(above, below, method)
    assert compared > 100


def compare_slopes(above, below, method):
    """By the chain rule, over the decisions whose probability has moved. Returns how many changes were not 0."""
    count = 0
    if any(branch.kind == "guard" for branch in method.flow.branches):
        return 0  # the profile states the arm's share, so a guard does not move alone
    for high, low, statement in zip(*(each.flow.statements for each in (above, below, method)), strict=True):
        ups, downs = ({key(each): each for each in find_sensitivities(*at)} for at in ((above, high), (below, low)))
        predicted = math.fsum(
            each.slope * (ups[key(each)].probability - downs[key(each)].probability)
            for each in find_sensitivities(method, statement)
            if each.outcome == "true" and math.isfinite(each.slope) and key(each) in ups and key(each) in downs
        )
        change = above.numbers(high)[0] - below.numbers(low)[0]
        assert predicted == pytest.approx(change, rel=1e-5, abs=1e-13), method.flow.id
        count += abs(change) > 1e-10
    return count


def key(decision):
    return decision.line, decision.column, decision.when, decision.test, decision.outcome


def slopes_of(found):
    return [(each.when, each.outcome, pytest.approx(each.slope)) for each in found.sensitivities]


@pytest.mark.parametrize("thrown", [9, 10])
def test_a_call_that_always_threw_is_on_the_path_with_the_same_slope(thrown):
    entry = {"when": "f()", "throws": {"Error": thrown}, "of": 10}
    handler = why("try { f(); } catch (Error e) { here(); }", entry)
    assert steps(handler) == [("f()", "throws Error", thrown / 10)]
    assert slopes_of(handler) == [("f()", "throws Error", 1)]
    after = why("try { f(); here(); } catch (Error e) { }", entry)
    assert (steps(after), slopes_of(after)) == ([("f()", "completes", 1 - thrown / 10)], [("f()", "throws Error", -1)])


def test_a_certain_throw_that_changes_nothing_has_no_slope():
    found = why("try { f(); } catch (Error e) { } here();", {"when": "f()", "throws": {"Error": 10}, "of": 10})
    assert found.sensitivities == []


def test_a_handler_that_never_ran_has_the_slope_of_the_exception_that_it_waits_for():
    assert slopes_of(why("if (p50) try { f(); } catch (Error e) { here(); }")) == [("f()", "throws", 0.5)]
    entry = {"when": "f()", "throws": {"E": 1}, "of": 10}
    assert slopes_of(why("try { f(); } catch (E e) { } catch (F e) { here(); }", entry)) == [("f()", "throws F", 1)]


def test_a_certain_branch_or_case_is_on_the_path_with_its_slope():
    found = why("if (a) here();", {"when": "a", "counts": {"true": 10, "false": 0}})
    assert (steps(found), slopes_of(found)) == ([("a", "true", 1)], [("a", "true", 1)])
    cases = {"when": "k", "cases": {"1": 10, "2": 0, "default": 0}, "of": 10}
    found = why("switch (k) { case 1: here(); break; case 2: f(); break; default: g(); }", cases)
    assert (steps(found), slopes_of(found)) == ([("k", "1", 1)], [("k", "1", 1)])


def test_a_loop_quotes_the_counts_of_the_tests_that_a_figure_is_about():
    """24 runs of 5 passes: all 24 first tests are true, and 96 of the 120 later ones."""
    entry = {"when": "more()", "counts": {"true": 120, "false": 24}, "skipped": 0}
    first, later = why("while (more()) f(); here();", entry).route
    assert (first.probability, first.origin.partition(": ")[2]) == (1, "true in 24 of 24 first tests")
    assert (later.probability, later.origin.partition(": ")[2]) == (pytest.approx(0.2), "true in 96 of 120 later tests")
    [pooled] = why("while (more()) here();", {"when": "more()", "counts": {"true": 120, "false": 24}}).route
    assert pooled.origin.endswith("true in 120 of 144 tests, first and later together")
