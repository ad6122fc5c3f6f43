"""Results are the same with and without the cache, and whoever does the work."""

import multiprocessing
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import cfgprob
from cfgprob.analysis.statements.results import DescribeFiles
from cfgprob.api import project_of
from cfgprob.engine import runner
from cfgprob.engine.cache import Cache
from cfgprob.engine.question import Outcome
from tests.tools import COMMAND, EXAMPLE, FIXTURES, environment, write_files

FILES = {
    "src/p/Use.java": """package p;
        class Use { void m() { try { if (x) throw new Late(); } catch (java.io.IOException e) { } } }""",
    "src/p/Late.java": "package p; class Late extends Base { }",
    "src/p/Base.java": "package p; class Base extends java.io.IOException { }",
    "src/Broken.java": "class Broken { void m() { int = ; } void n() { while (true) a(); } }",
    "p.yaml": "exceptions: listed\nmethods: {p.Use.m: {branches: [{when: x, probability: 25%}]}, p.Use.gone: {}}",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CFGPROB_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return write_files(tmp_path, FILES)


@pytest.fixture
def analysed(monkeypatch):
    """The names of the files that are really analysed."""
    names, real = [], DescribeFiles.answer

    def answer(self, files):
        names.extend(file.flows.source.path.rpartition("/")[2] for file in files)
        return real(self, files)

    monkeypatch.setattr(DescribeFiles, "answer", answer)
    return names


def run(cached=True, question=None, **settings):
    found = runner.Run(project_of("src", "p.yaml", **settings), question or DescribeFiles(), cached=cached)
    return list(found), found.problems


def catch_reach(result):
    return result[0][-1].methods[0].statements[-1].reach


def entries(folder):
    return [path for path in (folder / "cache").rglob("*") if path.is_file()]


def test_an_unchanged_rerun_analyses_nothing_and_says_the_same(folder, analysed):
    expected = run(cached=False)
    assert (entries(folder), len(expected[1])) == ([], 2)
    assert run() == expected
    analysed.clear()
    assert (run(), analysed) == (expected, [])


@pytest.mark.parametrize(
    ("path", "old", "new", "reach"),
    [
        ("src/p/Use.java", "if (x)", "if (!x)", 0.75),
        ("p.yaml", "25%", "10%", 0.1),
        ("src/p/Base.java", "java.io.IOException", "Error", 0),
    ],
)
def test_a_change_to_anything_that_matters_is_seen(folder, analysed, path, old, new, reach):
    assert catch_reach(run()) == 0.25
    write_files(folder, {path: FILES[path].replace(old, new)})
    analysed.clear()
    assert catch_reach(run()) == reach
    assert ("Broken.java" in analysed) == (path == "p.yaml")


def test_a_supertype_that_appears_later_is_seen(folder):
    (folder / "src/p/Base.java").unlink()
    assert 0 < catch_reach(run()) < 0.25
    write_files(folder, FILES)
    assert catch_reach(run()) == 0.25


@pytest.mark.parametrize(
    "other", [{"smoothing": 1.0}, {"encoding": "latin-1"}, {"question": DescribeFiles(bounds=True)}]
)
def test_other_settings_have_other_entries(folder, analysed, other):
    run()
    run(**other)
    assert len(analysed) == 8


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-3], lambda data: data.replace(b"\x3f\xd0", b"\x3f\xe0")]
)
def test_a_damaged_entry_is_only_a_miss(folder, analysed, damage):
    expected = run()
    for path in entries(folder):
        path.write_bytes(damage(path.read_bytes()))
    assert run() == expected
    assert analysed.count("Use.java") == 2


def test_a_cache_that_cannot_be_written_is_only_a_miss(folder):
    (folder / "cache").write_text("a file in the way")
    assert run() == run(cached=False)


def test_the_cache_keeps_to_its_size_and_drops_only_its_own_oldest(folder):
    write_files(folder, {"cache/0/notes.txt": "mine"})
    cache = Cache(folder / "cache", project_of("src", ()), DescribeFiles(), most_bytes=1 << 20)
    names = [f"{number:040x}"[::-1] for number in range(2000)]
    for name in names:
        cache.store(name, Outcome([], 0, [cfgprob.Problem("x" * 3000, None, "")], [], {}))
    cache.close()
    assert 100 < len(entries(folder)) < 256
    assert (cache.load(names[0]), bool(cache.load(names[-1]))) == (None, True)
    assert (folder / "cache/0/notes.txt").exists()


def test_runs_can_share_the_cache_at_once(folder):
    command = [*COMMAND, "analyze", FIXTURES / "answers", "--format", "json"]
    runs = [subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE) for _ in range(3)]
    outputs = {each.communicate()[0] for each in runs} | {subprocess.check_output(command, env=environment())}
    assert outputs == {subprocess.check_output([*command, "--no-cache"], env=environment())}
    assert entries(folder)


def check_executor(executor, monkeypatch):
    arguments = ["src", EXAMPLE, FIXTURES / "answers"], ["p.yaml", EXAMPLE / "profile.yaml"]
    expected = cfgprob.analyze(*arguments)
    monkeypatch.setattr(runner, "BATCH_BYTES", 1)
    assert cfgprob.analyze(*arguments, executor=executor) == expected
    assert expected.files[3].methods[0].statements[-1].reach == 0.25


def test_threads_give_the_same(folder, monkeypatch):
    with ThreadPoolExecutor(3) as executor:
        check_executor(executor, monkeypatch)


def test_processes_that_are_not_forked_give_the_same(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        check_executor(executor, monkeypatch)


def test_a_dask_cluster_gives_the_same(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        check_executor(client.get_executor(), monkeypatch)


def test_our_own_pool_needs_no_fork(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    monkeypatch.setattr(runner, "BATCH_BYTES", 1)
    spawn = multiprocessing.get_context("spawn")
    monkeypatch.setattr(multiprocessing, "get_context", lambda *_: spawn)
    assert cfgprob.analyze("src", "p.yaml", jobs=2) == cfgprob.analyze("src", "p.yaml")
