import json
import math
import shutil
import subprocess

import pytest

from tests.sarif import valid_sarif
from tests.tools import FIXTURES, ROOT, cfgprob, environment, need, write_files

SOURCE = """package p;
import java.util.List;
class A {
    void hot(boolean a) {
        if (a) rare();
        else {
            often();
        }
    }
    void cold() {
        always();
    }
}
"""
PROFILE = (
    "version: 1\nmethods:\n  p.A.hot: {calls: 1000, branches: [{when: a, probability: 1%}]}\n  p.A.cold: {calls: 3}"
)
RULES = """<ruleset name="some" xmlns="http://pmd.sourceforge.net/ruleset/2.0.0"><description>some</description>
<rule ref="category/java/codestyle.xml/OnlyOneReturn"/><rule ref="category/java/codestyle.xml/ShortClassName"/>
<rule ref="category/java/errorprone.xml/UseLocaleWithCaseConversions"/></ruleset>"""
PMD = """<plugin><artifactId>maven-pmd-plugin</artifactId><version>3.26.0</version><configuration>
<rulesets><ruleset>rules.xml</ruleset></rulesets><format>net.sourceforge.pmd.renderers.SarifRenderer</format>
</configuration></plugin></plugins>"""


def result(name, uri, line=None, column=None, **more):
    region = {key: value for key, value in (("startLine", line), ("startColumn", column)) if value}
    location = {"artifactLocation": uri if isinstance(uri, dict) else {"uri": uri}, "region": region}
    return {"ruleId": name, "message": {"text": name}, "locations": [{"physicalLocation": location}], **more}


def log(*results, **more):
    return json.dumps({"version": "2.1.0", "runs": [{"tool": {"driver": {"name": "t"}}, "results": results, **more}]})


def rank(folder, *arguments):
    return valid_sarif(cfgprob("rank", *arguments, "--format", "sarif", cwd=folder).stdout)


def without_ours(holder):
    rest = {key: value for key, value in holder.get("properties", {}).items() if key != "cfgprob"}
    kept = {key: value for key, value in holder.items() if key not in ("rank", "properties", "results")}
    return json.dumps([kept, rest], sort_keys=True)


def test_findings_are_ordered_by_the_calls_that_reach_them(tmp_path):
    findings = log(
        result("import", "p/A.java", 2),
        result("other package", "q/A.java", 7),
        result("no line", "p/A.java"),
        result("cold", {"index": 0}, 11),
        result("rare", "file:///C:/my%20ci/app/src/p/A.java", 5, 16, rank=99, properties={"tag": 1}),
        result("else", "src\\p\\A.java".replace("\\", "%5C"), 6),
        result("heading", {"uri": "A.java", "uriBaseId": "P"}, 4, 10),
        artifacts=[{"location": {"uri": "src/p/A.java"}}],
        originalUriBaseIds={"P": {"uri": "file:///work/src/p/"}},
    )
    write_files(tmp_path, {"src/p/A.java": SOURCE, "profile.yaml": PROFILE, "in.sarif": findings})
    [run] = rank(tmp_path, "in.sarif", "src", "--profile", "profile.yaml")["runs"]
    runs = {"heading": 1000, "else": 990, "rare": 10, "cold": 3}
    assert [each["ruleId"] for each in run["results"]] == [*runs, "import", "other package", "no line"]
    expected = [100 * math.log(1 + each) / math.log(1001) for each in runs.values()]
    assert [each["rank"] for each in run["results"][:4]] == pytest.approx(expected, rel=1e-5)
    assert run["results"][2]["properties"]["tag"] == 1
    assert run["results"][2]["properties"]["cfgprob"]["toolRank"] == 99
    assert run["properties"]["cfgprob"] == {"ranked": 4, "unplaced": 3}
    text = cfgprob("rank", "in.sarif", "src", "--format", "markdown", cwd=tmp_path).stdout
    assert "| 100% | `src/p/A.java:11` | `cold` | cold |" in text
    assert "3 not placed" in text


def test_a_label_goes_with_the_statement_after_it_and_a_comment_with_nothing(tmp_path):
    lines = ["class A { void m() { switch (s) {", 'case "http://a":', "f();", "/* note:", "*/", "g(); } } }"]
    findings = log(*(result(f"line {line}", "A.java", line) for line in (2, 3, 4, 5)))
    write_files(tmp_path, {"A.java": "\n".join(lines), "in.sarif": findings})
    [run] = rank(tmp_path, "in.sarif", ".")["runs"]
    ranks = {each["ruleId"]: each["rank"] for each in run["results"] if "rank" in each}
    assert ranks.keys() == {"line 2", "line 3"}
    assert ranks["line 2"] == ranks["line 3"] < 100


def test_of_two_modules_the_path_chooses_or_none_does(tmp_path):
    findings = log(result("either", "p/A.java", 11), result("two", "/ci/two/p/A.java", 11))
    write_files(tmp_path, {"one/p/A.java": SOURCE, "two/p/A.java": SOURCE, "in.sarif": findings})
    text = cfgprob("rank", "in.sarif", ".", cwd=tmp_path).stdout
    assert "100%  two/p/A.java:11: two" in text
    assert "1 in a file that fits several sources" in text


