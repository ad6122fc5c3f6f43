"""Turns a tool's lines, columns and offsets into ours.

We end lines as Java does, and give each character one column. Tools count in other ways. In the line

    <tab>say("🚗"); stop();

`stop` is at column 12 for us. For PMD it is at 13, because the emoji takes two UTF-16 units. For Checkstyle it is at
19, because the tab moves on to column 9. A finding may also give no line, but an offset from the start of the file.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from cfgprob.analysis.ranking.members import Json, member, read_index
from cfgprob.frontends.decoding import decode, detect_encoding
from cfgprob.project.files import JavaFile

_SARIF_NEWLINES = ("\r\n", "\n")  # what ends a line, unless the run says otherwise (3.14.20)
_JAVA_NEWLINES = ("\r\n", "\n", "\r")
_TAB_WIDTHS = (8, 4, 2, 1, 3)  # Checkstyle's default comes first, and wins a tie.
_LAST_IN_ONE_UNIT = "\uffff"  # UTF-16 needs two units for any later character.


class Position(NamedTuple):
    """Where a finding is in its file, as we count."""

    line: int
    column: int | None  # None if the tool gives none


class Region(NamedTuple):
    """Where a finding starts, as its tool counts. Whatever the tool does not give is None."""

    line: int | None
    column: int | None
    char_offset: int | None  # from 0, not counting a byte order mark
    byte_offset: int | None  # from 0

    @property
    def has_start(self) -> bool:
        """Whether it names a place. A finding about a whole file does not."""
        return any(each is not None for each in (self.line, self.char_offset, self.byte_offset))


class PositionRules(NamedTuple):
    """How a tool counts lines and columns."""

    newlines: tuple[str, ...] = _SARIF_NEWLINES  # what ends a line; the first that fits is taken
    in_utf16: bool = False  # columns and offsets count UTF-16 units, and not characters
    tab_width: int = 1  # a tab fills the columns up to the next multiple of this


# These tools do not say how they count. The values were read off their output.
_HABITS = {
    "checkstyle": PositionRules(_JAVA_NEWLINES, tab_width=_TAB_WIDTHS[0]),
    "pmd": PositionRules(_JAVA_NEWLINES, in_utf16=True),
    "spotbugs": PositionRules(_JAVA_NEWLINES),
}


def read_region(region: Json) -> Region:
    line = read_index(region, "startLine") or None  # Lines and columns count from 1, so some tools write 0 for none.
    column = read_index(region, "startColumn") or None
    return Region(line, column, read_index(region, "charOffset"), read_index(region, "byteOffset"))


def read_position_rules(run: Json, tool_name: str) -> PositionRules:
    """Return how a run counts. What it says itself overrules what is known of its tool."""
    rules = _HABITS.get(tool_name.lower(), PositionRules())
    if column_kind := member(run, "columnKind", str):  # Under either kind, a tab is one column (3.14.27).
        rules = PositionRules(rules.newlines, in_utf16=column_kind == "utf16CodeUnits")
    if newlines := member(run, "newlineSequences", list):
        if not all(each and isinstance(each, str) for each in newlines):
            raise ValueError("`newlineSequences` holds something other than characters that end a line")
        rules = rules._replace(newlines=tuple(newlines))
    return rules


class Text:
    """The text of one source file. Making it raises `InputError` if the file cannot be read."""

    def __init__(self, file: JavaFile, encoding: str | None) -> None:
        self._data = file.read_bytes()
        self._encoding = detect_encoding(self._data, encoding)
        self._text = decode(self._data, file.path, encoding)
        self._line_starts: dict[tuple[str, ...], list[int]] = {}  # for each way of ending lines

    def position_of(self, region: Region, rules: PositionRules) -> Position | None:
        """Return where a region starts, or None if it does not say, or if its offset is past the end of the file."""
        index = self._find_index(region, rules)
        if index is None:
            # A line that the tool does not count may be one of ours: Java also ends a line at a lone CR.
            return Position(region.line, region.column) if region.line else None
        starts = self._find_line_starts(_JAVA_NEWLINES)
        line = bisect_right(starts, index)
        column = index - starts[line - 1] + 1
        if region.line and region.column is None and column == 1:  # The finding is about the whole line.
            return Position(line, None)
        return Position(line, column)

    def starts_a_word(self, region: Region, rules: PositionRules) -> bool:
        """Tell whether a region starts at a sign or at the first letter of a word, as most findings do."""
        index = self._find_index(region, rules)
        if index is None or index >= len(self._text) or self._text[index].isspace():
            return False
        return index == 0 or not self._text[index - 1 : index + 1].isalnum()

    def _find_index(self, region: Region, rules: PositionRules) -> int | None:
        """Return how many characters come before a region, or None if it is not in the file."""
        if region.line:
            starts = self._find_line_starts(rules.newlines)
            if region.line > len(starts):
                return None
            start = starts[region.line - 1]
            end = starts[region.line] if region.line < len(starts) else len(self._text)
            line = self._text[start:end].rstrip("\r\n")
            return start + _count_characters(line, (region.column or 1) - 1, rules)
        if region.char_offset is not None:
            index = _count_characters(self._text, region.char_offset, rules._replace(tab_width=1))
        elif region.byte_offset is not None:
            index = len(self._data[: region.byte_offset].decode(self._encoding, "ignore"))
        else:
            return None
        return index if index < len(self._text) else None

    def _find_line_starts(self, newlines: tuple[str, ...]) -> list[int]:
        if newlines not in self._line_starts:
            ends = re.finditer("|".join(map(re.escape, newlines)), self._text)
            self._line_starts[newlines] = [0, *(end.end() for end in ends)]
        return self._line_starts[newlines]


def _count_characters(text: str, units: int, rules: PositionRules) -> int:
    """Return how many characters of a text fit into so many of a tool's columns."""
    if rules.tab_width == 1 and (text.isascii() or not rules.in_utf16):
        return min(units, len(text))
    used = 0
    for index, character in enumerate(text):
        if character == "\t":
            used += rules.tab_width - used % rules.tab_width
        elif rules.in_utf16 and character > _LAST_IN_ONE_UNIT:
            used += 2
        else:
            used += 1
        if used > units:
            return index
    return len(text)


def fit_tab_width(rules: PositionRules, findings: Iterable[tuple[Text, Region]]) -> PositionRules:
    """Return a run's rules, with the width of a tab that fits its findings best.

    Checkstyle's users can set `tabWidth`, and its log does not give the value. So it is guessed: under a wrong width,
    columns fall into the indentation, into the middle of words, or past the end of the line.
    """
    if rules.tab_width == 1:  # This tool gives a tab one column, like any other character.
        return rules
    with_columns = [(text, region) for text, region in findings if region.column]
    candidates = [rules._replace(tab_width=width) for width in _TAB_WIDTHS]
    return max(candidates, key=lambda each: sum(text.starts_a_word(region, each) for text, region in with_columns))
