"""The solver against general ones: `python -m benchmarks.solver`, and `python -m benchmarks.solver.scaling`."""
