"""The paper's four experiments on real flow graphs: CPU time to answer a fresh question on a built model."""

import argparse
import multiprocessing
import signal
import sys
from math import inf, isnan, nan
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.solver import peers, programs
from benchmarks.solver.protocol import EXPERIMENTS, Experiment, Instance, build, draw, print_table, timed
from cfgprob import solver
from cfgprob.solver import TreeDecomposition

QUICK = ["java.logging", "java.sql.rowset", "java.xml"]
FULL = [*programs.LIBRARIES, *QUICK, "java.net.http", "jdk.compiler"]
LIMIT = 3  # CPU seconds for one question, after which a peer is stopped
# How far a peer may be from cfgprob at any vertex. Stopping at a step of 1e-6 leaves far more than that on a slow loop.
AGREEMENT = {"SuperLU": 1e-10, "Dense Gauss": 1e-10, "HiGHS": 1e-6, "Storm": 0.02, "Value iteration": 0.02}


class Result(NamedTuple):
    program: str
    size: int
    seconds: float
    ratios: dict[
        str, float
    ]  # per peer: the median of its time divided by cfgprob's for the same question; NaN if stopped
    differences: dict[str, float]
    settings: dict[str, str]
    disagreeing: list[str]


class Timing(NamedTuple):
    ratio: float
    own: float
    difference: float  # the largest, as a share of the largest value


def compare(instance: Instance, decomposition: TreeDecomposition) -> Result:
    solve, own = build(instance, decomposition), []
    result = Result(instance.program.name, instance.program.size, 0.0, {}, {}, {}, [])
    for name, settings in (peers.FOR_MDPS if instance.experiment.choices else peers.FOR_CHAINS).items():
        best: Timing | None = None
        for label, setting in settings(instance):
            timing = apart(race, solve, setting, instance.questions, best.ratio if best else inf)
            if timing and (best is None or timing.ratio < best.ratio):
                best, result.settings[name] = timing, label
        if best is None:
            result.ratios[name], result.settings[name] = nan, ""
            continue
        if not best.difference <= AGREEMENT[name]:
            print(f"{name} DISAGREES on {result.program} ({instance.experiment.title}): {best}", file=sys.stderr)
            result.disagreeing.append(name)
        result.ratios[name], result.differences[name] = best.ratio, best.difference
        own.append(best.own)
    return result._replace(seconds=median(own or [nan]))


def race(solve: Any, setting: peers.Setting, questions: list[Any], to_beat: float) -> Timing:
    """The first question warms both up. A setting that is slow, or far behind another, gets only two more."""
    own = [timed(solve, question) for question in questions]
    ratios, differences = [], []
    for question, (ours, expected) in zip(questions, own, strict=True):
        signal.setitimer(signal.ITIMER_PROF, LIMIT)  # which ends the process
        theirs, answer = timed(setting, question)
        signal.setitimer(signal.ITIMER_PROF, 0)
        ratios.append(theirs / ours)
        differences.append(np.abs(answer() - expected) / np.abs(expected).max())
        if len(ratios) > 2 and (theirs > 0.2 or min(ratios[1:]) > 2 * to_beat):
            break
    seconds = median(each for each, _ in own[1:])
    return Timing(median(ratios[1:]), seconds, float(np.max(differences)))


def apart(function: Any, *arguments: Any) -> Any:
    """Runs it in a copy of this process, as a peer cannot be interrupted. None if its time ran out."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(function(*arguments)))
    child.start()
    child.join()
    if child.exitcode not in (0, -signal.SIGPROF):
        sys.exit(f"a peer failed with status {child.exitcode}")
    return receiver.recv() if child.exitcode == 0 else None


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
        [
            each.program,
            f"{1e3 * each.seconds:.3f}",
            *(f"over {LIMIT} s" if isnan(ratio) else f"{ratio:,.1f}×" for ratio in each.ratios.values()),
        ]
        for each in results
    ]
    rows.append(
        ["Largest difference", "", *(f"{max(each.differences.get(name, 0) for each in results):.0e}" for name in names)]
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
    parser.add_argument("--full", action="store_true", help="the paper's libraries and five modules; needs Maven")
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
    if any(result.disagreeing for rows in results.values() for result in rows):
        sys.exit("some answers disagree")


if __name__ == "__main__":
    main()
