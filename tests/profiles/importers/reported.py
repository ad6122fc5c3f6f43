"""The programs under fixtures/reports, and ways to look at what is made of reports on them."""

import xml.etree.ElementTree as ET
from collections import defaultdict

import pytest

import cfgprob
from tests.tools import FIXTURES

REPORTS = FIXTURES / "reports"
SHAPES = REPORTS / "shapes"
TOOLS = ["clover", "cobertura", "jacoco"]


def analyse(sources, *profiles):
    return cfgprob.analyze([sources], profiles=profiles)


def methods(report):
    return {method.id.partition(".")[2]: method for file in report.files for method in file.methods}


def branch(report, method, when):
    [found] = [each for each in methods(report)[method].branches if each.when == when]
    return found


def statement(report, method, line):
    return next(each for each in methods(report)[method].statements if each.line == line)


def assert_same_numbers(one, other):
    assert methods(one).keys() == methods(other).keys()
    for name, method in methods(one).items():
        twin = methods(other)[name]
        assert method.calls == twin.calls, name
        for each, same in zip(method.statements, twin.statements, strict=True):
            assert (each.reach, each.visits) == pytest.approx((same.reach, same.visits), rel=1e-12), (name, each)
            assert (each.basis, each.unseen_in) == (same.basis, same.unseen_in), (name, each)
        assert [each.basis for each in method.branches] == [each.basis for each in twin.branches], name


def compare_with_clover(report, clover):
    """Checks calls × visits on every line with as many statements as Clover has. Returns how many that is."""
    counts = defaultdict(list)
    for file in ET.parse(clover).iter("file"):
        for line in file.iterfind("line[@type='stmt']"):
            counts[file.get("name"), int(line.get("num"))].append(int(line.get("count")))
    starts = defaultdict(list)
    for file in report.files:
        for method in (each for each in file.methods if each.calls is not None):
            for each in method.statements:
                if each.kind not in ("catch", "assert", "lambda"):
                    place = file.path.rpartition("/")[2], each.line
                    starts[place].append((each.column, method.calls * each.visits))
    compared = 0
    for place, found in starts.items():
        if len(found) == len(counts[place]):
            assert [times for _, times in sorted(found)] == pytest.approx(counts[place], rel=1e-9), place
            compared += len(found)
    return compared
