"""The general solvers. Each yields its settings, and is timed at the fastest of them.

As for cfgprob, all that does not depend on the question is done beforehand and is not timed. A setting takes
a question and returns a function that gives the values, so that a peer's own way of handing them over is free too.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import stormpy
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from benchmarks.solver.protocol import Instance
from cfgprob.solver import MDP, MarkovChain
from cfgprob.solver.inputs import Reals

Setting = Callable[[Any], Callable[[], Reals]]
Settings = Iterator[tuple[str, Setting]]
PRECISION = 1e-6


class Equations:
    """One row per chance vertex and per edge of a controlled one: x[owner] ≥ income + λ·step·x."""

    def __init__(self, instance: Instance) -> None:
        program = instance.program
        self.size, self.discounted = program.size, instance.experiment.discounted
        ends = np.flatnonzero(np.bincount(program.sources, minlength=self.size) == 0)
        choosing = instance.controlled[program.sources]
        keys = program.sources.astype(np.int64) << 32 | np.where(choosing, np.arange(len(choosing)), 0)
        named, rows = np.unique(np.append(keys, ends << 32), return_inverse=True)
        self.owners, rows = named >> 32, rows[: len(keys)]
        self.step = sparse.csr_array((instance.probabilities, (rows, program.targets)), (len(named), self.size))
        self.income = np.bincount(rows, instance.probabilities * instance.rewards, len(named))
        graph = sparse.csr_array((instance.probabilities, (program.sources, program.targets)), (self.size,) * 2)
        count, self.components = connected_components(graph, connection="strong")
        leaves = self.components[program.sources] != self.components[program.targets]
        self._trapped = np.flatnonzero(
            np.bincount(self.components[program.sources], leaves, count)[self.components] == 0
        )

    def pose(self, question: Any) -> tuple[Reals, Reals]:
        """For a chain: each row's λ and right-hand side. Bottom components are settled, or it would be singular."""
        if self.discounted:
            return np.full(self.size, question), self.income
        factors, rhs, hit = np.ones(self.size), np.zeros(self.size), np.zeros(self.size, np.bool_)
        factors[question], rhs[question], hit[self.components[question]] = 0, 1, True
        factors[self._trapped], rhs[self._trapped] = 0, hit[self.components[self._trapped]]
        return factors, rhs


def superlu(instance: Instance) -> Settings:
    equations = Equations(instance)
    by_component = np.argsort(equations.components[instance.program.order], kind="stable")
    orders = {
        "source order": np.arange(equations.size),
        "elimination order": instance.program.order,
        "block-triangular order": instance.program.order[by_component],
    }

    def setting(order: Any, transposed: bool) -> Setting:
        step, unit = equations.step[order][:, order], sparse.eye_array(equations.size)
        both = sparse.csc_array((step.T if transposed else step) + 1j * unit)  # two matrices on one pattern
        both.sort_indices()
        matrix, weights, diagonal = both.real.copy(), both.data.real.copy(), both.data.imag.copy()
        rows = order[np.arange(equations.size).repeat(np.diff(both.indptr)) if transposed else both.indices]

        def solve(question: Any) -> Callable[[], Reals]:
            factors, rhs = equations.pose(question)
            matrix.data = diagonal - weights * factors[rows]
            factored = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0, panel_size=1, relax=1)
            values = factored.solve(rhs[order], "T" if transposed else "N")
            return lambda: values[np.argsort(order)]

        return solve

    for name, order in orders.items():
        yield name, setting(order, False)
        yield f"{name}, transposed", setting(order, True)


def gauss(instance: Instance) -> Settings:
    """LAPACK on each method's dense matrix, with those of one size in one call."""
    equations, offsets = Equations(instance), instance.program.offsets
    sizes, stacks = np.diff(offsets), []
    for size in np.unique(sizes):
        vertices = offsets[:-1][sizes == size, None] + np.arange(size)
        entries, dense = equations.step[vertices.ravel()].tocoo(), np.zeros((len(vertices), size, size))
        method = entries.row // size
        dense[method, entries.row % size, entries.col - vertices[method, 0]] = entries.data
        stacks.append((vertices, dense, np.eye(size)))

    def solve(question: Any) -> Callable[[], Reals]:
        (factors, rhs), values = equations.pose(question), np.empty(equations.size)
        for vertices, dense, unit in stacks:
            values[vertices] = np.linalg.solve(unit - factors[vertices, None] * dense, rhs[vertices, None])[..., 0]
        return lambda: values

    yield "by method", solve


