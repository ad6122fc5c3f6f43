import json
import re
import subprocess

import pytest

from tests.tools import EXAMPLE, FIXTURES, cfgprob, need, write_files

CHECKOUT = EXAMPLE / "shop/Checkout.java"
PROFILE = "--profile", EXAMPLE / "profile.yaml"
GOOD = "class Good { void m() { while (true) a(); } }"


def test_one_file_is_listed_with_its_numbers():
    listing = cfgprob("analyze", CHECKOUT, *PROFILE).stdout
    assert re.search(r"40\.6% +0\.569 +17 +total \+= 5;", listing)
    assert "\x1b" not in listing
    assert "~" not in listing
    assert re.search(r"~[\d.]+% .* 17 ", cfgprob("analyze", CHECKOUT, "--no-cache").stdout)


def test_a_tree_is_summed_up_in_a_screenful():
    summary = cfgprob("analyze", FIXTURES / "java-cases").stdout
    assert "of 20 files" in summary
    assert "n = -n;" in summary
    assert len(summary.splitlines()) < 30


def test_json_is_the_same_for_any_number_of_processes(tmp_path):
    padding = "//" + "x" * 300_000
    write_files(tmp_path, {f"F{n}.java": f"{CHECKOUT.read_text()}{padding}" for n in range(6)})
    one, three = (cfgprob("analyze", tmp_path, *PROFILE, "--format=json", "--no-cache", "-j", n).stdout for n in (1, 3))
    assert one == three
    assert len(json.loads(one)["files"]) == 6


def test_a_syntax_error_is_a_warning_unless_strict(tmp_path):
    write_files(tmp_path, {"Good.java": GOOD, "Broken.java": "class Broken {\n void m() {\n int = ;\n }\n}"})
    done = cfgprob("analyze", ".", "--format", "json", cwd=tmp_path)
    report = json.loads(done.stdout)
    assert [(each["path"], each["line"]) for each in report["problems"]] == [("Broken.java", 3)]
    assert [len(file["methods"]) for file in report["files"]] == [0, 1]
    assert report["files"][1]["methods"][0]["statements"][1]["visits"] is None
    assert done.stderr.startswith("warning: Broken.java:3: syntax error")
    cfgprob("analyze", ".", "--strict", cwd=tmp_path, status=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "nothing to analyse"),
        (["empty"], "no .java file"),
        (["Bare.java"], "no method there has a body"),
        (["gone"], "no such file"),
        (["bad.zip"], "not a readable archive"),
        (["Good.java", "--profile", "gone.yaml"], "gone.yaml: cannot read"),
        (["Good.java", "--profile", "bad.yaml"], "bad.yaml:2: "),
        (["Good.java", "--encoding", "klingon"], "no known encoding"),
    ],
)
def test_unusable_input_is_status_2_and_leaves_the_output_alone(tmp_path, arguments, cause):
    files = {"empty/notes.txt": "", "Bare.java": "interface Bare { }", "Good.java": GOOD, "bad.zip": "no"}
    write_files(tmp_path, {**files, "bad.yaml": "version: 1\nmethods: [", "out.json": "earlier"})
    done = cfgprob("analyze", *arguments, "--format", "json", "-o", "out.json", cwd=tmp_path, status=2)
    assert cause in done.stderr
    assert (tmp_path / "out.json").read_text() == "earlier"
    assert not list(tmp_path.glob("*.tmp"))


def test_output_never_replaces_a_source(tmp_path):
    write_files(tmp_path, {"Good.java": GOOD})
    cfgprob("analyze", ".", "-o", "Good.java", cwd=tmp_path, status=2)
    assert (tmp_path / "Good.java").read_text() == GOOD


def test_the_configuration_is_found_from_a_folder_below(tmp_path):
    files = {"src/Checkout.java": CHECKOUT.read_text(), "src/Skip.java": "{{{", "p.yaml": PROFILE[1].read_text()}
    write_files(tmp_path, {**files, "cfgprob.yaml": "sources: src\nprofiles: [p.yaml]\nexclude: [Skip.java]"})
    report = json.loads(cfgprob("analyze", "--format", "json", "--strict", cwd=tmp_path / "src").stdout)
    assert report["files"][0]["methods"][0]["statements"][1]["reach"] == pytest.approx(0.0496)


def test_a_fault_in_the_configuration_has_its_line(tmp_path):
    write_files(tmp_path, {"cfgprob.yaml": "sources: .\nprofile: p.yaml"})
    assert "cfgprob.yaml:2: unknown key `profile`" in cfgprob("analyze", cwd=tmp_path, status=2).stderr


def test_reach_answers_for_a_line_and_names_the_nearest_otherwise():
    answer = json.loads(cfgprob("reach", f"{CHECKOUT}:17", *PROFILE, "--format", "json").stdout)
    assert answer["reach"] == pytest.approx(0.406442465753)
    assert "lines 16, 17, 19" in cfgprob("reach", f"{CHECKOUT}:18", status=2).stderr


def test_a_starter_profile_matches_everything_and_claims_nothing(tmp_path):
    cases, starter = FIXTURES / "java-cases", tmp_path / "starter.yaml"
    cfgprob("profile", "init", cases, "-o", starter)
    profiled = cfgprob("analyze", cases, "--profile", starter, "--strict", "--format", "json").stdout
    assert profiled == cfgprob("analyze", cases, "--format", "json").stdout
    starter.write_text(re.sub(r"(?m)^      # ", "      ", starter.read_text("utf-8")), "utf-8")
    cfgprob("analyze", cases, "--profile", starter, "--strict")
    assert "--force" in cfgprob("profile", "init", cases, "-o", starter, status=2).stderr


def test_graphviz_draws_the_graph_with_source_text_as_text(tmp_path):
    write_files(tmp_path, {"A.java": 'class A { void m() { if (s.equals("\\"]; \\\\N <b>&lt;")) a(); } }'})
    graph = cfgprob("graph", "A.java:1", "--format", "dot", cwd=tmp_path).stdout
    drawn = json.loads(subprocess.run([need("dot"), "-Tjson"], input=graph, capture_output=True, text=True).stdout)
    texts = [step["text"] for node in drawn["objects"] for step in node["_ldraw_"] if step["op"] == "T"]
    assert '1: s.equals("\\"]; \\\\N <b>&lt;")' in texts
    assert len(drawn["edges"]) == 5


def test_the_version_says_which_kernels_run():
    assert re.match(r"cfgprob \S+ \((compiled|interpreted) kernels", cfgprob("--version").stdout)
