"""The report's folder is replaced whole, and nothing else is ever touched."""

import zipfile
from pathlib import Path

import pytest

from cfgprob.frontends.problems import InputError
from cfgprob.reports.html.folder import save_report
from tests.tools import cfgprob, write_files

JAVA = "class A { void m() { a(); } }"
INDEX = b'<meta name="generator" content="cfgprob">'
OLD, NEW = [("a.html", b"old"), ("index.html", INDEX + b"old")], [("b.html", b"new"), ("index.html", INDEX + b"new")]


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_stale_pages_go_and_other_links_last(tmp_path):
    write_files(tmp_path, {"src/A.java": JAVA, "src/B.java": JAVA})
    cfgprob("analyze", "src", "--format", "html", "-o", "a/out", cwd=tmp_path)
    kept, stale = sorted(tmp_path.glob("a/out/pages/*.html"))
    (tmp_path / "src/B.java").unlink()
    cfgprob("analyze", "src", "--format", "html", "-o", "a/out", cwd=tmp_path)
    assert (kept.exists(), stale.exists()) == (True, False)
    assert sorted(path.name for path in (tmp_path / "a/out").iterdir()) == ["index.html", "pages"]


def test_no_name_leads_out_of_the_folder(tmp_path):
    names = ["../../Up.java", f"{tmp_path}/Root.java", "..\\..\\Back.java", "index.java", "a/A.java", "a/a.java"]
    names += ["x" * 400 + ".java", "日本.java", "CON.java", "...java"]
    work = write_files(tmp_path / "deep/work", {"Outside.java": JAVA}) / "here"
    work.mkdir()
    with zipfile.ZipFile(work / "in.zip", "w") as archive:
        for name in names:
            archive.writestr(zipfile.ZipInfo(name), JAVA)
    before = contents(tmp_path)
    cfgprob("analyze", "in.zip", "../Outside.java", "--format", "html", "-o", "out", cwd=work)
    assert {name: data for name, data in contents(tmp_path).items() if "here/out" not in name} == before
    assert len({path.name.lower() for path in work.glob("out/pages/*.html")}) == len(names) + 1


def test_a_folder_must_be_named(tmp_path):
    write_files(tmp_path, {"A.java": JAVA})
    assert "name it with -o" in cfgprob("analyze", ".", "--format", "html", cwd=tmp_path, status=2).stderr
    assert "not a folder" in cfgprob("analyze", ".", "--format", "html", "-o", "A.java", cwd=tmp_path, status=2).stderr
    assert contents(tmp_path) == {"A.java": JAVA.encode()}


@pytest.mark.parametrize(
    ("earlier", "foreign"),
    [
        (False, "notes.txt"),
        (False, "index.html"),
        (False, "pages/a.html"),
        (True, "index.html"),
        (True, "pages/mine.html"),
    ],
)
def test_what_is_not_a_report_is_refused_untouched(tmp_path, earlier, foreign):
    if earlier:
        save_report(str(tmp_path), OLD)
    before = contents(write_files(tmp_path, {foreign: "mine"}))
    with pytest.raises(InputError, match="no part of a cfgprob report"):
        save_report(str(tmp_path), NEW)
    assert contents(tmp_path) == before


def test_a_link_in_place_of_the_pages_is_not_followed(tmp_path):
    save_report(str(tmp_path / "other"), OLD)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/pages").symlink_to(tmp_path / "other/pages")
    with pytest.raises(InputError, match="holds pages"):
        save_report(str(tmp_path / "out"), NEW)


def test_files_beside_a_report_stay_and_a_killed_draft_goes(tmp_path):
    save_report(str(write_files(tmp_path, {".nojekyll": "hidden"})), OLD)
    save_report(str(write_files(tmp_path, {"CNAME": "mine", ".cfgprob-0123abcd.tmp/pages/a.html": "half"})), NEW)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".nojekyll", "CNAME", "index.html", "pages"]
    assert (tmp_path / "index.html").read_bytes().endswith(b"new")


def interrupted():
    yield NEW[0]
    raise KeyboardInterrupt


def test_an_interrupted_run_leaves_what_was_there(tmp_path):
    save_report(str(tmp_path / "out"), OLD)
    before = contents(tmp_path)
    for folder in ("out", "new/out"):
        with pytest.raises(KeyboardInterrupt):
            save_report(str(tmp_path / folder), interrupted())
        assert contents(tmp_path) == before


@pytest.mark.parametrize("failing", [0, 1, 2])
def test_a_rename_that_fails_is_undone(tmp_path, monkeypatch, failing):
    save_report(str(tmp_path), OLD)
    before, calls, real = contents(tmp_path), iter(range(9)), Path.replace

    def rename(path, target):
        if next(calls) == failing:
            raise PermissionError(13, "Permission denied")
        return real(path, target)

    monkeypatch.setattr(Path, "rename", rename)
    monkeypatch.setattr(Path, "replace", rename)
    with pytest.raises(InputError, match="cannot be written: Permission denied"):
        save_report(str(tmp_path), NEW)
    assert contents(tmp_path) == before


def test_the_report_leaves_no_copy_of_the_source_in_the_cache(tmp_path):
    write_files(tmp_path, {"A.java": JAVA})
    cfgprob("analyze", "A.java", "--format=html", "-o", "out", cwd=tmp_path, env={"CFGPROB_CACHE_DIR": "cache"})
    assert not (tmp_path / "cache").exists()
    cfgprob("analyze", "A.java", cwd=tmp_path, env={"CFGPROB_CACHE_DIR": "cache"})
    assert (tmp_path / "cache").exists()
