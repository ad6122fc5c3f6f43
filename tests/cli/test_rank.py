import json
import math
import shutil
import subprocess

import pytest

from tests.sarif import valid_sarif
from tests.tools import ROOT, cfgprob, environment, need, write_files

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
