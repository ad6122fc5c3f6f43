import gzip
import json
import random
from urllib.parse import unquote

import jsonschema
import pytest
from markdown_it import MarkdownIt

from cfgprob.analysis.checks.findings import Cause, Finding, Verdict
from cfgprob.frontends.problems import Problem
from cfgprob.reports.findings import sarif
from cfgprob.reports.findings.github import write_annotations
from cfgprob.reports.findings.markdown import write_markdown
from cfgprob.reports.findings.text import write_text
from tests.sarif import valid_sarif

MARKUP = [
    "`",
    "``",
    "|",
    "\\",
    " ",
    " ",
    "\n",
    "\x1b[2J",
    "<b>",
    "<",
    "*",
    "_",
    "~",
    "[a](b)",
    "@all",
    "#1",
    "&lt;",
    "x",
]


@pytest.fixture(autouse=True)
def outside_any_repository(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def finding(**more):
    return Finding(**{"rule": "untested", "level": "error", "path": "A.java", "line": 3, "message": "m", **more})


def verdict(findings):
    return Verdict(passed=False, findings=findings, files=1)


def test_foreign_text_stays_text_in_markdown():
    draw, reader = random.Random(1), MarkdownIt("commonmark").enable(["table", "strikethrough"])
    for _ in range(400):
        path, before, inside = ("".join(draw.choices(MARKUP, k=draw.randint(1, 6))) for _ in range(3))
        found = [finding(path=path, message=f"{before}`{inside}` ends")]
        tokens = reader.parse("".join(write_markdown(verdict(found))))
        cells = [tokens[at + 1].children for at, each in enumerate(tokens) if each.type == "td_open"]
        assert len(cells) == 4
        assert cells[3][0].content == "untested"
        assert {each.type for cell in cells for each in cell} <= {"text", "code_inline"}
        assert not any(set("@#\x1b") & set(each.content) for cell in cells for each in cell if each.type == "text")


def test_markdown_fits_a_comment_and_counts_the_rest():
    text = "".join(write_markdown(verdict([finding(message="é" * 900)] * 3000)))
    assert len(text.encode()) < 65_536 / 2
    assert f"{3000 - text.count('| untested |'):,} more rows left out" in text


def test_foreign_text_does_not_steer_the_terminal():
    text = "".join(write_text(verdict([finding(path="\x1b[2J", message="\x1b]0;\n", causes=[Cause(1, "\r")])])))
    assert "\x1b[2J" not in text
    assert "\x1b]" not in text
    assert "\r" not in text


def test_annotations_are_escaped():
    found = finding(path="a,b:%\n.java", message="5%\n::stop-commands::x", column=2, causes=[Cause(1, "a, b")])
    assert list(write_annotations([found], [])) == [
        "::error file=a%2Cb%3A%25%0A.java,line=3,col=2,title=Likely but untested (untested)"
        "::5%25\\n::stop-commands::x%0Aline 1: a, b\n"
    ]


def test_ten_annotations_of_each_level_are_written():
    lines = list(write_annotations([finding()] * 13 + [finding(level="note")] * 11, []))
    assert [line.split()[0] for line in lines[:-1]] == ["::error"] * 10 + ["::notice"] * 10
    assert "3 errors, 1 note" in lines[-1]


def test_sarif_is_valid_and_has_what_github_needs():
    found = finding(
        path="a b/é#.java", message="a[0](1) {0}", method="A.m()", value=float("inf"), causes=[Cause(1, "c")]
    )
    data, _ = sarif.write_sarif([found, finding(column=2, end_column=5)], [Problem("B.java", 1, "broken")])
    [run] = valid_sarif(data)["runs"]
    for rule in run["tool"]["driver"]["rules"]:
        assert all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help"))
    first, second = (each["locations"][0]["physicalLocation"] for each in run["results"])
    assert unquote(first["artifactLocation"]["uri"]) == "a b/é#.java" != first["artifactLocation"]["uri"]
    assert second["region"] == {"startLine": 3, "startColumn": 2, "endColumn": 5}
    assert run["results"][0]["message"]["text"] == "a\\[0\\](1) {{0}}"
    assert run["tool"]["driver"]["rules"][run["results"][0]["ruleIndex"]]["id"] == "untested"
    with pytest.raises(jsonschema.ValidationError):
        valid_sarif(data.replace(b'"level":"error"', b'"level":"fatal"'))


def test_sarif_keeps_what_github_keeps_and_counts_the_rest():
    data, left_out = sarif.write_sarif([finding()] * 5000 + [finding(level="note")] * 21_000, [])
    [run] = json.loads(data)["runs"]
    assert [each["level"] for each in run["results"]] == ["error"] * 5000
    assert left_out == run["properties"]["leftOut"] == 21_000


def test_sarif_stays_under_ten_megabytes_zipped():
    draw = random.Random(1)
    data, left_out = sarif.write_sarif([finding(method=draw.randbytes(100_000).hex()) for _ in range(105)], [])
    assert len(gzip.compress(data, 1)) < 10_000_000
    assert 0 < left_out == 105 - len(json.loads(data)["runs"][0]["results"]) < 50