def value_iteration(instance: Instance) -> Settings:
    equations = Equations(instance)
    first = np.unique(equations.owners, return_index=True)[1]
    others = np.setdiff1d(np.arange(len(equations.owners)), first)
    step, rivals, owners = equations.step[first], equations.step[others], equations.owners[others]
    income, rival_income = equations.income[first], equations.income[others]

    def solve(question: Any) -> Callable[[], Reals]:
        values, change = np.zeros(equations.size), np.inf
        while change > PRECISION * (1000 if equations.discounted else 1):
            following, rival = step @ values, rivals @ values
            if equations.discounted:
                following, rival = income + question * following, rival_income + question * rival
            np.maximum.at(following, owners, rival)
            if not equations.discounted:
                following[question] = 1
            values, change = following, np.abs(following - values).max()
        return lambda: values

    yield "one batch", solve


def highs(instance: Instance) -> Settings:
    """The least x that satisfies all the equations' inequalities."""
    equations, offsets = Equations(instance), instance.program.offsets
    count = len(equations.owners)
    own = sparse.csr_array((np.ones(count), (np.arange(count), equations.owners)), equations.step.shape)

    def solve(parts: list[Any], question: Any) -> Callable[[], Reals]:
        least, found = np.full(equations.size, -np.inf if equations.discounted else 0.0), []
        discount, income = (question, equations.income) if equations.discounted else (1.0, np.zeros(count))
        if not equations.discounted:
            least[question] = 1
        for rows, columns, left, step in parts:
            found.append(_minimise(left - discount * step, income[rows], least[columns]))
        return lambda: np.concatenate([solver.getSolution().col_value for solver in found])

    for name, length in (("one batch", equations.size), ("batches of 2,000 vertices", 2000)):
        cuts = np.unique(
            np.append(offsets[np.searchsorted(offsets, np.arange(0, equations.size, length))], offsets[-1])
        )
        spans = [(slice(*np.searchsorted(equations.owners, ends)), slice(*ends)) for ends in pairwise(cuts)]
        yield name, partial(solve, [(*span, own[span].tocsc(), equations.step[span].tocsc()) for span in spans])


def _minimise(matrix: Any, lower: Reals, least: Reals) -> Any:
    (rows, columns), solver = matrix.shape, highspy.Highs()
    solver.setOptionValue("output_flag", False)
    bounds = least, np.full(columns, np.inf), lower, np.full(rows, np.inf)
    shape = columns, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0
    solver.passModel(
        *shape, np.ones(columns), *bounds, matrix.indptr, matrix.indices, matrix.data, np.zeros(columns, np.int32)
    )
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:  # undoing its presolve fails on a few
        solver.clearSolver()
        solver.setOptionValue("presolve", "off")
        solver.run()
    return solver


def storm(instance: Instance) -> Settings:
    """Without soundness, which is its fastest. It is given rewards 1000 higher, since it needs them positive."""
    model, (_, choices, discounted) = _storm_model(instance), instance.experiment
    sense, formulas = "max" if choices else "", {}
    for index, question in enumerate(instance.questions):
        text = f"R{sense}=? [Cdiscount={question:.17f}]" if discounted else f'P{sense}=? [F "goal{index}"]'
        formulas[id(question)] = stormpy.parse_property(text)

    def solve(environment: Any, question: Any) -> Callable[[], Reals]:
        result = stormpy.model_checking(model, formulas[id(question)], environment=environment)
        return lambda: np.array(result.get_finite_value_vector()) - (1000 / (1 - question) if discounted else 0)

    # Its policy iteration is left out: on java.xml it had not answered after a minute.
    kinds = stormpy.environments
    methods = ("TOPOLOGICAL", "VALUE_ITERATION") if choices else ("TOPOLOGICAL", "NATIVE", "EIGEN", "GMMXX")
    for method in ("VALUE_ITERATION",) if discounted else methods:  # it has one way to discount
        environment = stormpy.Environment()
        environment.solver().force_soundness = False
        if choices or discounted:
            environment.solver().min_max().method = getattr(kinds.MinMaxMethod, method)
        else:
            environment.solver().set_linear_equation_solver_type(getattr(kinds.EquationSolverType, method))
        yield method.lower().replace("_", " "), partial(solve, environment)


def _storm_model(instance: Instance) -> Any:
    program = instance.program
    ends = np.flatnonzero(np.bincount(program.sources, minlength=program.size) == 0)
    edges = np.append(program.sources, ends), np.append(program.targets, ends)
    graph = program.size, *edges, np.append(instance.probabilities, np.ones(len(ends)))
    rewards = np.append(instance.rewards, np.zeros(len(ends))) + 1000
    model = MDP(*graph, instance.controlled, rewards) if instance.experiment.choices else MarkovChain(*graph, rewards)
    if not instance.experiment.discounted:
        model.labels = {f"goal{index}": targets for index, targets in enumerate(instance.questions)}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.drn").write_text(model.to_drn())
        return stormpy.build_model_from_drn(Path(folder, "model.drn"))


FOR_CHAINS = {"SuperLU": superlu, "Storm": storm, "Dense Gauss": gauss, "Value iteration": value_iteration}
FOR_MDPS = {"Storm": storm, "HiGHS": highs, "Value iteration": value_iteration}
