"""What any Java programmer would expect of the shipped model, and what the weighing relies on."""

import pytest

import cfgprob
from cfgprob.analysis.statements.results import describe_file
from cfgprob.engine.pipeline import solve_sources
from cfgprob.frontends.java import JavaSource
from cfgprob.frontends.sites import Condition
from cfgprob.profiles.estimates import estimate_cases, estimate_condition, estimate_handlers
from cfgprob.profiles.format.model import Basis
from cfgprob.project.project import Project
from tests import tools
from tests.answers import solve, statements_by_line


def marked(body):
    """The statement that follows `@`."""
    before, _, after = body.partition("@")
    return statements_by_line(solve(f"Object f(Object x, int[] a, int n) {{ {before}\n{after} }}", "version: 1"))[2]


@pytest.mark.parametrize(
    ("body", "low", "high"),
    [
        ("if (x == null) @throw new NullPointerException(); use(x);", 0, 0.05),
        ("if (n < 0) @throw new IllegalArgumentException(); use(n);", 0, 0.05),
        ("if (log.isDebugEnabled()) @log.debug(x); use(x);", 0, 0.15),
        ("if (n == a.length) @grow(); a[n] = 1;", 0, 0.3),
        ("if (x == null) @return null; x.run(); return x;", 0.02, 0.35),
        ("while (it.hasNext()) @use(it.next());", 0.6, 0.97),
        ("switch (n) { case 1: return a; case 2: return x; default: @throw new Error(); }", 0, 0.1),
        ("try { use(x); } @catch (IOException e) { throw new UncheckedIOException(e); }", 0, 0.03),
    ],
)
def test_common_idioms_lean_the_known_way_and_are_labelled(body, low, high):
    statement = marked(body)
    assert low < statement.reach < high
    assert statement.basis == "estimate"


@pytest.mark.parametrize(
    ("header", "passes"),
    [("int i = 0; i < 1; i++", 1), ("int i = 0; i < 7; i++", 7), ("int i = 1000000; i > 0; i -= 2", 500_000)],
)
def test_constant_bounds_keep_their_passes(header, passes):
    assert marked(f"for ({header}) @use(i);").visits == pytest.approx(passes)


def test_even_the_longest_counted_loop_ends():
    assert marked("for (long i = 0; i < 9000000000000000000L; i++) use(i); @return x;").reach == 1


def test_a_catch_is_unlikely_but_never_impossible_however_many_there_are():
    handlers = " ".join(f"catch (NoSuchMethodException{number} e) {{ }}" for number in range(200))
    (method,) = describe_file(solve(f"void f() {{ try {{ use(); }} {handlers} }}", "version: 1")).methods
    caught = [each.reach for each in method.statements if each.kind == "catch"]
    assert len(caught) == 200 and min(caught) > 0 and sum(caught) < 1


def test_every_estimate_in_the_tricky_programs_is_open_and_has_a_reason():
    paths = sorted((tools.FIXTURES / "java-cases").glob("*.java"))
    said = set()
    for file in solve_sources(Project([]), [JavaSource(path.name, path.read_text("utf-8")) for path in paths]):
        for flow in file.flows.flows:
            found = [estimate_handlers(file.flows, flow, site) for site in flow.tries]
            for branch in flow.branches:
                if isinstance(branch, Condition):
                    found += [(chances, origin) for *chances, origin in estimate_condition(file.flows, flow, branch)]
                elif len(branch.cases) > 1:
                    found.append(estimate_cases(file.flows, flow, branch))
                    assert sum(found[-1][0]) == pytest.approx(1)
            for chances, origin in found:
                assert all(0 < chance < 1 for chance in chances), flow.id
                assert origin.basis == Basis.ESTIMATE and " " in origin.reason
                said.add(origin.reason)
    assert len(said) > 30


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("if (ready(n)) use(x); else throw new Error();", "an arm that throws is less often taken"),
        ("for (int i = 0; i < 12; i++) if (ready(i)) use(i);", "its bounds give 12 passes"),
        ("switch (n) { case 1: return a; default: throw new Error(); }", "a case that throws is less often taken"),
    ],
)
def test_reach_gives_the_main_reason(tmp_path, body, reason):
    target = "use(" if "use(" in body else "return"
    java = "class A { Object f(Object x, int[] a, int n) { " + body.replace(target, "\n" + target, 1) + " } }"
    tools.write_files(tmp_path, {"A.java": java})
    explanation = cfgprob.reach(f"{tmp_path / 'A.java'}:2")
    assert f"estimate: {reason}" in [each.origin for each in (*explanation.route, *explanation.sensitivities)]
