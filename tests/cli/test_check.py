import json
from hashlib import sha256

import pytest

from tests.sarif import valid_sarif
from tests.tools import cfgprob, write_files

SOURCE = """package p;
class A {
    int m(boolean a) {
        if (a) {
            throw new Error();  // cfgprob: reach < 1%
        }
        return 1;
    }
    int cold() {
        return 2;
    }
}
"""
PROFILE = """version: 1
methods:
  p.A.m:
    calls: 1000
    branches:
      - when: a
        counts: {true: 300, false: 700}
  p.A.cold: {calls: 50}
"""
JACOCO = """<report name="r"><package name="p"><sourcefile name="A.java">
<line nr="4" mi="0" ci="2" mb="1" cb="1"/><line nr="5" mi="4" ci="0" mb="0" cb="0"/>
<line nr="7" mi="0" ci="2" mb="0" cb="0"/><line nr="10" mi="2" ci="0" mb="0" cb="0"/>
</sourcefile></package></report>"""
CONFIGURATION = "sources: [src]\nprofiles: [profile.yaml]\n"


@pytest.fixture
def project(tmp_path):
    files = {"src/p/A.java": SOURCE, "profile.yaml": PROFILE, "jacoco.xml": JACOCO, "cfgprob.yaml": CONFIGURATION}
    (tmp_path / ".git").mkdir()
    return write_files(tmp_path / "module", files)


def check(project, *arguments, status=0):
    return json.loads(cfgprob("check", "--format", "json", *arguments, cwd=project, status=status).stdout)


def test_every_format_has_the_findings(project):
    also = [f"--also={form}={form}.out" for form in ("json", "sarif", "github", "gitlab", "markdown")]
    text = cfgprob("check", *also, cwd=project, status=1).stdout
    assert text.startswith("src/p/A.java:5:13: error: expected reach < 1%, but `throw new Error();` has reach 30%")
    assert text.endswith("Failed: 1 error, 1 warning in 1 file (1 expectation checked).\n")
    outputs = {path.stem: path.read_text("utf-8") for path in project.glob("*.out")}
    assert [each["rule"] for each in json.loads(outputs["json"])["findings"]] == ["expectation", "likely-throw"]
    result = valid_sarif(outputs["sarif"])["runs"][0]["results"][0]
    assert result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "module/src/p/A.java"
    assert outputs["github"].startswith("::error file=module/src/p/A.java,line=5,col=13,endColumn=31,")
    first, second = json.loads(outputs["gitlab"])
    assert first["location"] == {"path": "module/src/p/A.java", "lines": {"begin": 5}}
    assert (first["severity"], second["severity"]) == ("major", "minor")
    assert first["fingerprint"] != second["fingerprint"]
    assert "| error | `module/src/p/A.java:5` |" in outputs["markdown"]


def test_a_baseline_and_fingerprints_outlast_moves_and_new_figures(project):
    before = check(project, status=1)["findings"]
    cfgprob("check", "--baseline", "old.json", "--update-baseline", cwd=project)
    moved = "\n\n" + SOURCE.replace("new Error()", "new Error( )")
    write_files(project, {"src/p/A.java": moved, "profile.yaml": PROFILE.replace("300", "400").replace("700", "600")})
    assert [each["fingerprint"] for each in check(project, status=1)["findings"]] == [
        it["fingerprint"] for it in before
    ]
    again = moved.replace("return 1;", "throw new Error();  // cfgprob: ignore expectation")
    write_files(project, {"src/p/A.java": again})
    verdict = check(project, "--baseline", "old.json")
    assert (verdict["baselined"], [each["line"] for each in verdict["findings"]]) == (2, [9])
    write_files(project, {"src/p/A.java": SOURCE.replace("throw new Error();  // cfgprob: reach < 1%", "f();")})
    assert check(project, "--baseline", "old.json")["fixed"] == 2


def test_a_fingerprint_is_the_hash_that_ci_services_have_stored(project):
    identities = [
        b'["expectation","p.A.m(boolean)","thrownewError();(reach<1%)",1]',
        b'["likely-throw","p.A.m(boolean)","thrownewError();",1]',
    ]
    fingerprints = [each["fingerprint"] for each in check(project, status=1)["findings"]]
    assert fingerprints == [sha256(identity).hexdigest()[:32] for identity in identities]


def test_coverage_is_weighted_by_use(project):
    rules = "coverage: jacoco.xml\nrules: {expectation: off, likely-throw: off, weighted-coverage: {below: 83%}}"
    write_files(project, {"cfgprob.yaml": CONFIGURATION + rules})
    verdict = check(project, status=1)
    assert verdict["weighted_coverage"] == pytest.approx((1000 + 700) / (1000 + 300 + 700 + 50))
    assert [(each["rule"], each["line"]) for each in verdict["findings"]] == [("weighted-coverage", 4), ("untested", 5)]
    cfgprob("check", "--baseline", "old.json", "--update-baseline", cwd=project)
    [unaccepted] = check(project, "--baseline", "old.json", status=1)["findings"]
    assert unaccepted["rule"] == "weighted-coverage"
    write_files(project, {"cfgprob.yaml": CONFIGURATION + rules.replace("83", "82")})
    assert check(project)["passed"]


def test_stale_entries_are_findings_in_the_profile(project):
    stale = PROFILE.replace("when: a", "when: b").replace("cold", "gone")
    write_files(
        project,
        {"profile.yaml": stale, "cfgprob.yaml": CONFIGURATION + "rules: {expectation: off, stale-profile: error}"},
    )
    found = check(project, status=1)["findings"]
    assert [(it["path"], it["line"], it["code"]) for it in found] == [
        ("profile.yaml", 6, "b"),
        ("profile.yaml", 8, "p.A.gone"),
    ]
    assert found[0]["method"] == "p.A.m(boolean)"


@pytest.mark.parametrize(
    ("files", "arguments", "said"),
    [
        ({"src/B.java": "class B { void m() {\nf(); // cfgprob: reach 1%\n} }"}, [], "src/B.java:2: `reach 1%` is no"),
        (
            {"cfgprob.yaml": "rules:\n  likely-throw: error"},
            [],
            "cfgprob.yaml:2: `likely-throw` has nothing to measure",
        ),
        ({"cfgprob.yaml": CONFIGURATION + "rules: {weighted-coverage: {below: 1%}}"}, [], "give a JaCoCo XML report"),
        ({"cfgprob.yaml": "rules: {untested: error}"}, ["--coverage", "jacoco.xml"], "no profile has figures"),
        (
            {"jacoco.xml": JACOCO.replace("A.java", "Z.java")},
            ["--coverage", "jacoco.xml"],
            "no line of the report fits",
        ),
        ({}, ["--coverage", "profile.yaml"], "this is not XML"),
        (
            {"cfgprob.yaml": "rules: {expectation: {methods: {A.m: [{statement: if, expect: reach < 1}]}}}"},
            [],
            "no class",
        ),
        ({"old.json": "[]"}, ["--baseline", "old.json"], "--update-baseline"),
        ({}, ["--update-baseline"], "name the file"),
        ({}, ["--also", "html=x"], "FORMAT=FILE"),
    ],
)
def test_what_cannot_be_judged_does_not_pass(project, files, arguments, said):
    done = cfgprob("check", *arguments, cwd=write_files(project, files), status=2)
    assert said in done.stderr
    assert not done.stdout
