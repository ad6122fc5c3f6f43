"""Calls × visits is how often each statement really started, by counters that are not the recorder's."""

import re
import shutil
from pathlib import Path

import pytest

import cfgprob
from cfgprob.frontends.java import JavaSource, read_java
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from tests.oracles.generator import generate
from tests.profiles.recording.source.running import COMPILE, JAVA, read_methods, record
from tests.profiles.recording.source.starts import count_starts
from tests.tools import FIXTURES, ROOT, need_jdk, write_files
from tests.tools import cfgprob as run

TRICKY = FIXTURES / "recording" / "tricky"


def analyse(source, *profiles):
    report = cfgprob.analyze(source, profiles)
    assert not report.problems
    return {
        (Path(file.path).name, each.line, each.column): (method, each)
        for file in report.files
        for method in file.methods
        for each in method.statements
    }


def assert_starts(found, expected):
    starts = {place: found[place][0].calls * found[place][1].visits for place in expected}
    assert starts == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert {found[place][1].basis for place, count in expected.items() if count} <= {"structure", "profile"}


def test_the_sample(tmp_path):
    sources = shutil.copytree(ROOT / "samples" / "shop" / "src" / "main" / "java", tmp_path / "shop")
    output, expected = count_starts(sources, tmp_path / "plain", "shop.Main 3000")
    assert record(sources, f"{COMPILE} && {JAVA} -cp out shop.Main 3000").stdout == output
    assert len(expected) > 80
    assert_starts(analyse(sources, sources / "profile.yaml"), expected)


def test_tricky_code_alone_and_added_to_a_short_run_without_asserts(tmp_path):
    sources = shutil.copytree(TRICKY, tmp_path / "src" / "tricky").parent
    output, long = count_starts(sources, tmp_path / "plain", "-ea tricky.Tricky 400")
    _, short = count_starts(sources, tmp_path / "plain", "-da tricky.Tricky 5")
    strict = COMPILE.replace(" -d ", " -Xlint:all -Werror -d ")
    assert record(sources, f"{strict} && {JAVA} -cp out -ea tricky.Tricky 400", output="long.yaml").stdout == output
    record(sources, f"{COMPILE} && {JAVA} -cp out -da tricky.Tricky 5", output="short.yaml")
    profiles = sources / "long.yaml", sources / "short.yaml"
    assert_starts(analyse(sources, profiles[0]), long)
    assert_starts(analyse(sources, *profiles), {place: long[place] + short[place] for place in long})
    run("profile", "merge", *profiles, "--weights", "0.3,7", "-o", sources / "both.yaml")
    expected = {place: 0.3 * long[place] + 7 * short[place] for place in long}
    assert_starts(analyse(sources, sources / "both.yaml"), expected)


def test_derived_outcomes_and_tight_loops_that_throw_or_jump(tmp_path):
    sources = write_files(tmp_path / "src", {"Hot.java": (FIXTURES / "recording" / "Hot.java").read_text()})
    output, expected = count_starts(sources, tmp_path / "plain", "Hot")
    assert record(sources, f"{COMPILE} && {JAVA} -cp out Hot", "--work", tmp_path / "work").stdout == output
    assert (tmp_path / "work" / "project" / "src" / "Hot.java").read_text().count("long $n$") == 3  # tight loops
    assert_starts(analyse(sources, sources / "profile.yaml"), expected)
    assert [
        read_methods(sources / "profile.yaml")[each].calls for each in ("Hot.width(int[][])", "Hot.small(Integer)")
    ] == [600, 600]


@pytest.mark.parametrize(("seed", "depth"), [(1, 2)])
def test_generated_programs(tmp_path, seed, depth):
    need_jdk()
    program = generate(seed, methods=60, depth=depth)
    truth = program.count(tmp_path / "probed", 200)
    source, profile = program.write(tmp_path / "plain"), tmp_path / "plain" / "profile.yaml"
    script = f"{COMPILE} && {JAVA} -ea -cp out coins.Coins generated.Generated 200"
    record(tmp_path / "plain", script, "--include", "generated")
    found, (exempt, openings) = analyse(source, profile), survey(program.source, read_methods(profile))
    kept = {
        (source.name, *place[1:]): count
        for place, count in truth.items()
        if place.method not in exempt and found[source.name, *place[1:]][0].calls is not None
    }
    assert len(kept) > 300
    assert_starts(found, {place: count.starts for place, count in kept.items()})
    reached = {place: count.reached for place, count in kept.items() if place[1:] in openings}
    assert reached
    assert {place: found[place][0].calls * found[place][1].reach for place in reached} == pytest.approx(reached)


def survey(text, recorded):
    """The methods with a `finally` or `close` that branches or throws; and where top-level loops' bodies start."""
    source, exempt, openings = JavaSource("Generated.java", text), set(), set()
    file = read_java(source)
    nodes = site_nodes(file).nodes
    for flow in file.flows:
        if any(entry.when.endswith(".close()") for entry in getattr(recorded.get(flow.id), "entries", ())):
            exempt.add(flow.id)
        for statement, following in zip(flow.statements, [*flow.statements[1:], None], strict=True):
            last = nodes[statement].named_children[-1] if statement.kind == "try" else None
            if last and last.type == "finally_clause":
                branches = any(last.start_byte < each.start < last.end_byte for each in flow.branches)
                exempt.update([flow.id] if branches or re.search(rb"attempt|open\(|make\(", last.text) else [])
            elif statement.kind in ("while", "for", "foreach", "do") and nodes[statement].parent.parent == nodes[flow]:
                body = nodes[statement].child_by_field_name("body")
                if body and following and body.named_children[:1] == [nodes[following]]:
                    openings.add(source.locate(following.start))
    return exempt, openings
