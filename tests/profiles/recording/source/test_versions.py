"""Work folders of every version keep opening, although today's front end reads their sources differently.

`fixtures/recording/work-versionN` is a recording of `fixtures/recording/corrected` in that version of the format.
"""

import json
import shutil
from zipfile import ZipFile

import pytest

import cfgprob
from tests.profiles.recording.source.running import read_methods
from tests.profiles.recording.source.starts import count_starts
from tests.tools import FIXTURES
from tests.tools import cfgprob as run

RECORDINGS = FIXTURES / "recording"
SOURCES = RECORDINGS / "corrected"
# The first two are still running when the JVM exits. The third branches on what may be a constant of another file.
NOT_COUNTED_EXACTLY = ("main(", "importedExit(", "constantOfAnotherFile(")


@pytest.fixture(scope="module")
def true_starts(tmp_path_factory):
    return count_starts(SOURCES, tmp_path_factory.mktemp("plain"), "Corrected")[1]


def edit_manifest(folder, edit):
    with ZipFile(folder / "recording.zip") as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(members["manifest.json"])
    edit(manifest)
    with ZipFile(folder / "recording.zip", "w") as zipped:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            zipped.writestr(name, data)


@pytest.mark.parametrize("version", [1, 2])
def test_a_saved_folder_gives_the_true_starts(version, true_starts, tmp_path):
    done = run("record", "--work", RECORDINGS / f"work-version{version}", "-o", "profile.yaml", cwd=tmp_path)
    assert "warning" not in done.stderr
    [file] = cfgprob.analyze(SOURCES / "Corrected.java", [tmp_path / "profile.yaml"]).files
    found = {
        place: method.calls * statement.visits
        for method in file.methods
        if not any(name in method.id for name in NOT_COUNTED_EXACTLY)
        for statement in method.statements
        if (place := ("Corrected.java", statement.line, statement.column)) in true_starts
    }
    assert len(found) > 40
    assert found == pytest.approx({place: true_starts[place] for place in found})


def test_counts_of_version_1_that_do_not_fit_their_source_are_left_out(tmp_path):
    folder = shutil.copytree(RECORDINGS / "work-version1", tmp_path / "work")

    def add_a_counter(manifest):
        next(file for file in manifest["files"] if file["path"] == "Corrected.java")["size"] += 1

    edit_manifest(folder, add_a_counter)
    done = run("record", "--work", folder, "-o", "profile.yaml", cwd=tmp_path)
    assert "Corrected.java: its counts are left out" in done.stderr
    assert list(read_methods(tmp_path / "profile.yaml")) == ["Names.neverRun(int)"]


def test_a_folder_of_a_later_version_asks_for_an_upgrade(tmp_path):
    folder = shutil.copytree(RECORDINGS / "work-version2", tmp_path / "work")
    edit_manifest(folder, lambda manifest: manifest.update(version=99))
    assert "upgrade cfgprob" in run("record", "--work", folder, "-o", "profile.yaml", cwd=tmp_path, status=2).stderr
