"""Why, what if and how sure, on the command line and in Python."""

import json

import pytest

import cfgprob as api
from tests.tools import EXAMPLE, cfgprob, write_files

SOURCE, PROFILE = EXAMPLE / "shop" / "Checkout.java", EXAMPLE / "profile.yaml"
JAVA = """class A {
    void m() {
        if (a == 1 && !cache.contains(key))
            f();
        if (cache.contains(key))
            g();
    }
    void other() { if (elsewhere) f(); }
}"""
WHOLE = """methods:
  A.m:
    branches:
      - {line: 3, counts: {true: 10, false: 90}}
      - {when: a == 1, counts: {true: 50, false: 50}}
"""


def run(*arguments, status=0):
    return cfgprob(*arguments, "--profile", "profile.yaml", cwd=EXAMPLE, status=status)


def test_reach_explains_itself():
    lines = [" ".join(line.split()) for line in run("reach", "shop/Checkout.java:9").stdout.splitlines()]
    assert "reach 4.96%, visits 0.0496, basis profile" in lines
    assert "Likeliest path (3.96% of calls)" in lines
    assert "8 items.isEmpty() is true 4% profile.yaml:8: true 40 of 1,000 times" in lines
    assert "8 items == null is true +0.96 now 1%, profile.yaml:6" in lines


CHAIN = """class A {
    Runnable task = () -> run();

    String title(int id) {
        return find(id)
            .map(book ->
                book.title())
            .orElseThrow(() -> new Gone());
    }
}"""


@pytest.mark.parametrize(
    ("place", "kind", "line"),
    [
        ("8", "return", 5),
        ("8:14", "return", 5),  # on `orElseThrow`
        ("8:26", "lambda", 8),  # on its parameters
        ("8:32", "lambda", 8),
        ("6:14", "return", 5),
        ("7", "lambda", 7),  # The line holds nothing but the lambda's body.
    ],
)
def test_a_line_of_a_chain_of_calls_means_the_chain_and_a_column_can_choose_its_lambda(tmp_path, place, kind, line):
    write_files(tmp_path, {"A.java": CHAIN})
    found = json.loads(cfgprob("reach", f"A.java:{place}", "--format", "json", cwd=tmp_path).stdout)
    assert (found["kind"], found["line"]) == (kind, line)


def test_json_has_the_what_if_and_the_bounds():
    options = "--assume", "items == null=[10%, 30%]", "--bounds", "--format", "json"
    found = json.loads(run("reach", "shop/Checkout.java:9", *options).stdout)
    numbers = [found[name] for name in ("reach_before", "reach_min", "reach", "reach_max")]
    assert numbers == pytest.approx([null + (1 - null) * 0.04 for null in (0.01, 0.1, 0.2, 0.3)])
    methods = json.loads(run("analyze", "shop", *options).stdout)["files"][0]["methods"]
    assert methods[0]["statements"][1].items() <= found.items()


def test_the_listing_and_the_summary_show_bounds_even_after_a_cached_plain_run(tmp_path):
    write_files(tmp_path, {"A.java": JAVA, "B.java": JAVA.replace("A", "B")})
    assert "Bounds" not in cfgprob("analyze", tmp_path).stdout
    first, again = (cfgprob("analyze", tmp_path, "--bounds").stdout for _ in range(2))
    assert first == again and "50%  anything from 0% to 100%" in first
    listing = run("analyze", "shop", "--confidence", "95%").stdout.splitlines()
    assert next(line for line in listing if "return 0" in line).split()[:3] == ["4.96%", "3.92%", "6.35%"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("reach", "shop/Checkout.java:2"), "The nearest start on lines 8, 9, 11"),
        (("reach", "shop/Checkout.java:9", "--assume", "item.fragil()=1%"), "Nearest: `item.fragile()`"),
        (("analyze", "shop", "--assume", "item.fragil()=1%"), "Nearest: `item.fragile()`"),
        (("analyze", "shop", "--confidence", "95"), "write it as 95% or 0.95"),
    ],
)
def test_bad_input_is_status_2_with_a_remedy(arguments, message):
    done = run(*arguments, status=2)
    assert message in done.stderr and not done.stdout


@pytest.mark.parametrize(
    ("assumption", "message"),
    [
        ("items == null", "has no value"),
        ("items == 0", "has no value"),
        ("items=", "has no value"),
        ("items=120%", "between 0 and 1"),
        ("items=[1", "unusable value"),
        ("method=5%", "does not suit"),
        ("method={CRAD: 5%}", "does not suit"),
        ("15=5%", "line 13, line 16"),
        ("Other.java:16=5%", "matches no branch"),
        ("charge(total) throws IOException=5%", "Nearest: `gateway.charge(total)`"),
    ],
)
def test_an_unusable_assumption_is_refused(assumption, message):
    with pytest.raises(api.InputError) as raised:
        api.reach((SOURCE, 9), PROFILE, assume=assumption)
    assert message in str(raised.value)


def test_an_assumption_holds_everywhere_and_overrules_the_whole_around_it(tmp_path):
    write_files(tmp_path, {"A.java": JAVA, "p.yaml": WHOLE})
    report = api.analyze(tmp_path, tmp_path / "p.yaml", assume={"cache.contains( key )": 0.25}, bounds=True)
    found = {each.line: each for each in report.files[0].methods[0].statements}
    assert (found[4].reach_min, found[4].reach, found[4].reach_max) == pytest.approx([0.5 * 0.75] * 3)
    assert found[6].reach == 0.25


def test_reach_refuses_an_assumption_about_another_method(tmp_path):
    write_files(tmp_path, {"A.java": JAVA})
    with pytest.raises(api.InputError, match=r"matches no branch in A\.m"):
        api.reach(f"{tmp_path}/A.java:4", assume="elsewhere=5%")


def test_lines_cases_and_calls_can_be_assumed():
    direct = {"Checkout.java:8": 0, "13": "0%"}
    assert api.reach((SOURCE, 23), PROFILE, assume={**direct, "method": {"CASH": 0.5}}).reach == pytest.approx(0.5)
    throws = {**direct, "gateway.charge(total) throws IOException": "40%"}
    assert api.reach((SOURCE, 29), PROFILE, assume=throws).reach == pytest.approx(0.4)
