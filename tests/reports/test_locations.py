"""A finding has git's name for its file, however the command was led to that file."""

import json

import pytest

from cfgprob.reports.findings.locations import in_repository
from tests.repositories import commit
from tests.tools import cfgprob, write_files

RARE = "class Rare {\n    int one() {\n        return 1; // cfgprob: reach < 1%\n    }\n}\n"


@pytest.fixture
def real(tmp_path):
    files = {"app/src/Rare.java": RARE, "app/src/gen/Rare.java": RARE, "app/cfgprob.yaml": "exclude: [/src/gen]"}
    real = commit(tmp_path / "real", files)
    (tmp_path / "link").symlink_to("real")
    (tmp_path / "sources").symlink_to("real/app/src")
    (real / "alias").symlink_to("app/src")
    (real / "shared").symlink_to(write_files(tmp_path / "outside", {"Rare.java": RARE}))
    return real


@pytest.mark.parametrize(
    ("here", "path", "expected"),
    [
        ("real", "{top}/link/app/src/Rare.java", "app/src/Rare.java"),
        ("real/app", "{top}/sources/Rare.java", "app/src/Rare.java"),
        ("real", "alias/Rare.java", "app/src/Rare.java"),
        ("real/app", "{top}/link/shared/Rare.java", "shared/Rare.java"),
        ("real", "../outside/Rare.java", "{top}/outside/Rare.java"),
        (".", "link/app/src/Rare.java", "app/src/Rare.java"),
        (".", "outside/Rare.java", "outside/Rare.java"),
    ],
)
@pytest.mark.parametrize("has_git", [True, False])
def test_paths_start_at_the_root(real, tmp_path, monkeypatch, here, path, expected, has_git):
    monkeypatch.chdir(tmp_path / here)
    if not has_git:
        monkeypatch.setenv("PATH", str(tmp_path / "absent"))
    assert in_repository(path.format(top=tmp_path)) == expected.format(top=tmp_path)


def test_every_format_is_the_same_through_a_link(real, tmp_path):
    def check(path, name):
        also = [f"--also={form}={tmp_path}/{name}.{form}" for form in ("json", "sarif", "github", "gitlab", "markdown")]
        text = cfgprob("check", path, *also, cwd=real / "app", status=1).stdout
        return {"text": text, **{file.suffix: file.read_text("utf-8") for file in tmp_path.glob(f"{name}.*")}}

    linked = check(tmp_path / "link/app/src", "linked")
    assert linked == check("src", "plain")
    assert [each["location"]["path"] for each in json.loads(linked[".gitlab"])] == ["app/src/Rare.java"]
