"""Each region points at a word of a small text. The positions were counted by hand."""

import pytest

from cfgprob.analysis.ranking.regions import Text, read_position_rules, read_region
from cfgprob.project.files import JavaFile

TEXT = 'é\r\n\tsay("🚗"); stop();\rold\u2028new\nend'
STOP = (2, 12)
UTF16 = {"columnKind": "utf16CodeUnits"}


def position(region, run=None, tool="Lint", encoding="utf-8"):
    data = TEXT.encode(encoding)
    text = Text(JavaFile("A.java", "A.java", None, len(data), data), None)
    return text.position_of(read_region(region), read_position_rules(run or {}, tool))


@pytest.mark.parametrize(
    ("tool", "run", "column"),
    [
        ("Lint", {}, 12),
        ("Lint", UTF16, 13),
        ("PMD", {}, 13),
        ("PMD", {"columnKind": "unicodeCodePoints"}, 12),
        ("Checkstyle", {}, 19),
        ("Checkstyle", UTF16, 13),
    ],
)
def test_columns_are_read_as_the_tool_counts(tool, run, column):
    assert position({"startLine": 2, "startColumn": column}, run, tool) == STOP


@pytest.mark.parametrize(("encoding", "byte"), [("utf-8", 18), ("utf-8-sig", 21), ("utf-16", 32)])
def test_a_byte_order_mark_counts_as_bytes_but_not_as_a_character(encoding, byte):
    assert position({"byteOffset": byte}, encoding=encoding) == STOP
    assert position({"charOffset": 14}, encoding=encoding) == STOP
    assert position({"charOffset": 15}, UTF16, encoding=encoding) == STOP


def test_an_offset_may_be_zero_unknown_or_too_large():
    assert position({"charOffset": 0}) == (1, 1)
    assert position({"charOffset": -1, "byteOffset": 18}) == STOP
    assert position({"charOffset": 99}) is None
    assert position({"byteOffset": 99}) is None


def test_lines_end_where_the_run_says():
    assert position({"startLine": 3}) == (4, None)  # By default, a lone CR ends no line.
    assert position({"startLine": 3}, tool="SpotBugs") == (3, None)
    assert position({"startLine": 4}, {"newlineSequences": ["\r\n", "\r", "\n", "\u2028"]}) == (3, 5)
    assert position({"startLine": 2, "startColumn": 12}, {"newlineSequences": ["\r\n", "\r"]}) == STOP
