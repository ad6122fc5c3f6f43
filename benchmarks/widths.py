"""The widths of the JDK's methods, with every tree decomposition checked against the definition.

    python -m benchmarks.widths [MODULE...] [--jobs N]

With no module, all of the newest JDK's src.zip. The status is 1 if a file has a problem or a decomposition is invalid.
"""

import argparse
import sys
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from benchmarks.jdk import MissingJdkError, find_jdk, module_sources
from cfgprob.api import project_of
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.runner import Question, Run
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.solver.decomposition import TreeDecomposition
from cfgprob.solver.errors import DecompositionError

TARGET = 9
PAPER = "java.xml"  # holds Xerces and Xalan


@dataclass
class GraphStatistics:
    files: int = 0
    used: Counter[int] = field(default_factory=Counter)  # methods by width
    parsed: Counter[int] = field(default_factory=Counter)  # by the width of the parse tree's order
    kept: int = 0  # methods that are solved in that order
    invalid: list[str] = field(default_factory=list)
    widest: tuple[int, str] = (0, "")

    def add(self, other: "GraphStatistics") -> None:
        self.files += other.files
        self.used += other.used
        self.parsed += other.parsed
        self.kept += other.kept
        self.invalid += other.invalid
        self.widest = max(self.widest, other.widest)

    def check(self, method: Solved) -> None:
        flow, order = method.flow, method.elimination_order()
        graph = flow.size, np.array(flow.sources(), np.int32), np.array(flow.targets, np.int32)
        decomposition = TreeDecomposition.from_order(*graph, order)
        try:
            decomposition.validate(*graph)
        except DecompositionError as error:
            self.invalid.append(f"{flow.id}: {error}")
        if decomposition.width != method.width:
            self.invalid.append(f"{flow.id}: its width is {decomposition.width}, but is reported as {method.width}")
        kept = order.tolist() == flow.order
        self.kept += kept
        self.used[decomposition.width] += 1
        self.parsed[(decomposition if kept else TreeDecomposition.from_order(*graph, flow.order)).width] += 1
        self.widest = max(self.widest, (decomposition.width, flow.id))


class Widths(Question[tuple[str, GraphStatistics]]):
    def answer(self, files: list[SolvedFile]) -> list[tuple[str, GraphStatistics]]:
        answers = [(file.flows.source.path, GraphStatistics(files=1)) for file in files]
        for file, (_, counted) in zip(files, answers, strict=True):
            for method in file.methods:
                counted.check(method)
        return answers


def table(by_title: dict[str, GraphStatistics]) -> list[str]:
    def row(name: str, cells: list[object]) -> str:
        return (
            "| " + " | ".join([name, *(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)]) + " |"
        )

    def share(count: int, counted: GraphStatistics) -> str:
        return f"{count:,} ({count / counted.used.total():.3%})"

    def narrow(widths: Counter[int]) -> int:
        return sum(count for width, count in widths.items() if width <= TARGET)

    columns = list(by_title.values())
    widths = sorted({width for each in columns for width in each.used})
    return [
        row("", list(by_title)),
        "|---|" + "--:|" * len(columns),
        row("Files", [each.files for each in columns]),
        row("Methods", [each.used.total() for each in columns]),
        *(row(f"Width {width}", [each.used[width] for each in columns]) for width in widths),
        row(f"Width at most {TARGET}", [share(narrow(each.used), each) for each in columns]),
        row("Solved in the parse tree's order", [share(each.kept, each) for each in columns]),
        row(f"At most {TARGET} in that order alone", [share(narrow(each.parsed), each) for each in columns]),
        row("Widest in that order alone", [max(each.parsed) for each in columns]),
        row("Invalid decompositions", [len(each.invalid) for each in columns]),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("modules", nargs="*", metavar="MODULE")
    parser.add_argument("--jobs", type=int, help="processes; by default one per core")
    arguments, jdk = parser.parse_args(), find_jdk()
    collect_garbage_rarely()
    paths = [module_sources(module, jdk) for module in arguments.modules] or [jdk.archive]
    run, whole, paper = Run(project_of(paths, ()), Widths(), arguments.jobs), GraphStatistics(), GraphStatistics()
    for path, counted in run:
        whole.add(counted)
        if f"/{PAPER}/" in f"/{path}":
            paper.add(counted)
    by_title = {", ".join(arguments.modules) or jdk.name: whole} | ({PAPER: paper} if paper.files else {})
    print(*table(by_title), sep="\n")
    print(f"\nProblems: {len(run.problems)}. Widest: {whole.widest[1]}, at {whole.widest[0]}.")
    for fault in [*run.problems, *whole.invalid]:
        print(fault, file=sys.stderr)
    return int(bool(run.problems or whole.invalid))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except MissingJdkError as error:
        sys.exit(str(error))
