"""Reads and writes tree decompositions in the `.td` format of the PACE challenge.

The file counts bags and vertices from 1, whereas the lists that come in and go out here count from 0.
`cfgprob.solver.decomposition` explains what a tree decomposition is, and checks that a file's bags form one.

    c A comment.
    s td 2 2 3      There are 2 bags, the largest holds 2 vertices, and the graph has 3 vertices.
    b 1 1 2         Bag 1 holds the vertices 1 and 2.
    b 2 2 3
    1 2             The tree has an edge between bags 1 and 2.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cfgprob.solver.errors import FormatError

HEADER = "`s td BAGS LARGEST_BAG VERTICES`"
MOST_DIGITS = 18  # A longer whole number counts nothing that fits in memory, and may not fit in 64 bits.


class TdFile(NamedTuple):
    """The content of a `.td` file."""

    bags: list[list[int]]  # the vertices in each bag
    edges: list[tuple[int, int]]  # the pairs of bags that the tree joins
    size: int  # the number of vertices that the header states
    header_line: int


def write_td(bags: Sequence[Sequence[int]], edges: Sequence[tuple[int, int]]) -> str:
    """Return the text of a `.td` file. There must be at least one bag, and each must be in ascending order."""
    size = max((bag[-1] + 1 for bag in bags if bag), default=0)
    lines = [f"s td {len(bags)} {max(map(len, bags))} {size}"]
    for number, bag in enumerate(bags, 1):
        members = [str(vertex + 1) for vertex in bag]
        lines.append(" ".join(["b", str(number), *members]))
    lines += [f"{one + 1} {other + 1}" for one, other in edges]
    return "\n".join(lines) + "\n"


def read_td(text: str) -> TdFile:
    """Parse a `.td` file, and check it against the counts in its header."""
    lines = _split_lines(text)
    header_line, header = lines[0] if lines else (1, [])
    if header[:2] != ["s", "td"] or len(header) != 5:
        raise FormatError(header_line, f"a .td file starts with {HEADER}")
    bag_count, largest, size = _read_numbers(header_line, header[2:])

    bags: dict[int, list[int]] = {}
    edges = []
    for line, words in lines[1:]:
        if words[0] == "b" and len(words) > 1:
            [bag] = _read_indices(line, words[1:2], bag_count, "bag")
            members = _read_indices(line, words[2:], size, "vertex")
            if bag in bags:
                raise FormatError(line, f"bag {bag + 1} is listed twice")
            if len(set(members)) > largest:
                raise FormatError(line, f"bag {bag + 1} is larger than the {largest} that line {header_line} states")
            bags[bag] = members
        elif len(words) == 2:
            one, other = _read_indices(line, words, bag_count, "bag")
            edges.append((one, other))
        else:
            raise FormatError(line, "expected a bag, `b NUMBER VERTEX...`, or a tree edge, `BAG BAG`")

    if len(bags) < bag_count:
        missing = next(bag for bag in range(bag_count) if bag not in bags)
        raise FormatError(header_line, f"bag {missing + 1} of {bag_count} is missing")
    if size > sum(map(len, bags.values())):  # Refused here, before an array of an absurd size is made.
        raise FormatError(header_line, f"the bags hold fewer than the {size} vertices that are stated here")
    return TdFile([bags[bag] for bag in range(bag_count)], edges, size, header_line)


def count_from_one(message: str) -> str:
    """Renumber the bags and vertices in an error message as a file numbers them: "bag 0" becomes "bag 1"."""

    def renumber(phrase: re.Match[str]) -> str:
        return re.sub(r"\d+", lambda number: str(int(number[0]) + 1), phrase[0])

    return re.sub(r"\b(?:vertex \d+|bag \d+|bags \d+ and \d+)", renumber, message)


def _split_lines(text: str) -> list[tuple[int, list[str]]]:
    """Return the number and the words of each line that is neither blank nor a comment."""
    lines = []
    for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
        words = line.split()
        if words and not words[0].startswith("c"):
            lines.append((number, words))
    return lines


def _read_numbers(line: int, words: list[str]) -> list[int]:
    for word in words:
        if not word.isdecimal() or len(word) > MOST_DIGITS:
            raise FormatError(line, f"expected a whole number, not {word!r}")
    return [int(word) for word in words]


def _read_indices(line: int, words: list[str], count: int, noun: str) -> list[int]:
    """Read numbers from 1 to `count`, and return them counted from 0."""
    numbers = _read_numbers(line, words)
    for number in numbers:
        if not 1 <= number <= count:
            raise FormatError(line, f"{noun} {number} is out of range: they run from 1 to {count}")
    return [number - 1 for number in numbers]
