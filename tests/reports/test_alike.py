import json

from cfgprob.frontends.problems import Problem
from cfgprob.reports.alike import group_alike, say_rest
from tests.tools import cfgprob, write_files


def test_only_many_of_one_kind_are_grouped():
    branches = [Problem("p", n, f"`a, b. {n}` matches no branch in p.A.m{n}(). Nearest: x") for n in range(4)]
    methods = [Problem("p", n, f"`A.m{n}` matches no method. Nearest: y") for n in range(3)]
    errors = [Problem(f"{n}.java", 1, f"syntax error: missing {n}") for n in "abcd"]
    assert group_alike([*branches, *methods, *errors]) == [branches, *([each] for each in methods), errors]
    assert "3 more like it in 3 files" in say_rest(errors)


def test_the_terminal_has_one_line_and_json_and_the_option_have_all(tmp_path):
    profile = "methods:\n" + "".join(f"  A.gone{n}: {{calls: 1}}\n" for n in range(40))
    write_files(tmp_path, {"A.java": "class A { void m() { f(); } }", "p.yaml": profile})
    arguments = ("A.java", "--profile", "p.yaml")
    done = cfgprob("analyze", *arguments, "--format", "json", cwd=tmp_path)
    [line] = done.stderr.splitlines()
    assert "`A.gone0` matches no method" in line and "39 more like it: --all-warnings" in line
    assert len(json.loads(done.stdout)["problems"]) == 40
    assert len(cfgprob("analyze", *arguments, "--all-warnings", cwd=tmp_path).stderr.splitlines()) == 40
    assert cfgprob("check", *arguments, cwd=tmp_path).stdout.count("[stale-profile]") == 1
    assert cfgprob("check", *arguments, "--all-warnings", cwd=tmp_path).stdout.count("[stale-profile]") == 40
