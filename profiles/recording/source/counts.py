"""Count files. Each JVM writes one, whole, with a line for each source file that has run in it.

cfgprob counts 1
5f1d3a0c9b7e2a41 1:12 4:3      the file's key, then counter:count for those that are not zero
end
"""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from cfgprob.frontends.problems import InputError, Problem

HEADER = "cfgprob counts 1"
_LINE = re.compile(r"[0-9a-f]{16}(?: \d{1,9}:\d{1,19})*").fullmatch


def find_count_files(paths: Iterable[Path]) -> list[Path]:
    """Of two copies of one JVM's file only the later is kept, as it holds all that the earlier does."""
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InputError(str(path), None, "there is no such count file or folder: check the path")
        found += sorted(path.rglob("*.counts")) if path.is_dir() else [path]
    latest = {each.name: each for each in sorted(found, key=lambda each: (each.stat().st_size, each.stat().st_mtime))}
    return sorted(latest.values())


def add_up(files: Iterable[Path], sizes: dict[str, int]) -> tuple[dict[str, Counter[int]], list[Problem]]:
    """`sizes` says how many counters each known source has. The sums are by key too."""
    sums: dict[str, Counter[int]] = {}
    problems = []
    for file in files:
        lines = _read(file)
        for number, (key, counts) in enumerate(lines, 2):
            if key in sizes:
                if max(counts, default=0) >= sizes[key]:
                    raise InputError(str(file), number, "this count file is damaged: fetch it again, or remove it")
                sums.setdefault(key, Counter()).update(counts)
        if foreign := sum(key not in sizes for key, _ in lines):
            message = (
                f"the counts for {foreign} of its {len(lines)} source files come from another project or another "
                "build, and are left out: collect them with the work folder of that build"
            )
            problems.append(Problem(str(file), None, message))
    return sums, problems


def _read(file: Path) -> list[tuple[str, dict[int, int]]]:
    lines = file.read_bytes().decode("ascii", "replace").splitlines()
    if lines and not HEADER.startswith(lines[0]):
        raise InputError(str(file), 1, "this is no count file: give the .counts files that a recorded program wrote")
    if lines[-1:] != ["end"]:
        raise InputError(str(file), len(lines) or None, "this count file is cut short: fetch it again, or remove it")
    found = []
    for number, line in enumerate(lines[1:-1], 2):
        if not _LINE(line):
            raise InputError(str(file), number, "this count file is damaged: fetch it again, or remove it")
        key, *pairs = line.split()
        found.append((key, {int(counter): int(count) for counter, count in (pair.split(":") for pair in pairs)}))
    return found
