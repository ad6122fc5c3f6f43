"""The paper's four experiments on real flow graphs: CPU time to answer a fresh question on a built model."""

import argparse
import sys
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.solver import peers, programs
from benchmarks.solver.protocol import EXPERIMENTS, Experiment, Instance, build, draw, print_table, timed
from cfgprob import solver
from cfgprob.solver import TreeDecomposition

QUICK = ["java.logging", "java.sql.rowset", "java.xml"]
FULL = [*programs.LIBRARIES, *QUICK, "java.net.http", "jdk.compiler", "java.base"]
PATIENCE = 0.3  # seconds: a peer that takes longer for one question gets only three
DIRECT = {"SuperLU": 1e-8, "Dense Gauss": 1e-8}  # how far these may be from cfgprob anywhere
ROUGH = 1e-4  # the others stop at a tolerance: they must be this near at 99% of the vertices


class Result(NamedTuple):
    program: str
    size: int
    seconds: float
    ratios: dict[str, float]  # per peer: the median of its time divided by cfgprob's for the same question
    differences: dict[str, float]
    settings: dict[str, str]


def compare(instance: Instance, decomposition: TreeDecomposition) -> Result:
    solve, (trial, *questions) = build(instance, decomposition), instance.questions
    solve(trial)
    own = [timed(solve, question) for question in questions]
    result = Result(instance.program.name, instance.program.size, median(seconds for seconds, _ in own), {}, {}, {})
    for name, settings in (peers.FOR_MDPS if instance.experiment.choices else peers.FOR_CHAINS).items():
        trials = [(timed(setting, trial)[0], label, setting) for label, setting in settings(instance)]
        seconds, result.settings[name], best = min(trials, key=lambda each: each[0])
        ratios, differences = [], []
        for question, (ours, expected) in zip(questions[: 3 if seconds > PATIENCE else None], own, strict=False):
            theirs, answer = timed(best, question)
            ratios.append(theirs / ours)
            differences.append(check(name, instance, answer(), expected))
        result.ratios[name], result.differences[name] = median(ratios), max(differences)
    return result


def check(peer: str, instance: Instance, theirs: Any, ours: Any) -> float:
    """The largest difference, as a share of the largest value."""
    differences = np.abs(theirs - ours) / np.abs(ours).max()
    if not (differences.max() <= DIRECT.get(peer, 1) and np.quantile(differences, 0.99) <= ROUGH):
        sys.exit(
            f"{peer} disagrees on {instance.program.name} ({instance.experiment.title}) by {differences.max():.2g}"
        )
    return float(differences.max())


def describe(program: programs.Program) -> tuple[list[str], TreeDecomposition]:
    graph = program.size, program.sources, program.targets
    parsed, from_parse = timed(TreeDecomposition.from_order, *graph, program.order)
    searched, found = timed(TreeDecomposition.from_graph, *graph)
    built = [timed(build, draw(program, experiment), found)[0] for experiment in EXPERIMENTS[::2]]
    counts = [f"{count:,}" for count in (len(program.offsets) - 1, program.size, from_parse.width, found.width)]
    return [program.name, *counts, *(f"{1e3 * seconds:.1f}" for seconds in (parsed, searched, *built))], found


def report(experiment: Experiment, results: list[Result]) -> None:
    names = list(results[0].ratios)
    rows = [
        [each.program, f"{1e3 * each.seconds:.3f}", *(f"{each.ratios[name]:,.1f}×" for name in names)]
        for each in results
    ]
    rows.append(
        ["Largest difference", "", *(f"{max(each.differences[name] for each in results):.0e}" for name in names)]
    )
    rows.append([f"Best setting on {results[-1].program}", "", *results[-1].settings.values()])
    print(f"### {experiment.title}\n")
    print_table(["Program", "cfgprob, ms", *names], rows)


def plot(results: dict[Experiment, list[Result]], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((10, 7.5), layout="constrained")
    colours = {name: f"C{index}" for index, name in enumerate(peers.FOR_CHAINS | peers.FOR_MDPS)}
    for axes, (experiment, rows) in zip(
        figure.subplots(2, 2, sharex=True, sharey=True).flat, results.items(), strict=True
    ):
        sizes = [row.size for row in rows]
        for name in rows[0].ratios:
            times = [1e3 * row.seconds * row.ratios[name] for row in rows]
            axes.loglog(sizes, times, ".-", color=colours[name], linewidth=1, label=name)
        axes.loglog(sizes, [1e3 * row.seconds for row in rows], "ko-", markersize=4, label="cfgprob")
        axes.set(title=experiment.title, xlabel="vertices", ylabel="CPU time, ms")
        axes.label_outer()
        axes.grid(alpha=0.3)
        axes.legend(frameon=False)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.solver", description=__doc__)
    parser.add_argument("programs", nargs="*", default=QUICK, help="JDK modules, or libraries of the paper")
    parser.add_argument("--full", action="store_true", help="the paper's libraries and six modules; needs Maven")
    parser.add_argument("--plot", type=Path, help="also draw the times, to this .svg or .png file")
    options, loaded = parser.parse_args(), []
    if not solver.compiled():
        sys.exit("the kernels are not compiled: run `python setup.py build_ext --inplace`")
    for name in FULL if options.full else options.programs:
        try:
            loaded.append(programs.load(name))
        except LookupError as error:
            print(f"skipping {name}: {error}", file=sys.stderr)
    if not loaded:
        sys.exit("there is no program to measure")
    loaded.sort(key=lambda program: program.size)
    rows, decompositions = zip(*map(describe, loaded), strict=True)
    widths, times = (
        ["Width, parse tree", "Width, computed"],
        ["Bags from parse tree", "Decompose", "Build chain", "Build MDP"],
    )
    print_table(["Program", "Methods", "Vertices", *widths, *(f"{name}, ms" for name in times)], list(rows))
    results = {}
    for experiment in EXPERIMENTS:
        pairs = zip(loaded, decompositions, strict=True)
        results[experiment] = [compare(draw(program, experiment), decomposition) for program, decomposition in pairs]
        report(experiment, results[experiment])
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
