"""Measures time and memory per vertex on ever larger models, which should stay level if the solver is linear.

The models have 10⁵ vertices or more, and are made of copies of java.xml's methods.
"""

import argparse
import tracemalloc
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import numpy as np

from benchmarks.solver import programs
from benchmarks.solver.programs import Program
from benchmarks.solver.protocol import EXPERIMENTS, build, draw, print_table, timed
from cfgprob.solver.inputs import Ints

SHAPES = ("separate", "in sequence", "in one loop")
ENTRY, EXIT = 0, 1  # The numbers of these vertices within a method.


def grow(program: Program, size: int, shape: str) -> Program:
    """Return a program of about `size` vertices, made of methods drawn at random.

    "In sequence", each method's exit leads to the next one's entry. "In one loop", the last also leads to the first.
    """
    chosen = _draw_methods(program, size, must_end=shape != "separate")
    offsets = np.append(0, np.diff(program.offsets)[chosen].cumsum())

    # Copy each chosen method's edges, and shift their ends from its old vertices to its new ones.
    edge_offsets = np.searchsorted(program.sources, program.offsets)
    edge_counts = np.diff(edge_offsets)[chosen]
    new_edge_offsets = edge_counts.cumsum() - edge_counts
    edges = np.arange(edge_counts.sum()) + (edge_offsets[chosen] - new_edge_offsets).repeat(edge_counts)
    shifts = (offsets[:-1] - program.offsets[chosen]).repeat(edge_counts)

    links = {"separate": 0, "in sequence": len(chosen) - 1, "in one loop": len(chosen)}[shape]
    next_offsets = np.roll(offsets[:-1], -1)
    sources = np.append(program.sources[edges] + shifts, offsets[:links] + EXIT)
    targets = np.append(program.targets[edges] + shifts, next_offsets[:links] + ENTRY)
    no_order = np.empty(0, np.int32)  # The solver finds its own.
    return Program(shape, offsets.astype(np.int32), sources.astype(np.int32), targets.astype(np.int32), no_order)


def _draw_methods(program: Program, size: int, must_end: bool) -> Ints:
    """Draw methods until they have `size` vertices. With `must_end`, take only those with an edge into their exit."""
    method_count = len(program.offsets) - 1
    eligible = np.arange(method_count)
    if must_end:
        eligible = np.flatnonzero(np.isin(program.offsets[:-1] + EXIT, program.targets))
    plenty = np.random.default_rng(1).choice(eligible, 2 * size * method_count // program.size)
    running_sizes = np.diff(program.offsets)[plenty].cumsum()
    return plenty[: np.searchsorted(running_sizes, size) + 1]


def measure(program: Program, size: int, shape: str, choices: bool) -> list[float]:
    """Return, per vertex: the nanoseconds to build the model, those to solve it, and the peak of bytes for both."""
    experiment = next(each for each in EXPERIMENTS if each.choices == choices and not each.discounted)
    instance = draw(grow(program, size, shape), experiment)
    tracemalloc.start()  # Tracing is slow, so memory is measured in a run of its own.
    build(instance)(instance.questions[0])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    building, solve = timed(build, instance)
    questions = instance.questions[:3] if size > 10**6 else instance.questions  # The largest models take seconds.
    solving = median(timed(solve, question)[0] for question in questions)
    return [total / instance.program.size for total in (1e9 * building, 1e9 * solving, peak)]


def _format_figures(figures: Sequence[float]) -> str:
    """Show one measure at each size, and the ratio of the largest to the least: "20.0 / 30.0 (1.50×)"."""
    texts = [f"{figure:.1f}" if figure < 100 else f"{figure:.0f}" for figure in figures]
    return f"{' / '.join(texts)} ({max(figures) / min(figures):.2f}×)"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.solver.scaling", description=__doc__)
    parser.add_argument("--full", action="store_true", help="go up to 10^7 vertices, which needs about 4 GB")
    powers = [5, 6, 7] if parser.parse_args().full else [5, 6]
    program = programs.load("java.xml")
    rows = []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:  # No run inherits the memory of an earlier one.
        for shape in SHAPES:
            for kind in ("Chain", "MDP"):
                runs = [pool.submit(measure, program, 10**power, shape, kind == "MDP").result() for power in powers]
                rows.append([f"{kind}, methods {shape}", *map(_format_figures, zip(*runs, strict=True))])
    print(f"Per vertex at {' / '.join(f'10^{power}' for power in powers)} vertices, and the largest over the least.\n")
    print_table(["Model", "Decompose and build, ns", "Solve, ns", "Peak memory, bytes"], rows)


if __name__ == "__main__":
    main()
