"""Time and memory per vertex from 10⁵ vertices up, on copies of java.xml's methods. Each row has its own process."""

import argparse
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import numpy as np

from benchmarks.solver import programs
from benchmarks.solver.programs import Program
from benchmarks.solver.protocol import EXPERIMENTS, build, draw, print_table, timed

SHAPES = ("separate", "in sequence", "in one loop")
ENTRY, EXIT = 0, 1


def grow(program: Program, size: int, shape: str) -> Program:
    """Random methods. In sequence, each one's exit leads to the next one's entry; in a loop, the last one's too."""
    rng, count = np.random.default_rng(1), len(program.offsets) - 1
    eligible = (
        np.arange(count)
        if shape == "separate"
        else np.flatnonzero(np.isin(program.offsets[:-1] + EXIT, program.targets))
    )
    chosen = rng.choice(eligible, 2 * size * count // program.size)
    chosen = chosen[: np.searchsorted(np.diff(program.offsets)[chosen].cumsum(), size) + 1]
    offsets = np.append(0, np.diff(program.offsets)[chosen].cumsum())
    first = np.searchsorted(program.sources, program.offsets)
    degrees = np.diff(first)[chosen]
    edges = np.arange(degrees.sum()) + (first[chosen] - (degrees.cumsum() - degrees)).repeat(degrees)
    shifts = (offsets[:-1] - program.offsets[chosen]).repeat(degrees)
    links = {"separate": 0, "in sequence": len(chosen) - 1, "in one loop": len(chosen)}[shape]
    sources = np.append(program.sources[edges] + shifts, offsets[:links] + EXIT)
    targets = np.append(program.targets[edges] + shifts, np.roll(offsets[:-1], -1)[:links] + ENTRY)
    return Program(shape, *(numbers.astype(np.int32) for numbers in (offsets, sources, targets, offsets[:0])))


def measure(program: Program, size: int, shape: str, choices: bool) -> list[float]:
    """Per vertex: nanoseconds to decompose and build, and to solve for fresh targets; the peak of bytes for both."""
    instance = draw(grow(program, size, shape), EXPERIMENTS[2 * choices])
    tracemalloc.start()
    build(instance)(instance.questions[0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    building, solve = timed(build, instance)
    solving = median(timed(solve, question)[0] for question in instance.questions[: 3 if size > 10**6 else None])
    return [total / instance.program.size for total in (1e9 * building, 1e9 * solving, peak)]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.solver.scaling", description=__doc__)
    parser.add_argument("--full", action="store_true", help="go up to 10^7 vertices, which needs about 4 GB")
    powers = range(5, 8 if parser.parse_args().full else 7)
    program, rows = programs.load("java.xml"), []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for shape in SHAPES:
            for choices, kind in enumerate(("Chain", "MDP")):
                runs = [pool.submit(measure, program, 10**power, shape, bool(choices)).result() for power in powers]
                cells = [
                    " / ".join(f"{figure:.{1 if figure < 100 else 0}f}" for figure in column)
                    + f" ({max(column) / min(column):.2f}×)"
                    for column in zip(*runs, strict=True)
                ]
                rows.append([f"{kind}, methods {shape}", *cells])
    print(f"Per vertex at {' / '.join(f'10^{power}' for power in powers)} vertices, and the largest over the least.\n")
    print_table(["Model", "Decompose and build, ns", "Solve, ns", "Peak memory, bytes"], rows)


if __name__ == "__main__":
    main()