def test_dismissed_results_come_last_and_lose_a_rank_that_we_gave_before(tmp_path):
    findings = log(
        result("passed", "p/A.java", 4, kind="pass"),
        result("silenced", "p/A.java", 4, rank=7),
        result("rare", "p/A.java", 5, 16),
        result("to review", "p/A.java", 7, kind="review"),
    )
    write_files(tmp_path, {"p/A.java": SOURCE, "profile.yaml": PROFILE, "in.sarif": findings})
    first = rank(tmp_path, "in.sarif", ".", "--profile", "profile.yaml")
    first["runs"][0]["results"][0]["suppressions"] = [{"kind": "external"}]
    write_files(tmp_path, {"in.sarif": json.dumps(first)})
    [run] = rank(tmp_path, "in.sarif", ".", "--profile", "profile.yaml")["runs"]
    ranks = [(each["ruleId"], each.get("rank")) for each in run["results"]]
    assert ranks == [("to review", None), ("rare", pytest.approx(34.757, abs=0.01)), ("silenced", 7), ("passed", None)]
    assert run["properties"]["cfgprob"] == {"ranked": 2, "unplaced": 0, "dismissed": 2}
    text = cfgprob("rank", "in.sarif", ".", cwd=tmp_path).stdout
    assert "2 dismissed, and not ranked: 1 suppressed, 1 not reporting a problem." in text
    assert "silenced" not in text


def test_a_log_without_runs_is_a_failure_and_is_kept(tmp_path):
    write_files(tmp_path, {"A.java": SOURCE, "in.sarif": '{"version": "2.1.0", "runs": null}'})
    done = cfgprob("rank", "in.sarif", ".", "--format", "sarif", cwd=tmp_path)
    assert json.loads(done.stdout)["runs"] is None
    assert "warning: in.sarif: the tool failed" in done.stderr
    assert "0 findings ranked by how likely one call is to reach them. The log is incomplete" in done.stderr


def test_the_logs_of_three_tools_point_at_the_statements_that_they_mean(tmp_path):
    # With these probabilities, `return 17` has reach 0.1, the next `if` 0.9, `return 23` 0.18 and what follows 0.72.
    branches = [("exempt", 0.1), (f'plate.equals("{"🚗" * 8}")', 0.2), ("plate.isEmpty()", 0.5)]
    entries = "".join(f"    - {{when: '{when}', probability: {probability}}}\n" for when, probability in branches)
    expected = {
        "checkstyle": {(5, 17): 1, (5, 36): 0.1, (6, 17): 0.9, (6, 54): 0.18, (6, 83): 0.72},
        "checkstyle-tab-4": {(5, 9): 1, (5, 28): 0.1, (6, 9): 0.9, (6, 46): 0.18, (6, 75): 0.72},
        "pmd": {(5, 15): 0.1, (6, 41): 0.18, (6, 52): 0.72},
        "spotbugs": {(8, None): 0.36},
    }
    folder = FIXTURES / "findings"
    runs = [json.loads((folder / f"{name}.sarif").read_text("utf-8"))["runs"][0] for name in expected]
    profile = f"version: 1\nmethods:\n  shop.Gate.toll:\n    branches:\n{entries}"
    write_files(tmp_path, {"in.sarif": json.dumps({"version": "2.1.0", "runs": runs}), "profile.yaml": profile})
    done = cfgprob("rank", "in.sarif", folder, "--profile", "profile.yaml", "--format", "sarif", cwd=tmp_path)
    for run, reaches in zip(valid_sarif(done.stdout)["runs"], expected.values(), strict=True):
        found = {}
        for each in run["results"]:
            region = each["locations"][0]["physicalLocation"]["region"]
            found[region["startLine"], region.get("startColumn")] = each["properties"]["cfgprob"]["reach"]
        assert found == pytest.approx(reaches)
    assert done.stderr.count("warning:") == 1
    assert "PMD failed, so findings may be missing (ParseException" in done.stderr


def test_real_pmd_findings_are_all_kept_and_sorted(tmp_path):
    shop = shutil.copytree(ROOT / "samples/shop", tmp_path / "shop", ignore=shutil.ignore_patterns("target"))
    write_files(shop, {"rules.xml": RULES, "pom.xml": (shop / "pom.xml").read_text().replace("</plugins>", PMD)})
    quick = environment(MAVEN_OPTS="-XX:TieredStopAtLevel=1")
    done = subprocess.run([need("mvn"), "-B", "-q", "pmd:pmd"], cwd=shop, env=quick, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    [given] = json.loads((shop / "target/pmd.sarif.json").read_text("utf-8"))["runs"]
    [run] = rank(shop, "target/pmd.sarif.json")["runs"]
    assert without_ours(run) == without_ours(given)
    assert sorted(map(without_ours, run["results"])) == sorted(map(without_ours, given["results"]))
    ranks = [each.get("rank", -1) for each in run["results"]]
    assert ranks == sorted(ranks, reverse=True)
    assert run["results"][-1]["ruleId"] == "ShortClassName"
    first = run["results"][0]["properties"]["cfgprob"]  # `return Result.EMPTY`, by the sample's profile
    assert (first["method"], first["reach"]) == ("shop.Checkout.place(Order)", pytest.approx(0.0001 + 0.9999 * 0.03))
    [invoice] = [each for each in run["results"] if each["ruleId"] == "UseLocaleWithCaseConversions"]
    assert invoice["properties"]["cfgprob"]["reach"] == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("\n<pmd/>", "in.sarif:2: this is not JSON"),
        ("[]", "is not an object"),
        ('{"version": "1.0.0", "runs": []}', "its version is 1.0.0"),
        ('{"version": "2.1.0"}', "no array `runs`"),
        (log(result("r", "A.java", "7")), "in runs[0].results[0], `startLine` is not a whole number"),
        (log(result("r", "A.java", 7, rank=math.nan)), "NaN is no number"),
        ("[" * 100_000, "not valid SARIF"),
    ],
    ids=range(7),
)
def test_invalid_sarif_gets_the_remedy(tmp_path, text, said):
    done = cfgprob("rank", "in.sarif", ".", cwd=write_files(tmp_path, {"A.java": SOURCE, "in.sarif": text}), status=2)
    assert said in done.stderr
    assert "write SARIF 2.1.0" in done.stderr
