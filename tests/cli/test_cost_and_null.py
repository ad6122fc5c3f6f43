"""The commands, on the worked examples of their manual pages."""

import json

import pytest

from tests.manual import write_example
from tests.tools import cfgprob


def test_null_as_json(tmp_path):
    options = "--profile", "profile.yaml", "--format", "json"
    answer = json.loads(
        cfgprob("null", "Mailer.java:9", "address", *options, cwd=write_example(tmp_path, "docs/null.md")).stdout
    )
    assert (answer["null"], answer["unknown"]) == pytest.approx((0.1 * 0.2, 0.9))
    for _ in ("fresh", "cached"):
        [finding] = json.loads(cfgprob("null", ".", *options, cwd=tmp_path).stdout)["findings"]
        assert (finding["line"], finding["null"], finding["basis"]) == (9, pytest.approx(0.02), "profile")


def test_an_infinite_cost_is_null_in_json(tmp_path):
    done = cfgprob(
        "cost", ".", "--profile", "profile.yaml", "--format", "json", cwd=write_example(tmp_path, "docs/cost.md")
    )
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
    assert message in cfgprob(*arguments.split(), cwd=write_example(tmp_path, "docs/null.md"), status=2).stderr
