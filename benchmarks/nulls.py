"""Measures how long `cfgprob null PATH` takes, against a plain `cfgprob analyze` of the same JDK module.

    python -m benchmarks.nulls [MODULE] [--rounds N]

Both are whole commands in one process, with JSON output and no cache. They take turns; the least CPU time counts.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.jdk import MissingJdkError, find_jdk, module_sources
from benchmarks.timing import cpu_seconds

TARGET = 2  # `null` should take at most this many times as long as `analyze`


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("module", nargs="?", default="java.xml")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    try:
        sources = module_sources(arguments.module)
    except MissingJdkError as error:
        sys.exit(str(error))
    times: dict[str, list[float]] = {"analyze": [], "null": []}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(max(arguments.rounds, 1)):
            for command, taken in times.items():
                taken.append(cpu_seconds(command, "json", sources, Path(folder, command)))
        findings = len(json.loads(Path(folder, "null").read_bytes())["findings"])
    plain = min(times["analyze"])
    null = min(times["null"])
    print("| Sources | `analyze` | `null` | Ratio | Target | Findings |\n|---|--:|--:|--:|--:|--:|")
    name = f"{arguments.module} of {find_jdk().name}"
    print(f"| {name} | {plain:.1f} s | {null:.1f} s | {null / plain:.2f} | at most {TARGET} | {findings} |")


if __name__ == "__main__":
    main()
