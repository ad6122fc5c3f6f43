"""Tree decompositions in the PACE challenge's `.td` format, where bags and vertices count from 1."""

import re

from cfgprob.solver.decomposition import TreeDecomposition
from cfgprob.solver.errors import DecompositionError, FormatError

HEADER = "`s td BAGS LARGEST_BAG VERTICES`"


def write_td(decomposition: TreeDecomposition) -> str:
    bags = decomposition.bags
    size = max((bag[-1] + 1 for bag in bags if bag), default=0)
    lines = [f"s td {len(bags)} {max(map(len, bags))} {size}"]
    lines += [" ".join(["b", str(index), *(str(vertex + 1) for vertex in bag)]) for index, bag in enumerate(bags, 1)]
    lines += [f"{one + 1} {other + 1}" for one, other in decomposition.edges]
    return "\n".join(lines) + "\n"


def read_td(text: str) -> TreeDecomposition:
    lines = [(number, line.split()) for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1)]
    lines = [(number, words) for number, words in lines if words and not words[0].startswith("c")]
    top, header = lines[0] if lines else (1, [])
    if header[:2] != ["s", "td"] or len(header) != 5:
        raise FormatError(top, f"a .td file starts with {HEADER}")
    count, largest, size = _numbers(top, header[2:])
    bags: dict[int, list[int]] = {}
    edges = []
    for number, words in lines[1:]:
        if words[0] == "b" and words[1:]:
            (bag,), members = _indices(number, words[1:2], count, "bag"), _indices(number, words[2:], size, "vertex")
            if bag in bags:
                raise FormatError(number, f"bag {bag + 1} is listed twice")
            if len(set(members)) > largest:
                raise FormatError(number, f"bag {bag + 1} is larger than the {largest} that line {top} states")
            bags[bag] = members
        elif len(words) == 2:
            one, other = _indices(number, words, count, "bag")
            edges.append((one, other))
        else:
            raise FormatError(number, "expected a bag, `b NUMBER VERTEX...`, or a tree edge, `BAG BAG`")
    if len(bags) < count:
        raise FormatError(top, f"bag {min(set(range(len(bags) + 1)) - set(bags)) + 1} of {count} is missing")
    if size > sum(map(len, bags.values())):
        raise FormatError(top, f"the bags hold fewer than the {size} vertices that are stated here")
    try:
        decomposition = TreeDecomposition([bags[bag] for bag in range(count)], edges)
        decomposition.validate(size, [], [])
    except DecompositionError as error:
        raise FormatError(top, count_from_one(str(error))) from None
    return decomposition


def count_from_one(message: str) -> str:
    """A message about a decomposition, with its bags and vertices numbered as in the file."""
    named = r"\b(?:vertex \d+|bag \d+|bags \d+ and \d+)"
    return re.sub(named, lambda name: re.sub(r"\d+", lambda number: str(int(number[0]) + 1), name[0]), message)


def _numbers(line: int, words: list[str]) -> list[int]:
    for word in words:
        if not word.isdecimal() or len(word) > 18:
            raise FormatError(line, f"expected a whole number, not {word!r}")
    return [int(word) for word in words]


def _indices(line: int, words: list[str], count: int, noun: str) -> list[int]:
    numbers = _numbers(line, words)
    for number in numbers:
        if not 1 <= number <= count:
            raise FormatError(line, f"{noun} {number} is out of range: they run from 1 to {count}")
    return [number - 1 for number in numbers]
