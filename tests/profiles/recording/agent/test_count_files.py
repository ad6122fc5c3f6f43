"""`cfgprob record --counts`, with count files from real JVMs."""

import json
import shutil
import subprocess
import tracemalloc

import pytest

from cfgprob.profiles.recording.agent.sources import ChosenSources
from cfgprob.profiles.recording.agent.totals import Totals
from cfgprob.profiles.recording.choice import Choice
from tests.profiles.recording.agent.programs import (
    SHOP,
    SIZES,
    calls_in,
    compile_project,
    java,
    record,
    run_counted,
    sizes_in,
)
from tests.tools import cfgprob, need, need_agent, write_files


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    return compile_project(tmp_path_factory.mktemp("build"), SHOP)


@pytest.fixture(scope="module")
def counted(classes):
    """The text of a count file with five calls, of which two are large."""
    run_counted(classes, f"counts={classes.parent / 'counts'}", "shop.Main", 5)
    [file] = (classes.parent / "counts").iterdir()
    return file.read_text()


@pytest.fixture
def project(tmp_path):
    return write_files(tmp_path, SHOP)


def with_first_line(text, **fields):
    first, _, rest = text.partition("\n")
    return json.dumps(json.loads(first) | fields, separators=(",", ":")) + "\n" + rest


def test_a_renamed_jar_counts_a_jar_on_a_server_that_has_nothing_else(project, classes, tmp_path_factory):
    server = tmp_path_factory.mktemp("server")
    shutil.copy(cfgprob("agent").stdout.removesuffix("\n"), server / "agent.jar")
    subprocess.run([need("jar"), "cfe", server / "app.jar", "shop.Main", "-C", classes, "."], check=True)
    for calls in (5, 7):
        subprocess.run(java("-javaagent:agent.jar=counts=counts", "-jar", "app.jar", calls), cwd=server, check=True)
    said = record(project, "--counts", server / "counts")
    assert "2 JVMs" in said and "warning" not in said
    assert sizes_in(project) == (12, 6)
    assert calls_in(project)["shop.back.Refund.of(int)"] == 0


def test_an_excluded_class_is_unknown_and_not_zero(project, classes):
    run_counted(classes, f"counts={project / 'counts'},include=shop.*,exclude=shop.Sizes", "shop.Main", 5)
    assert "src/shop/Sizes.java: the classes of this file were not in sight" in record(project, "--counts", "counts")
    assert calls_in(project) == {"shop.Main.main(String[])": 1, "shop.back.Refund.of(int)": 0}


def test_a_jvm_that_counted_none_of_the_sources_leads_to_the_option(project, classes):
    run_counted(classes, f"counts={project / 'counts'},include=other.*", "shop.Main", 5)
    assert "counts=DIR,include=shop.*" in record(project, "--counts", "counts", status=2)


def test_the_agent_given_twice_counts_once(project, classes):
    twice = [f"-javaagent:{need_agent()}=counts={project / folder}" for folder in ("one", "two")]
    subprocess.run(java(*twice, "-cp", classes, "shop.Main", 5), check=True)
    for folders in (["one"], ["two"], ["one", "two"]):
        record(project, *(f"--counts={folder}" for folder in folders))
        assert sizes_in(project) == (5, 2)


def test_a_class_of_other_sources_gets_a_warning_and_no_zeros(project, counted):
    edited = SIZES.replace("if (n > 2)", "if (n > 2 && n < 9)")
    write_files(project, {"a.counts": counted, "src/shop/Sizes.java": edited})
    assert "warning: src/shop/Sizes.java" in record(project, "--counts", "a.counts")
    calls = calls_in(project)
    assert calls["shop.Main.main(String[])"] == 1
    assert "shop.Sizes.Unloaded.size()" not in calls
    assert "n > 2" not in (project / "profile.yaml").read_text()


def test_two_builds_of_a_class_add_up_where_both_match(project, counted, tmp_path_factory):
    other = compile_project(tmp_path_factory.mktemp("other"), SHOP, "--release", "8")
    run_counted(other, f"counts={project / 'counts'}", "shop.Main", 7)
    record(write_files(project, {"counts/first.counts": counted}), "--counts", "counts")
    assert sizes_in(project) == (12, 6)


def test_of_the_copies_of_one_jvms_file_the_latest_sound_one_counts(project, classes, counted):
    run_counted(classes, f"counts={project / 'later'}", "shop.Main", 7)
    [later] = (project / "later").iterdir()
    copies = {
        "counts/z.counts": with_first_line(counted, recording="one", serial=9),
        "counts/m.counts": with_first_line(later.read_text(), recording="one", serial=10),
        "counts/a.counts": with_first_line(counted, recording="one", serial=11)[:-20],
    }
    assert "a.counts" in record(write_files(project, copies), "--counts", "counts")
    assert sizes_in(project) == (7, 4)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "", "is cut short"),
        (lambda text: text[:20], "is cut short"),
        (lambda text: text[: len(text) // 2], "is cut short"),
        (lambda text: text[: text.index('{"end"')], "is cut short"),
        (lambda text: text.replace('"counters":[[', '"counters":[[1,1,1,1,1,1],['), "is damaged"),
        (lambda text: text.replace('"counts":"', '"counts":"0'), "is damaged"),
        (lambda text: text.replace('"to":1', '"to":99').replace(':"', ':"0', 4).replace('"0cfg', '"cfg'), "is damaged"),
        (lambda text: text + text, "goes on after its last line"),
        (lambda text: with_first_line(text, version=2), "upgrade cfgprob"),
        (lambda text: "cfgprob counts 1\nend\n", "with the `--work DIR` of that build"),
        (lambda text: b"\x1f\x8b\x08\xff", "is no count file"),
    ],
)
def test_a_bad_file_is_named_and_loses_nothing_else(project, counted, spoil, cause):
    files = {"counts/good.counts": counted, "counts/bad.counts": spoil(with_first_line(counted, recording="bad"))}
    [warning] = [
        line for line in record(write_files(project, files), "--counts", "counts").splitlines() if "bad" in line
    ]
    assert warning.startswith("warning: counts/bad.counts:") and cause in warning
    assert sizes_in(project) == (5, 2)


def test_a_bad_file_alone_writes_no_profile(project, counted):
    said = record(write_files(project, {"a.counts": counted[:-20]}), "--counts", "a.counts", status=2)
    assert "is cut short" in said and "profile.yaml is not written" in said


def test_a_thousand_files_are_added_up_without_being_kept(project, counted):
    padding = f'{{"unknown":"{"x" * 20_000}"}}\n'  # A later release may add lines like this.
    text = counted.replace('{"end"', padding + '{"end"')
    write_files(project, {f"counts/{n}.counts": with_first_line(text, recording=str(n)) for n in range(1000)})
    sources = ChosenSources(project, Choice(list(SHOP)))
    tracemalloc.start()
    try:
        Totals(sources, [project / "counts"])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1000 * 1500  # A file's name and first line are kept. Its decoded shapes alone would take more.
    record(project, "--counts", "counts")
    assert sizes_in(project) == (5000, 2000)
