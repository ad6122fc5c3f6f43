"""Decides whether the hits in a Cobertura report are counts, or only flags that say that a line ran.

A tool that converts JaCoCo's coverage writes 1 for each line that ran. A tool that merges such reports adds those up,
so a hit then stands for one run of the tests, and not for one run of the line:

                                   counts     two runs' flags, added
    int fee = 2;                     200         2
    if (minutes > 90)                200         2     both outcomes were seen
        fee += 3;                     20         2

No attribute says which it is. Taking counts for flags only loses precision, but taking flags for counts gives wrong
numbers. So hits pass as counts only if something speaks for it. This module judges without the source, and
`cobertura.py` adds what the source shows.
"""

from bisect import bisect_right
from collections.abc import Iterator

from cfgprob.profiles.importers.records import FileRecord, Line

_MANY_RUNS = 10  # Fewer hits than this may well be so many merged reports.
_MANY_METHODS = 30  # If this many methods ran and none shows a loop, that is hardly chance.
_METHODS_PER_LOOP = 100  # Rarer loops than this may just be lines that a converter gave to the wrong method.


def are_counts(files: list[FileRecord], is_signed: bool) -> bool:
    """Judge a whole report. `is_signed` tells whether it names a version of Cobertura, as converters seldom do."""
    most = max((line.hits or 0 for file in files for line in file.lines.values()), default=0)
    if most <= 1:
        return False
    methods = [lines for file in files for lines in _methods_that_ran(file)]
    loops = sum(map(_has_loop, methods))
    if loops and loops * _METHODS_PER_LOOP >= len(methods):
        return True
    if most < _MANY_RUNS:
        return is_signed and not any(_is_flat(lines, most) for lines in methods)
    return is_signed or len(methods) < _MANY_METHODS


def shows_a_loop(file: FileRecord) -> bool:
    """Tell whether one file's own hits prove to be counts."""
    return any(map(_has_loop, _methods_that_ran(file)))


def _methods_that_ran(file: FileRecord) -> Iterator[list[Line]]:
    """Yield the lines of each method that ran, up to where the next one starts."""
    starts = sorted({method.line for method in file.methods if method.line})
    lines: dict[int, list[Line]] = {start: [] for start in starts}
    for number in sorted(file.lines):
        if position := bisect_right(starts, number):
            lines[starts[position - 1]].append(file.lines[number])
    for method in file.methods:
        # The lines after a lambda, an initialiser or a method of an anonymous class belong to the code around it.
        is_nested = method.name.startswith(("lambda$", "<")) or method.owner.rpartition("$")[2][:1].isdigit()
        if method.line and not is_nested and lines[method.line][0].hits:
            yield lines[method.line]


def _has_loop(lines: list[Line]) -> bool:
    """Flags cannot give a test more hits than its method's first line, as every run that got there passed that line."""
    return any(line.taken > 1 and (line.hits or 0) > (lines[0].hits or 0) for line in lines)


def _is_flat(lines: list[Line], runs: int) -> bool:
    """Tell whether each line has a hit for each run, though a test with an arm and code after it went both ways."""
    return all(line.hits == runs for line in lines) and any(line.taken > 1 and not line.untaken for line in lines[:-2])
