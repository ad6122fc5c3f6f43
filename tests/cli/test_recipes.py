"""The Action, and the recipes just as docs/ci.md prints them."""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.repositories import commit
from tests.sarif import valid_sarif
from tests.tools import COMMAND, ROOT, environment, need, write_files

CHECKOUT = "src/main/java/shop/Checkout.java"


def recipe(heading):
    return re.search(rf"## {heading}\n.*?```\w+\n(.*?)```", (ROOT / "docs/ci.md").read_text("utf-8"), re.DOTALL)[1]


@pytest.fixture
def shop(tmp_path):
    """The sample in a repository, with an expectation added since, which fails: 3% of orders are empty."""
    shop = shutil.copytree(ROOT / "samples/shop", tmp_path / "the shop", ignore=shutil.ignore_patterns("target"))
    text = (commit(shop, {}) / CHECKOUT).read_text()
    text = text.replace("return Result.EMPTY;", "timeouts = 0; return Result.EMPTY; // cfgprob: reach < 1%")
    return write_files(shop, {CHECKOUT: text})


@pytest.fixture
def run(tmp_path, shop):
    """Runs a program in the sample, with this checkout's cfgprob on the PATH."""
    launcher = write_files(tmp_path, {"bin/cfgprob": f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"'}) / "bin/cfgprob"
    launcher.chmod(0o755)

    def run(*command, **more):
        variables = environment(PATH=f"{launcher.parent}{os.pathsep}{os.environ['PATH']}", **more)
        return subprocess.run(command, cwd=shop, env=variables, capture_output=True, encoding="utf-8")

    return run


def run_action(run, folder, **inputs):
    """The step that follows the installation, with its variables filled in as a runner does."""
    action = yaml.safe_load((ROOT / "action.yml").read_text())
    values = {f"inputs.{name}": inputs.get(name.replace("-", "_"), "") for name in action["inputs"]}
    values["steps.install.outputs.command"] = "cfgprob"
    step = action["runs"]["steps"][-1]
    variables = {key: values[value.strip("${} ")] for key, value in step["env"].items()}
    files = {name: str(write_files(folder, {name: ""}) / name) for name in ("GITHUB_OUTPUT", "GITHUB_STEP_SUMMARY")}
    runner = {"GITHUB_ACTION_PATH": str(ROOT), "RUNNER_TEMP": str(folder), **files}
    done = run(need("bash"), "-eo", "pipefail", "-c", step["run"], **variables, **runner)
    outputs = dict(line.split("=", 1) for line in (folder / "GITHUB_OUTPUT").read_text().splitlines())
    assert outputs.keys() <= action["outputs"].keys()
    return done, outputs, (folder / "GITHUB_STEP_SUMMARY").read_text("utf-8")


def test_the_action_annotates_sums_up_and_fails(run, tmp_path):
    done, outputs, summary = run_action(run, tmp_path, base="HEAD", max_change="5%")
    assert done.returncode == 1, done.stderr
    assert f"::error file={CHECKOUT},line=27," in done.stdout
    assert "Failed: 1 error" in summary
    assert "`timeouts = 0;`" in summary
    assert Path(outputs["markdown-file"]).read_text("utf-8") == summary
    assert valid_sarif(Path(outputs["sarif-file"]).read_text("utf-8"))["runs"][0]["results"][0]["level"] == "error"


def test_the_action_takes_lines_as_paths_and_passes(run, shop, tmp_path):
    (shop / "cfgprob.yaml").unlink()
    write_files(shop, {"-a $(b)/A.java": "class A { void m() { f(); } }"})
    done, _, summary = run_action(run, tmp_path, paths="-a $(b)\n src/test \n")
    assert done.returncode == 0, done.stderr
    assert "Passed: no findings in 3 files" in summary


@pytest.mark.parametrize("inputs", [{"base": "nowhere"}, {"max_change": "5%"}, {"coverage": "none.xml"}])
def test_the_action_does_not_pass_with_nothing_to_measure(run, tmp_path, inputs):
    done, _, _ = run_action(run, tmp_path, **inputs)
    assert done.returncode == 2
    assert "::error title=cfgprob" in done.stdout


def test_the_gitlab_recipe_leaves_its_report(run, shop):
    job = yaml.safe_load(recipe("GitLab"))["cfgprob"]
    done = run(need("bash"), "-ec", "\n".join(job["script"]), CI_MERGE_REQUEST_DIFF_BASE_SHA="HEAD")
    assert done.returncode == 1
    assert "1 new statement" in done.stdout
    report = json.loads((shop / job["artifacts"]["reports"]["codequality"]).read_text("utf-8"))
    assert report[0]["location"] == {"path": CHECKOUT, "lines": {"begin": 27}}


def test_the_maven_recipe_fails_the_build_with_real_coverage(run, shop):
    write_files(shop, {"pom.xml": (shop / "pom.xml").read_text().replace("</plugins>", recipe("Maven") + "</plugins>")})
    done = run(need("mvn"), "-B", "-q", "verify", MAVEN_OPTS="-XX:TieredStopAtLevel=1")
    assert done.returncode == 1
    assert f"{CHECKOUT}:27:27: error: expected reach < 1%" in done.stdout
    assert "Coverage weighted by use" in done.stdout
    assert "[stale-profile]" not in done.stdout
