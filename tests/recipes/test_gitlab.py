"""The job for GitLab, with the variables that each kind of pipeline has."""

import json

import pytest

from tests.recipes.project import FAILING, FILES, GATE, recipe, valid_yaml
from tests.repositories import commit, git
from tests.tools import need

JOB = valid_yaml(recipe("GitLab"), "gitlab-ci")["cfgprob"]


@pytest.fixture
def run_job(run, project):
    def run_job(**variables):
        """Returns the finished script and its report. A rule that compares two values reads the same in a shell."""
        variables["CI_DEFAULT_BRANCH"] = "main"
        joins = " || ".join(f"[[ {rule['if']} ]]" for rule in JOB["rules"])
        assert run(need("bash"), "-c", joins, **variables).returncode == 0
        done = run(need("bash"), "-eo", "pipefail", "-c", "\n".join(JOB["script"]), **variables)
        return done, json.loads((project / JOB["artifacts"]["reports"]["codequality"]).read_text("utf-8"))

    return run_job


def merge_request(project, files):
    base = git(project, "rev-parse", "HEAD").strip()
    commit(project, files)
    return {"CI_PIPELINE_SOURCE": "merge_request_event", "CI_MERGE_REQUEST_DIFF_BASE_SHA": base}


def test_a_failed_check_is_still_compared(run_job, project):
    done, report = run_job(**merge_request(project, FAILING))
    assert done.returncode == 1
    assert "1 new statement" in done.stdout
    assert report[0]["location"] == {"path": GATE, "lines": {"begin": 5}}


def test_a_failed_comparison_leaves_the_report(run_job, project):
    gate = "rules: {changed-reach: {level: error, above: 10%}}"
    changes = {"cfgprob.yaml": FILES["cfgprob.yaml"] + gate, "profile.yaml": FILES["profile.yaml"].replace("20", "60")}
    done, report = run_job(**merge_request(project, changes))
    assert (done.returncode, report) == (1, []), done.stderr
    assert "[changed-reach]" in done.stdout


def test_the_default_branch_is_only_checked(run_job):
    done, report = run_job(CI_PIPELINE_SOURCE="push", CI_COMMIT_BRANCH="main")
    assert (done.returncode, report) == (0, []), done.stderr
