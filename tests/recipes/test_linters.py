"""The commands of docs/rank.md, with the real SpotBugs and PMD."""

import json

import pytest

from tests.manual import read_page
from tests.tools import ROOT, need, write_files

# SpotBugs objects to the `==` on line 5, and PMD to its parentheses. The profile reaches that line in 20% of calls.
GATE = """package shop;
public class Gate {
    public boolean pass(int n, String word) {
        if (n > 9) {
            return (word == "open");
        }
        return false;
    }
}
"""


def test_findings_of_spotbugs_and_pmd_are_ranked(run, project):
    files = {
        "pom.xml": (ROOT / "samples/shop/pom.xml").read_text(),
        "cfgprob.yaml": "sources: [src/main/java]\nprofiles: [profile.yaml]\n",
        "src/main/java/shop/Gate.java": GATE,
    }
    write_files(project, files)
    need("mvn")
    commands = read_page("docs/rank.md").split("```sh\n")[1].partition("```")[0]
    done = run(need("sh"), "-ec", commands, MAVEN_OPTS="-XX:TieredStopAtLevel=1")
    assert done.returncode == 0, done.stdout + done.stderr

    [from_spotbugs] = (line for line in done.stdout.splitlines() if "[ES_COMPARING_PARAMETER_STRING_WITH_EQ]" in line)
    assert "20%  src/main/java/shop/Gate.java:5:" in from_spotbugs

    results = json.loads((project / "ranked.sarif").read_text())["runs"][0]["results"]
    [from_pmd] = (result for result in results if result["ruleId"] == "UselessParentheses")
    assert from_pmd["properties"]["cfgprob"]["reach"] == pytest.approx(0.2)
