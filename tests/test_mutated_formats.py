"""Other tools' files, damaged, get a message or sound numbers, and never any other exception. MUTANTS=N tries more."""

import json
import os
from collections import Counter
from itertools import chain

import pytest

import cfgprob
from cfgprob.cli import cli
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.recording.source.workspace import Workspace
from tests.analysis.models.test_exports import LINK_IN_ONE
from tests.misstatements import misstated_counts, misstated_json, misstated_xml
from tests.mutations import mutants
from tests.profiles.recording.source.running import COMPILE, JAVA, record
from tests.solver.formats.test_drn import BETS, COIN
from tests.tools import EXAMPLE, FIXTURES, write_files

COUNT = int(os.environ.get("MUTANTS", "40"))
REPORTS = FIXTURES / "reports"
DECOMPOSITION = b"c a path\ns td 3 3 3\nb 1 1 2 3\nb 2 2 3\nb 3 3\n1 2\n2 3\n"
BASELINE = b"""{"version": 1, "findings": [
  {"rule": "likely-null", "method": "shop.Checkout.pay(Order,int)", "code": "name.equals(\\"a b\\")", "count": 2}
]}"""
SARIF = b"""{"version":"2.1.0","runs":[{"tool":{"driver":{"name":"t","rules":[
{"id":"R","messageStrings":{"m":{"text":"{0} is {1}"}}}]}},"originalUriBaseIds":{"S":{"uri":"file:///a/"}},
"artifacts":[{"location":{"uri":"shop/Checkout.java","uriBaseId":"S"}}],"results":[
{"ruleIndex":0,"level":"error","rank":5,"message":{"id":"m","arguments":["x","y"]},"properties":{"cfgprob":{}},
"locations":[{"physicalLocation":{"artifactLocation":{"index":0},"region":{"startLine":17,"startColumn":17}}}]},
{"ruleId":"R","message":{"text":"z"},
"locations":[{"physicalLocation":{"artifactLocation":{"uri":"Checkout.java"},"region":{"startLine":7}}}]}]}]}"""


@pytest.fixture
def damage(tmp_path):
    """Calls `use` with the path of the sound file, and then of each mutant. Some must be taken, and some refused."""

    def try_all(sound, use, times=1, misstate=lambda *_: ()):
        path, refused = tmp_path / "mutant", Counter()
        path.write_bytes(sound)
        use(path)
        for data in chain(mutants(sound, 4, times * COUNT), misstate(sound, 5, times * COUNT)):
            path.write_bytes(data)
            try:
                use(path)
                refused[False] += 1
            except InputError as error:
                assert error.problem.path and error.problem.message, data
                refused[True] += 1
        assert refused[True] and refused[False]

    return try_all


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A command in this process, and its output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("cfgprob.cli.options.collect_garbage_rarely", lambda: None)

    def command(*arguments):
        cli.main([*map(str, arguments), "-o", "output"], standalone_mode=False)
        return (tmp_path / "output").read_text("utf-8")

    return command


def check_sound(sources, profile):
    methods = [method for file in cfgprob.analyze(sources, profile).files for method in file.methods]
    assert all(0 <= each.reach <= min(each.visits, 1) for method in methods for each in method.statements)


@pytest.mark.parametrize("tool", ["clover", "cobertura", "jacoco"])
def test_coverage_reports(tool, damage):
    def use(path):
        check_sound(REPORTS / "shapes", path)

    damage((REPORTS / f"{tool}.xml").read_bytes(), use, 1, misstated_xml)


@pytest.mark.parametrize("model", [COIN, BETS, LINK_IN_ONE], ids=["chain", "mdp", "prism"])
def test_models(model, damage, run):
    def use(path):
        values = json.loads(run("solve", path, "--target", "1", "--format", "json"))["values"]
        assert all(0 <= each <= 1 for each in values)
        run("solve", path, "--mean-payoff", *["--rewards", "time"] * (model != BETS))

    damage(model.encode(), use, 5)


def test_a_decomposition_is_refused_or_changes_no_value(damage, run, tmp_path):
    def use(path):
        found = run("solve", "coin.drn", "--target", "1", "--decomposition", path, "--format", "json")
        assert json.loads(found)["values"] == pytest.approx([0.25, 1, 0])

    (tmp_path / "coin.drn").write_text(COIN)
    damage(DECOMPOSITION, use, 5)


def test_counts_are_refused_or_give_a_profile_that_can_be_read(damage, tmp_path):
    def use(path):
        if profile := Workspace(work).collect([path])[0]:
            (tmp_path / "p.yaml").write_text(write_profile(profile), "utf-8")
            try:
                check_sound(project, tmp_path / "p.yaml")
            except InputError as error:
                pytest.fail(f"{error}, from {path.read_bytes()}")

    work, source = tmp_path / "work", (REPORTS / "shapes/Classic.java").read_bytes()
    project = write_files(tmp_path / "project", {"Classic.java": source})
    record(project, f"{COMPILE} && {JAVA} -cp out shapes.Classic", "--work", work)
    [counts] = work.rglob("*.counts")
    damage(counts.rename(tmp_path / "sound").read_bytes(), use, 1, misstated_counts)


def test_sarif(damage, run):
    def use(path):
        log = json.loads(run("rank", path, EXAMPLE, "--format", "sarif"))
        assert [len(each.get("results") or ()) for each in log["runs"]] == [
            len(each.get("results") or ()) for each in json.loads(path.read_text("latin-1"))["runs"]
        ]
        for form in ("text", "markdown"):
            run("rank", path, EXAMPLE, "--format", form)

    damage(SARIF, use, 2, misstated_json)


def test_baselines(damage, run):
    def use(path):
        assert json.loads(run("check", EXAMPLE, "--baseline", path, "--format", "json"))["passed"]

    damage(BASELINE, use, 2, misstated_json)
