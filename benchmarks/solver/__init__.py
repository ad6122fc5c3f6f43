"""Measures the solver on the flow graphs of real programs. docs/solver.md reports the results.

__main__    `python -m benchmarks.solver` races the solver against general ones.
scaling     `python -m benchmarks.solver.scaling` checks that time and memory grow linearly.
programs    Loads the flow graphs.
protocol    Makes chains and MDPs of them, as the paper does (arXiv 2004.08828).
peers       Sets up the general solvers.
"""
