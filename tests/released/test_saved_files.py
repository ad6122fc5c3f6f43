"""What users saved with a release opens, whole, today. `starts.json` says how often each statement started."""

import json

import pytest
import yaml

from tests.tools import cfgprob


def analyze(release, *arguments):
    report = json.loads(cfgprob("analyze", "--format", "json", "--strict", *arguments, cwd=release).stdout)
    return [method for file in report["files"] for method in file["methods"]]


def check_starts(release, profile):
    true = json.loads((release / "starts.json").read_text())
    found = {
        f"{method['id']}:{each['line']}:{each['column']}": (method["calls"] or 0) * each["visits"]
        for method in analyze(release, "--profile", profile)
        for each in method["statements"]
    }
    assert {name: found[name] for name in true} == pytest.approx(true, rel=1e-9)


def test_a_recorded_profile_gives_the_true_starts(release):
    check_starts(release, "recorded.yaml")


def test_a_work_folder_gives_the_true_starts_without_the_sources_beside_it(release, tmp_path):
    done = cfgprob("record", "--work", release / "work", "-o", "again.yaml", cwd=tmp_path)
    assert "warning" not in done.stderr
    check_starts(release, tmp_path / "again.yaml")
    again, then = (yaml.safe_load(path.read_text()) for path in (tmp_path / "again.yaml", release / "recorded.yaml"))
    assert again["methods"].keys() == then["methods"].keys()


def test_a_count_file_from_elsewhere_is_read(release):
    (release / "work/counts").rename(release / "fetched")
    cfgprob("record", "--work", "work", "--counts", "fetched", "-o", "again.yaml", cwd=release)
    check_starts(release, "again.yaml")


def test_a_merged_profile_loses_nothing(release):
    cfgprob("profile", "merge", "recorded.yaml", "recorded.yaml", "--weights", "0.25,0.75", "-o", "m.yaml", cwd=release)
    check_starts(release, "m.yaml")


def test_the_configuration_finds_its_sources_and_every_entry_of_its_profile_applies(release):
    stated = yaml.safe_load((release / "profile.yaml").read_text())["methods"]
    methods = analyze(release)
    assert {each["calls"] for each in methods} >= {each["calls"] for each in stated.values() if "calls" in each}
    report = json.loads(cfgprob("profile", "check", "--format", "json", cwd=release).stdout)
    assert report["stale"] == []
    assert report["methods"]["described"] + report["methods"]["never_ran"] == len(stated)


def test_a_baseline_still_excuses_its_findings(release):
    excused = len(json.loads((release / "baseline.json").read_text())["findings"])
    report = json.loads(cfgprob("check", "--baseline", "baseline.json", "--format", "json", cwd=release).stdout)
    assert (report["passed"], report["baselined"], report["fixed"]) == (True, excused, 0)
