"""The commands, on the worked examples of their manual pages."""

import json
import re

import pytest

from tests.tools import ROOT, cfgprob, write_files


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def example(folder, page):
    source = blocks(page, "java")[0]
    name = re.search(r"class (\w+)", source)[1]
    return write_files(folder, {f"{name}.java": source, "profile.yaml": blocks(page, "yaml")[0]})


@pytest.mark.parametrize("page", ["cost.md", "null.md"])
def test_the_manual_shows_what_the_commands_print(tmp_path, page):
    sessions = blocks(page, "console")
    assert sessions
    for session in sessions:
        command, _, shown = session.partition("\n")
        assert cfgprob(*command.split()[2:], cwd=example(tmp_path, page)).stdout == shown


def test_null_as_json(tmp_path):
    options = "--profile", "profile.yaml", "--format", "json"
    answer = json.loads(cfgprob("null", "Mailer.java:9", "address", *options, cwd=example(tmp_path, "null.md")).stdout)
    assert (answer["null"], answer["unknown"]) == pytest.approx((0.1 * 0.2, 0.9))
    for _ in ("fresh", "cached"):
        [finding] = json.loads(cfgprob("null", ".", *options, cwd=tmp_path).stdout)["findings"]
        assert (finding["line"], finding["null"], finding["basis"]) == (9, pytest.approx(0.02), "profile")


def test_an_infinite_cost_is_null_in_json(tmp_path):
    done = cfgprob("cost", ".", "--profile", "profile.yaml", "--format", "json", cwd=example(tmp_path, "cost.md"))
    batch, serve = json.loads(done.stdout)["files"][0]["methods"]
    assert (batch["cost"], batch["discounted_cost"], batch["long_run_cost"]) == (pytest.approx(96), None, None)
    assert (serve["cost"], serve["long_run_cost"]) == (None, pytest.approx(12 / 2.25))
    assert batch["statements"][0]["reach"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("null Mailer.java:9 adress", "The nearest names are address"),
        ("null Mailer.java:1 address", "The nearest start on lines 3"),
        ("null Mailer.java:9", "give one variable"),
        ("null Mailer.java address", "give the line too"),
        ("null Mailer.java:x address", "is no place"),
        ("cost Mailer.java --discount 1", "below 1"),
    ],
)
def test_bad_input_says_what_to_do(tmp_path, arguments, message):
    assert message in cfgprob(*arguments.split(), cwd=example(tmp_path, "null.md"), status=2).stderr
