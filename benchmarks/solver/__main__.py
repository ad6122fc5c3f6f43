"""Races the solver against general ones, its *peers*, in the paper's four experiments on real flow graphs.

What is timed is the CPU time to answer a fresh question about a model that is already built. The answers are compared
too, and the run fails if any disagree.
"""

import argparse
import multiprocessing
import signal
import sys
from itertools import chain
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
SLOW = 0.2  # A setting that needs more seconds than this for a question is asked only three.


class Result(NamedTuple):
    """The outcome of one experiment on one program. The dictionaries are keyed by peer."""

    program: str
    size: int  # the number of vertices
    seconds: float  # cfgprob's time for one question
    ratios: dict[str, float]  # the peer's time divided by cfgprob's; NaN if it was stopped
    differences: dict[str, float]  # see `Timing.difference`
    settings: dict[str, str]  # the name of the peer's fastest setting
    disagreeing: list[str]  # the peers whose difference is more than AGREEMENT allows


class Timing(NamedTuple):
    """The outcome of a race against one setting of one peer."""

    ratio: float  # the median of the peer's time divided by cfgprob's for the same question
    own: float  # cfgprob's median time, in seconds
    difference: float  # the largest difference between the answers, as a share of the largest value


def compare(instance: Instance, decomposition: TreeDecomposition) -> Result:
    """Race cfgprob against every setting of every peer, and keep each peer's fastest."""
    solve = build(instance, decomposition)
    own_times = []
    result = Result(instance.program.name, instance.program.size, nan, {}, {}, {}, [])
    rivals = peers.FOR_MDPS if instance.experiment.choices else peers.FOR_CHAINS
    for name, list_settings in rivals.items():
        best: Timing | None = None
        for label, setting in list_settings(instance):
            to_beat = inf if best is None else best.ratio
            timing = run_in_child(race, solve, setting, instance.questions, to_beat)
            if timing is not None and timing.ratio < to_beat:
                best = timing
                result.settings[name] = label
        if best is None:  # Every setting ran out of time.
            result.ratios[name] = nan
            result.settings[name] = ""
            continue
        if not best.difference <= AGREEMENT[name]:  # Written so that NaN disagrees too.
            print(f"{name} DISAGREES on {result.program} ({instance.experiment.title}): {best}", file=sys.stderr)
            result.disagreeing.append(name)
        result.ratios[name] = best.ratio
        result.differences[name] = best.difference
        own_times.append(best.own)
    return result._replace(seconds=median(own_times) if own_times else nan)


def race(solve: Any, setting: peers.Setting, questions: list[Any], to_beat: float) -> Timing:
    """Time cfgprob and one setting on the same questions. The first question only warms both up.

    A setting that is slow, or whose ratio is over twice `to_beat`, gets just two more.
    """
    own = [timed(solve, question) for question in questions]
    ratios, differences = [], []
    for question, (ours, expected) in zip(questions, own, strict=True):
        signal.setitimer(signal.ITIMER_PROF, LIMIT)  # If this timer runs out, its signal ends the process.
        theirs, answer = timed(setting, question)
        signal.setitimer(signal.ITIMER_PROF, 0)
        ratios.append(theirs / ours)
        differences.append(np.abs(answer() - expected) / np.abs(expected).max())
        if len(ratios) > 2 and (theirs > SLOW or min(ratios[1:]) > 2 * to_beat):
            break
    seconds = median(each for each, _ in own[1:])
    return Timing(median(ratios[1:]), seconds, float(np.max(differences)))


