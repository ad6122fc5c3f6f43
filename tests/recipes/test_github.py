"""The workflow and the Action, on a stand-in for GitHub's runner."""

import re
import shlex
from pathlib import Path

import pytest

from tests.recipes.project import FAILING, GATE, recipe, valid_yaml
from tests.repositories import commit, git
from tests.sarif import valid_sarif
from tests.tools import ROOT, need, write_files

ACTION = valid_yaml((ROOT / "action.yml").read_text(), "github-actions")
WORKFLOW = valid_yaml(recipe("GitHub"), "github-workflows")

# Like the Python of setup-python outside GitHub's own runners, it starts only if it is told where its library is.
# Its virtual environments hold itself, and a cfgprob that is just as fussy.
PYTHON = """#!/bin/sh
case ":$LD_LIBRARY_PATH:" in *:{library}:*) ;; *) echo "libpython3.13.so.1.0: cannot open" >&2; exit 127;; esac
case "$0" in *cfgprob) exec cfgprob "$@";; esac
if [ "$2" = venv ]; then mkdir -p "$3/bin" && cp "$0" "$3/bin/python" && cp "$0" "$3/bin/cfgprob"; fi
"""
GH = """#!/bin/sh
[ "$GH_TOKEN" = may-write ] || { echo "Resource not accessible by integration" >&2; exit 1; }
[ "$1 $2 $3 $4" = "pr comment 12 --body-file" ] && cp "$5" "$RUNNER_TEMP/comment.md"
"""


class Runner:
    """Runs steps as GitHub does. `context` has the values of expressions, by their dotted names."""

    def __init__(self, run, folder):
        self.run, self.folder = run, folder
        self.context = {"github.repository": "shop/shop", "github.token": "may-write"}
        self.status, self.log, self.uploaded = 0, "", None
        python = PYTHON.format(library=shlex.quote(str(folder / "tool cache/lib")))
        for name, script in {"tool cache/bin/python": python, "bin/gh": GH}.items():
            (write_files(folder, {name: script, "summary.md": ""}) / name).chmod(0o755)

    @property
    def summary(self):
        return (self.folder / "summary.md").read_text("utf-8")

    def run_steps(self, steps):
        for step in steps:
            if not self._holds(step.get("if", "success()")):
                continue
            inputs = self._fill(step.get("with", {}))
            uses = step.get("uses", "").partition("@")[0]
            if "run" in step:
                outputs = self._run_script(step)
            elif uses == "OWNER/cfgprob":
                outputs = self.run_action(**inputs)
            elif uses == "actions/setup-python":
                outputs = {"python-path": str(self.folder / "tool cache/bin/python")}
            elif uses == "github/codeql-action/upload-sarif":
                self.uploaded, outputs = valid_sarif(Path(inputs["sarif_file"]).read_text("utf-8")), {}
            else:
                assert uses == "actions/checkout"
                outputs = {}
            self.context |= {f"steps.{step.get('id')}.outputs.{name}": value for name, value in outputs.items()}

    def run_action(self, **inputs):
        assert inputs.keys() <= ACTION["inputs"].keys()
        self.context |= {f"inputs.{name}": value for name, value in inputs.items()}
        self.run_steps(ACTION["runs"]["steps"])
        return self._fill({name: output["value"] for name, output in ACTION["outputs"].items()})

    def _run_script(self, step):
        output = write_files(self.folder, {"output": ""}) / "output"
        variables = {"GITHUB_OUTPUT": str(output), "GITHUB_STEP_SUMMARY": str(self.folder / "summary.md")}
        variables |= {"GITHUB_ACTION_PATH": str(ROOT), "RUNNER_TEMP": str(self.folder), "RUNNER_OS": "Linux"}
        done = self.run(need("bash"), "-eo", "pipefail", "-c", step["run"], **variables, **self._fill(step["env"]))
        self.status = self.status or done.returncode
        self.log += done.stdout + done.stderr
        return dict(line.split("=", 1) for line in output.read_text().splitlines())

    def _fill(self, values):
        def look_up(match):
            return self.context.get(match[1], "")

        return {name: re.sub(r"\$\{\{ (\S+) \}\}", look_up, str(value)) for name, value in values.items()}

    def _holds(self, condition):
        known = {**self.context, "always()": True, "success()": self.status == 0}
        for clause in condition.split("&&"):
            first, *others = (known.get(name.strip()) for name in clause.split("=="))
            if not first or any(each != first for each in others):
                return False
        return True


@pytest.fixture
def runner(run, tmp_path):
    return Runner(run, tmp_path)


def run_workflow(runner, pull_request_from=None):
    if pull_request_from:
        runner.context["github.event.pull_request.head.repo.full_name"] = pull_request_from
        runner.context["github.event.number"] = "12"
    if pull_request_from == "fork/shop" or WORKFLOW["permissions"]["pull-requests"] != "write":
        runner.context["github.token"] = "read-only"
    runner.run_steps(WORKFLOW["jobs"]["cfgprob"]["steps"])


def test_a_failing_pull_request_is_annotated_uploaded_and_commented_on(runner, project, tmp_path):
    commit(project, FAILING)
    run_workflow(runner, pull_request_from="shop/shop")
    assert runner.status == 1, runner.log
    assert f"::error file={GATE},line=5," in runner.log
    assert "Failed: 1 error" in runner.summary
    assert "`n++;`" in runner.summary
    assert (tmp_path / "comment.md").read_text("utf-8") == runner.summary
    assert runner.uploaded["runs"][0]["results"][0]["level"] == "error"


def test_a_pull_request_from_a_fork_passes_without_a_comment(runner, project, tmp_path):
    commit(project, {"README.md": "Shop"})
    run_workflow(runner, pull_request_from="fork/shop")
    assert runner.status == 0, runner.log
    assert "No statement became more or less likely" in runner.summary
    assert not (tmp_path / "comment.md").exists()


def test_the_first_push_has_nothing_to_compare_with(runner):
    run_workflow(runner)
    assert runner.status == 0, runner.log
    assert "first commit" in runner.log


def test_a_checkout_without_the_base_is_no_first_push(runner, project):
    commit(project, FAILING)
    write_files(project, {".git/shallow": git(project, "rev-parse", "HEAD")})
    runner.run_action(base="HEAD^1")
    assert runner.status == 2
    assert "::error title=cfgprob diff could not run" in runner.log


def test_the_action_takes_lines_as_paths(runner, project):
    (project / "cfgprob.yaml").unlink()
    write_files(project, {"-a $(b)/A.java": "class A { void m() { f(); } }"})
    runner.run_action(paths="-a $(b)\n web/src \n")
    assert runner.status == 0, runner.log
    assert "Passed: no findings in 2 files" in runner.summary


def test_without_a_configuration_the_action_finds_the_main_sources_of_every_module(runner, project):
    (project / "cfgprob.yaml").unlink()
    test = {"core/src/test/java/GateTest.java": "class GateTest { void m() { f(); } }"}
    write_files(project, {"settings.gradle": "include 'api', 'core', 'web'", **test})
    runner.run_action(base="HEAD")
    assert runner.status == 0, runner.log
    assert "Passed: no findings in 3 files" in runner.summary


@pytest.mark.parametrize("inputs", [{"max-change": "5%"}, {"coverage": "**/jacoco.xml"}])
def test_the_action_does_not_pass_with_nothing_to_measure(runner, inputs):
    runner.run_action(**inputs)
    assert runner.status == 2
    assert "::error title=cfgprob" in runner.log
