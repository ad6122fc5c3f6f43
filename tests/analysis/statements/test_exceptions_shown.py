"""How calls end, and which calls throw. The values are derived by hand, or counted by the Java program itself."""

import json

import pytest

import cfgprob
from cfgprob.analysis.statements.results import describe_method
from cfgprob.engine.pipeline import solve_sources
from cfgprob.frontends.flow import Ending
from cfgprob.frontends.java import JavaSource
from cfgprob.project.project import Project
from tests.answers import solve
from tests.profiles.recording.source.running import COMPILE, JAVA, record
from tests.tools import FIXTURES, write_files


def describe(body, *entries, **about):
    """In `body`, a name such as `p10` is true with that percentage. `about` goes into the method's profile."""
    profile = {"methods": {"A.m": {"branches": entries, **about}}}
    file = solve(f"void m() {{ {body} }}", json.dumps(profile, indent=1))
    assert file.problems == []
    return describe_method(file.methods[0])


def endings(*arguments, **about):
    found = describe(*arguments, **about).endings
    return found.returns, found.throws, found.halts, found.basis, found.complete


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("f();", (1, None, 0, "structure", False)),
        ("throw new E();", (0, 1, 0, "structure", True)),
        ("if (x) throw new E(); else throw new F();", (0, 1, 0, "structure", True)),
        ("if (p10) throw new E(); if (p50) System.exit(1);", (0.45, 0.1, 0.45, "profile", False)),
        ("if (p10) { if (x) throw new E(); throw new F(); }", (0.9, 0.1, 0, "profile", False)),
        ("if (x) f(); if (p10) throw new E();", (0.9, 0.1, 0, "profile", False)),
        ("while (p50) if (p50) throw new E();", (2 / 3, 1 / 3, 0, "profile", False)),
        ("try { if (p10) throw new E(); } finally { if (p50) return; }", (0.95, 0.05, 0, "profile", False)),
        ("if (p10) throw new E(); if (p50) for (;;) f();", (0.45, 0.1, 0, "profile", False)),
        ("for (;;) f();", (0, None, 0, "structure", False)),
        ("if (false) throw new E();", (1, None, 0, "structure", False)),
    ],
)
def test_the_endings_and_what_they_rest_on(body, expected):
    assert endings(body) == pytest.approx(expected)


def test_a_guess_is_marked():
    _, throws, _, basis, _ = endings("if (x == null) throw new E();")
    assert (0 < throws < 1, basis) == (True, "estimate")


def test_only_a_profile_that_lists_exceptions_shows_that_none_happen():
    assert endings("f();", calls=10, exceptions="listed") == (1, 0, 0, "profile", True)
    assert endings("f();", calls=10)[1] is None
    assert endings("f();", calls=0, exceptions="listed")[1] is None
    assert endings("if (a) throw new E();", {"when": "a", "counts": {"true": 0, "false": 9}}, calls=9)[1] is None


def test_a_recording_is_no_evidence_about_a_method_that_it_lacks():
    file = solve("void m() { f(); } void added() { f(); }", "{exceptions: listed, methods: {A.m: {calls: 5}}}")
    assert [describe_method(each).endings.throws for each in file.methods] == [0, None]


def test_a_tiny_share_is_neither_lost_nor_taken_for_certainty():
    returns, throws, *_ = endings("if (a) throw new E();", {"when": "a", "probability": 1e-30})
    assert returns < 1 and throws == pytest.approx(1e-30, abs=0)


def test_a_call_that_throws_has_the_reach_that_a_throw_would_have():
    found = describe("if (p50) f();", {"when": "f()", "throws": {"uncaught": 25}, "of": 100}, exceptions="listed")
    [call] = found.throwing_calls
    assert (call.when, call.probability, call.reach, call.caught, call.basis) == ("f()", 0.25, 0.125, False, "profile")
    assert call.origin.endswith("threw in 25 of 100 runs")
    assert (found.endings.throws, found.endings.complete) == (0.125, True)


def test_the_counts_of_a_call_with_several_exceptions_are_given_for_each():
    throws = {"when": "f()", "throws": {"Busy": 20, "Gone": 0, "uncaught": 5}, "of": 100}
    [call] = describe("try { f(); } catch (Busy e) { g(); } catch (Gone e) { g(); }", throws).throwing_calls
    assert call.origin.endswith("threw in 25 of 100 runs (20 Busy, 5 uncaught)")


def test_a_call_that_throws_twice_in_a_loop_counts_once():
    """With r for its reach, r = 3/4 × (1/2 + 1/2 × r). The mean number of exceptions is 1.5."""
    body = "while (p75) try { f(); } catch (Error e) { }"
    found = describe(body, {"when": "f()", "throws": {"Error": 0.5}}, exceptions="listed")
    [call] = found.throwing_calls
    assert (call.reach, call.caught, call.types) == (pytest.approx(0.6), True, {"Error": 0.5})
    assert found.endings.throws == 0


def test_the_copies_of_a_call_in_a_finally_add_up():
    [call] = describe("try { if (p30) return; } finally { f(); }", {"when": "f()", "throws": {"E": 0.2}}).throwing_calls
    assert call.reach == pytest.approx(0.2)


def test_estimated_exceptions_are_not_listed():
    assert describe("try { f(); } catch (Exception e) { g(); }").throwing_calls == []


def test_a_batch_gives_each_method_the_sum_over_its_own_exits():
    sources = [JavaSource(str(path), path.read_text("utf-8")) for path in sorted(FIXTURES.rglob("*.java"))]
    methods = [method for file in solve_sources(Project([], []), sources) for method in file.methods]
    for method in methods:
        sources_of, probabilities = method.flow.sources(), method.weights.probabilities
        for ending, share in zip(Ending, method.endings(), strict=False):
            edges = [edge for edge in method.flow.exits()[ending] if probabilities[edge]]
            assert share == pytest.approx(sum(method.visits[sources_of[edge]] * probabilities[edge] for edge in edges))
    assert sum(0 < method.endings().throws < 1 for method in methods) > 10


DESK = """import java.util.Optional;
public class Desk {
    static int title(int id) {
        if (id % 5 == 0) return 0;
        if (id % 7 == 0) throw new IllegalStateException();
        return Optional.of(id).filter(each -> each % 4 != 0).orElseThrow();
    }
    public static void main(String[] args) {
        int fromCall = 0, fromThrow = 0;
        for (int id = 0; id < 1000; id++) {
            try { title(id); }
            catch (IllegalStateException e) { fromThrow++; }
            catch (java.util.NoSuchElementException e) { fromCall++; }
        }
        System.out.println(fromCall + " " + fromThrow);
    }
}"""


def test_a_recording_gives_the_shares_that_the_caller_counted(tmp_path):
    write_files(tmp_path, {"Desk.java": DESK})
    done = record(tmp_path, f"{COMPILE} && {JAVA} -cp out Desk")
    from_call, from_throw = map(int, done.stdout.split())
    [file] = cfgprob.analyze(tmp_path / "Desk.java", tmp_path / "profile.yaml").files
    title = next(each for each in file.methods if each.id == "Desk.title(int)")
    assert [(each.line, each.reach) for each in title.throwing_calls] == [(6, pytest.approx(from_call / 1000))]
    assert title.endings.throws == pytest.approx((from_call + from_throw) / 1000)
    assert from_call and from_throw
