"""Source text, file names and profiles stay text in all that the commands print."""

import json
import re
import subprocess

import pytest
import yaml

from cfgprob.reports.logs import disarm
from tests.repositories import commit
from tests.tools import cfgprob, need, write_files

CONDITION = 's.equals("##[error]a ##vso[b] ##teamcity[c] \x1b[2J \x9b2J [red]")'
PLAIN_CONDITION = 's.equals("##[group]")'
FILE = "::warning::##[error]\n::error::\x1b[2J/Log.java"
JAVA = f"""class Log {{
    void m(String s) {{
        String t = null;
        if ({CONDITION}) t.trim();  // cfgprob: reach < 1%
        if ({PLAIN_CONDITION}) run(System.out
            ::println);
    }}
}}"""
PROFILE = {
    "methods": {
        "Log.m": {"branches": [{"when": CONDITION, "probability": 0.5}, {"when": "gone(##[error])", "probability": 1}]},
        "##vso[gone]": {"calls": 1},
    }
}
RESULT = {"ruleId": "##[group]", "message": {"text": "\n::error::x ##teamcity[y] \x1b[2J"}}
OTHER_TOOL = {"version": "2.1.0", "runs": [{"tool": {"driver": {"name": "##[error]"}}, "results": [RESULT]}]}

# What the runners of GitHub and Azure, TeamCity's agent and a terminal look for.
ORDER = re.compile(r"^\s*::|##\[|##vso\[|##teamcity\[|[\x00-\x08\x0b-\x1f\x80-\x9f]", re.MULTILINE)
ANNOTATION = re.compile(r"^::(error|warning|notice) file=[^:\n]*::", re.MULTILINE)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    files = {"cfgprob.yaml": "profiles: [p.yaml]", "p.yaml": json.dumps(PROFILE), "t.sarif": json.dumps(OTHER_TOOL)}
    folder = commit(tmp_path_factory.mktemp("project"), {**files, FILE: "class Log { void m(String s) { f(); } }"})
    return write_files(folder, {FILE: JAVA})


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["analyze", FILE], 0),
        (["analyze", "--format=json"], 0),
        (["reach", f"{FILE}:6"], 0),
        (["null"], 0),
        (["check"], 1),
        (["check", "--format=github"], 1),
        (["check", "--format=sarif"], 1),
        (["diff", "HEAD", "--format=markdown"], 0),
        (["rank", "t.sarif"], 0),
        (["analyze", "##[error].java"], 2),
        (["lsp", FILE], 2),
    ],
)
def test_no_command_prints_an_order(project, arguments, status):
    done = cfgprob(*arguments, cwd=project, status=status)
    printed = done.stdout + done.stderr
    if "--format=github" in arguments:
        printed, annotations = ANNOTATION.subn("annotation ", printed)
        assert annotations
    assert r"##\u005b" in printed
    assert not ORDER.search(printed)


def test_json_and_yaml_keep_their_meaning(project):
    [file] = json.loads(cfgprob("analyze", "--format=json", cwd=project).stdout)["files"]
    assert (file["path"], file["methods"][0]["branches"][0]["when"]) == (FILE, CONDITION)
    profile = {"methods": {"Log.m": {"branches": [{"when": PLAIN_CONDITION, "counts": {"true": 1, "false": 2}}]}}}
    write_files(project, {"counts.yaml": json.dumps(profile)})
    merged = cfgprob("profile", "merge", "counts.yaml", "counts.yaml", cwd=project).stdout
    assert not ORDER.search(merged)
    assert yaml.safe_load(merged)["methods"]["Log.m"]["branches"][0]["when"] == PLAIN_CONDITION


def test_graphviz_draws_the_text_as_it_was_written(project):
    graph = cfgprob("graph", f"{FILE}:5", cwd=project).stdout
    assert not ORDER.search(graph)
    drawn = subprocess.run([need("dot"), "-Tsvg"], input=graph, capture_output=True, encoding="utf-8", check=True)
    assert "s.equals(&quot;##[group]&quot;)" in drawn.stdout


@pytest.mark.parametrize("text", ["#\u200b#[error]", "a\n\u00a0::error::", ":\u00ad:error::"])
def test_an_invisible_character_hides_no_order(text):
    escaped = disarm(text.encode()).decode()
    assert escaped != text
    assert json.loads(f'"{escaped}"', strict=False) == text


def test_ordinary_code_is_left_alone():
    code = 'list.forEach(System.out::println); a[0] = "## Heading [x] é";\n'.encode()
    assert disarm(code) == code