def run_in_child(function: Any, *arguments: Any) -> Any:
    """Call the function in a fork of this process, since a peer cannot be interrupted. Return None if it timed out."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(function(*arguments)))
    child.start()
    child.join()
    if child.exitcode not in (0, -signal.SIGPROF):
        sys.exit(f"a peer failed with status {child.exitcode}")
    return receiver.recv() if child.exitcode == 0 else None


def describe(program: programs.Program) -> tuple[list[str], TreeDecomposition]:
    """Return the program's row in the table of sizes and set-up times, and the decomposition to solve with."""
    graph = program.size, program.sources, program.targets
    parsed_seconds, parsed = timed(TreeDecomposition.from_order, *graph, program.order)
    computed_seconds, computed = timed(TreeDecomposition.from_graph, *graph)
    times = [parsed_seconds, computed_seconds]
    for experiment in EXPERIMENTS:
        if not experiment.discounted:  # That leaves one chain and one MDP.
            seconds, _ = timed(build, draw(program, experiment), computed)
            times.append(seconds)
    counts = [len(program.offsets) - 1, program.size, parsed.width, computed.width]
    return [program.name, *(f"{count:,}" for count in counts), *(f"{1e3 * each:.1f}" for each in times)], computed


def report(experiment: Experiment, results: list[Result]) -> None:
    """Print one experiment's table, with a row for each program and a column for each peer."""
    names = list(results[0].ratios)
    rows = []
    for result in results:
        ratios = [f"over {LIMIT} s" if isnan(ratio) else f"{ratio:,.1f}×" for ratio in result.ratios.values()]
        rows.append([result.program, f"{1e3 * result.seconds:.3f}", *ratios])
    differences = [max(result.differences.get(name, 0) for result in results) for name in names]
    rows.append(["Largest difference", "", *(f"{difference:.0e}" for difference in differences)])
    rows.append([f"Best setting on {results[-1].program}", "", *results[-1].settings.values()])
    print(f"### {experiment.title}\n")
    print_table(["Program", "cfgprob, ms", *names], rows)


def plot(results: dict[Experiment, list[Result]], path: Path) -> None:
    """Draw each solver's time against the size of the program, in one panel for each experiment."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((10, 7.5), layout="constrained")
    colours = {name: f"C{index}" for index, name in enumerate(peers.FOR_CHAINS | peers.FOR_MDPS)}
    panels = figure.subplots(2, 2, sharex=True, sharey=True).flat
    for axes, (experiment, rows) in zip(panels, results.items(), strict=True):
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


def load_programs(names: list[str]) -> list[programs.Program]:
    """Load those of the programs whose sources can be had, and return them smallest first."""
    loaded = []
    for name in names:
        try:
            loaded.append(programs.load(name))
        except LookupError as error:
            print(f"skipping {name}: {error}", file=sys.stderr)
    return sorted(loaded, key=lambda program: program.size)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.solver", description=__doc__)
    parser.add_argument("programs", nargs="*", default=QUICK, help="JDK modules, or libraries of the paper")
    parser.add_argument("--full", action="store_true", help="the paper's libraries and five modules; needs Maven")
    parser.add_argument("--plot", type=Path, help="also draw the times, to this .svg or .png file")
    options = parser.parse_args()
    if not solver.compiled():
        sys.exit("the kernels are not compiled: run `python setup.py build_ext --inplace`")
    loaded = load_programs(FULL if options.full else options.programs)
    if not loaded:
        sys.exit("there is no program to measure")

    rows, decompositions = zip(*map(describe, loaded), strict=True)
    widths = ["Width, parse tree", "Width, computed"]
    times = ["Bags from parse tree, ms", "Decompose, ms", "Build chain, ms", "Build MDP, ms"]
    print_table(["Program", "Methods", "Vertices", *widths, *times], list(rows))

    results = {}
    for experiment in EXPERIMENTS:
        pairs = zip(loaded, decompositions, strict=True)
        results[experiment] = [compare(draw(program, experiment), decomposition) for program, decomposition in pairs]
        report(experiment, results[experiment])
    if options.plot:
        plot(results, options.plot)
    if any(result.disagreeing for result in chain.from_iterable(results.values())):
        sys.exit("some answers disagree")


if __name__ == "__main__":
    main()
