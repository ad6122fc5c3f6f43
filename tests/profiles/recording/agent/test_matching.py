"""Counts get to the right source, or to none. The expected ones are derived by hand."""

import pytest

from benchmarks.artifacts import fetch
from tests.profiles.recording.agent.programs import SHOP, SIZES, calls_in, compile_project, java, record, run_counted
from tests.profiles.recording.source.running import read_methods
from tests.tools import FIXTURES, need, write_files


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    """The count files of five calls of `Sizes.of`."""
    folder = tmp_path_factory.mktemp("shop")
    run_counted(compile_project(folder, SHOP), f"counts={folder}/counts", "shop.Main", 5)
    return folder / "counts"


def collect_with_edit(folder, counts, before, after):
    assert before in SIZES
    write_files(folder, {**SHOP, "src/shop/Sizes.java": SIZES.replace(before, after)})
    return record(folder, "--counts", counts), read_methods(folder / "profile.yaml")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("n > 2", "n < 2"),
        ("n > 2", "n > 3"),
        ("n > 2", "n > 2 && n < 9"),
        ("n > 2", "isLarge(n)"),
        ('return "large";', 'throw new Error("large");'),
        ('return "small";', 'return "small".trim();'),
    ],
)
def test_an_edited_method_gets_only_its_calls(tmp_path, counts, before, after):
    said, methods = collect_with_edit(tmp_path, counts, before, after)
    assert "only the calls of shop.Sizes.of(int) are counted" in said and "build and record again" in said
    method = methods["shop.Sizes.of(int)"]
    assert (method.calls, method.entries, method.statements, method.listed) == (5, [], [], False)


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ("public class Sizes {", "public class Sizes {\n\n\n\n", "the class has this method at line 4"),
        ("of(int n)", "of(long n)", "the class has no such method"),
        ("static int never()", "static int added() { return 1; } static int never()", "the class has no such method"),
    ],
)
def test_a_class_of_another_version_gets_no_counts(tmp_path, counts, before, after, cause):
    said, methods = collect_with_edit(tmp_path, counts, before, after)
    assert f"no counts for shop.Sizes, as {cause}" in said
    assert list(methods) == ["shop.Main.main(String[])", "shop.back.Refund.of(int)"]


def test_an_edit_that_changes_no_bytecode_does_not_matter(tmp_path, counts):
    said, methods = collect_with_edit(tmp_path, counts, "(n > 2) {", "((n > 1 + 1)) { // large")
    assert "warning" not in said
    assert methods["shop.Sizes.of(int)"].entries[0].counts.true == 2


def test_what_the_bytecode_cannot_tell_is_not_guessed(tmp_path):
    source = """class Job {
        static int up, down;
        static void step() { if (Flags.ON) up++; else down++; }
        public static void main(String[] words) {
            Runnable task = () -> step();
            task.run();
        }
    }"""
    classes = compile_project(tmp_path, {"Job.java": source, "Flags.java": "interface Flags { boolean ON = false; }"})
    write_files(tmp_path, {"Job.java": source.replace("-> step()", "-> stop()")})
    said = record(tmp_path, "--in-place", "--", *java("-cp", classes, "Job"))
    for name in ("Job.step()", "Job.main(String[])$lambda1"):
        assert f"only the calls of {name} are counted" in said
        assert calls_in(tmp_path)[name] == 1
    assert counts_of_tests(tmp_path) == {}


def counts_of_tests(folder):
    methods = read_methods(folder / "profile.yaml").values()
    return {each.when: (each.counts.true, each.counts.false) for it in methods for each in it.entries if each.counts}


def test_lombok_s_code_is_stepped_over(tmp_path):
    need("mvn")
    lombok = fetch("org.projectlombok:lombok:1.18.48")
    source = (FIXTURES / "recording" / "Parcel.java").read_text()
    classes = compile_project(tmp_path, {"Parcel.java": source}, "-cp", lombok, "-processorpath", lombok)
    assert "warning" not in record(tmp_path, "--in-place", "--", *java("-cp", classes, "Parcel"))
    assert counts_of_tests(tmp_path) == {
        "made++ < 2": (2, 8),
        "made > 6": (4, 6),
        "label == null": (1, 7),
        "weight > 6": (3, 7),
        "weight == 4": (1, 9),
        "n < 10": (10, 1),
        "n < 2": (2, 8),
        "n == 5": (1, 9),
    }
    assert calls_in(tmp_path)["Parcel.send(String,String)"] == 10
