"""Sets up the general solvers that cfgprob is raced against.

Each peer is a function that yields its *settings*, such as different orders or methods, and is timed at the fastest.
As for cfgprob, all that does not depend on the question is done beforehand and is not timed. A setting takes a
question and returns a function that gives the values, so that converting them to an array is not timed either.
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

from benchmarks.solver.protocol import LARGEST_REWARD, Instance
from cfgprob.solver import MDP, MarkovChain
from cfgprob.solver.inputs import Reals

Setting = Callable[[Any], Callable[[], Reals]]
Settings = Iterator[tuple[str, Setting]]
PRECISION = 1e-6  # Value iteration stops at a relative change of this size, as Storm does by default.


class Equations:
    """A model as the matrices that the peers take. Each row says: x[owner] ≥ income + discount · step · x.

    A random vertex owns one row, and a controlled vertex one for each edge. So a chain has a square system, in which
    every row holds with equality.
    """

    def __init__(self, instance: Instance) -> None:
        program = instance.program
        self.size = program.size
        self.discounted = instance.experiment.discounted

        # A row's key has its owner in the high half, and in the low half its edge if the owner is controlled.
        # A vertex without edges gets an empty row.
        ends = np.flatnonzero(np.bincount(program.sources, minlength=self.size) == 0)
        choosing = instance.controlled[program.sources]
        edge_keys = program.sources.astype(np.int64) << 32 | np.where(choosing, np.arange(len(choosing)), 0)
        row_keys, rows = np.unique(np.append(edge_keys, ends << 32), return_inverse=True)
        rows = rows[: len(edge_keys)]
        self.owners = row_keys >> 32  # the vertex of each row
        self.step = sparse.csr_array((instance.probabilities, (rows, program.targets)), (len(row_keys), self.size))
        self.income = np.bincount(rows, instance.probabilities * instance.rewards, len(row_keys))

        # A vertex is trapped if no edge leaves its component.
        graph = sparse.csr_array((instance.probabilities, (program.sources, program.targets)), (self.size, self.size))
        count, self.components = connected_components(graph, connection="strong")
        leaves = self.components[program.sources] != self.components[program.targets]
        exit_counts = np.bincount(self.components[program.sources], leaves, count)
        self._trapped = np.flatnonzero(exit_counts[self.components] == 0)

    def pose(self, question: Any) -> tuple[Reals, Reals]:
        """Return the factors and right-hand sides of a chain's system x = rhs + factors · step · x."""
        if self.discounted:
            return np.full(self.size, question), self.income
        factors = np.ones(self.size)
        rhs = np.zeros(self.size)
        factors[question] = 0
        rhs[question] = 1
        # Trapped vertices would make the system singular. They meet a target exactly if their component has one.
        has_target = np.zeros(self.size, np.bool_)
        has_target[self.components[question]] = True
        factors[self._trapped] = 0
        rhs[self._trapped] = has_target[self.components[self._trapped]]
        return factors, rhs


def superlu(instance: Instance) -> Settings:
    """SciPy's sparse LU factorisation, in three orders of the vertices, each with the matrix or its transpose."""
    equations = Equations(instance)
    by_component = np.argsort(equations.components[instance.program.order], kind="stable")
    orders = {
        "source order": np.arange(equations.size),
        "elimination order": instance.program.order,
        "block-triangular order": instance.program.order[by_component],
    }

    def setting(order: Any, transposed: bool) -> Setting:
        step = equations.step[order][:, order]
        if transposed:
            step = step.T
        # With `step` as its real part and the identity as its imaginary part, one matrix aligns the cells of both.
        # Each question then only has to combine two arrays.
        both = sparse.csc_array(step + 1j * sparse.eye_array(equations.size))
        both.sort_indices()
        matrix = both.real.copy()
        weights = both.data.real.copy()
        diagonal = both.data.imag.copy()
        cell_columns = np.arange(equations.size).repeat(np.diff(both.indptr))
        rows = order[cell_columns if transposed else both.indices]  # the vertex whose equation each cell is in

        def solve(question: Any) -> Callable[[], Reals]:
            factors, rhs = equations.pose(question)
            matrix.data = diagonal - weights * factors[rows]
            factored = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0, panel_size=1, relax=1)
            values = factored.solve(rhs[order], "T" if transposed else "N")
            return lambda: values[np.argsort(order)]

        return solve

    for name, order in orders.items():
        yield name, setting(order, transposed=False)
        yield f"{name}, transposed", setting(order, transposed=True)


def gauss(instance: Instance) -> Settings:
    """LAPACK's Gaussian elimination on each method's dense matrix, with all methods of one size in one call."""
    equations = Equations(instance)
    offsets = instance.program.offsets
    sizes = np.diff(offsets)
    stacks = []
    for size in np.unique(sizes):
        vertices = offsets[:-1][sizes == size, None] + np.arange(size)  # one row for each method of this size
        entries = equations.step[vertices.ravel()].tocoo()
        dense = np.zeros((len(vertices), size, size))
        method = entries.row // size
        dense[method, entries.row % size, entries.col - vertices[method, 0]] = entries.data
        stacks.append((vertices, dense, np.eye(size)))

    def solve(question: Any) -> Callable[[], Reals]:
        factors, rhs = equations.pose(question)
        values = np.empty(equations.size)
        for vertices, dense, unit in stacks:
            values[vertices] = np.linalg.solve(unit - factors[vertices, None] * dense, rhs[vertices, None])[..., 0]
        return lambda: values

    yield "by method", solve


def value_iteration(instance: Instance) -> Settings:
    """Apply the equations over and over, starting from 0, until the values hardly change."""
    equations = Equations(instance)
    # Each vertex takes the value of its first row, unless one of its rival rows is greater.
    _, first_rows = np.unique(equations.owners, return_index=True)
    rival_rows = np.setdiff1d(np.arange(len(equations.owners)), first_rows)
    step, income = equations.step[first_rows], equations.income[first_rows]
    rivals, rival_income = equations.step[rival_rows], equations.income[rival_rows]
    owners = equations.owners[rival_rows]
    small_change = PRECISION * LARGEST_REWARD if equations.discounted else PRECISION

    def solve(question: Any) -> Callable[[], Reals]:
        values = np.zeros(equations.size)
        change = np.inf
        while change > small_change:
            following, rival = step @ values, rivals @ values
            if equations.discounted:
                following = income + question * following
                rival = rival_income + question * rival
            np.maximum.at(following, owners, rival)
            if not equations.discounted:
                following[question] = 1
            change = np.abs(following - values).max()
            values = following
        return lambda: values

    yield "one batch", solve


def highs(instance: Instance) -> Settings:
    """HiGHS on the linear program of an MDP: find the least x that satisfies every row's inequality."""
    equations = Equations(instance)
    offsets = instance.program.offsets
    count = len(equations.owners)
    own = sparse.csr_array((np.ones(count), (np.arange(count), equations.owners)), equations.step.shape)

    def solve(parts: list[Any], question: Any) -> Callable[[], Reals]:
        if equations.discounted:
            least = np.full(equations.size, -np.inf)
            discount, income = question, equations.income
        else:
            least = np.zeros(equations.size)
            least[question] = 1
            discount, income = 1.0, np.zeros(count)
        found = []
        for rows, columns, left, step in parts:
            found.append(_minimise(left - discount * step, income[rows], least[columns]))
        return lambda: np.concatenate([solver.getSolution().col_value for solver in found])

    for name, length in (("one batch", equations.size), ("batches of 2,000 vertices", 2000)):
        # Cut at the first boundary between methods from each multiple of the length on.
        boundaries = offsets[np.searchsorted(offsets, np.arange(0, equations.size, length))]
        parts = []
        for ends in pairwise(np.unique(np.append(boundaries, offsets[-1]))):
            rows = slice(*np.searchsorted(equations.owners, ends))
            columns = slice(*ends)
            parts.append((rows, columns, own[rows, columns].tocsc(), equations.step[rows, columns].tocsc()))
        yield name, partial(solve, parts)


def _minimise(matrix: Any, lower: Reals, least: Reals) -> Any:
    """Minimise the sum of x, subject to matrix · x ≥ lower and x ≥ least. Return the solver, which holds x."""
    rows, columns = matrix.shape
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    shape = columns, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise)
    objective = int(highspy.ObjSense.kMinimize), 0.0, np.ones(columns)
    bounds = least, np.full(columns, np.inf), lower, np.full(rows, np.inf)
    none_is_integer = np.zeros(columns, np.int32)
    solver.passModel(*shape, *objective, *bounds, matrix.indptr, matrix.indices, matrix.data, none_is_integer)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:  # Undoing its presolve fails on a few models.
        solver.clearSolver()
        solver.setOptionValue("presolve", "off")
        solver.run()
    return solver


def storm(instance: Instance) -> Settings:
    """The Storm model checker, in its fastest mode, which guarantees no bound on the error."""
    model = _storm_model(instance)
    choices, discounted = instance.experiment.choices, instance.experiment.discounted
    sense = "max" if choices else ""
    formulas = {}  # They are keyed by identity, since an array of targets cannot be hashed.
    for index, question in enumerate(instance.questions):
        text = f"R{sense}=? [Cdiscount={question:.17f}]" if discounted else f'P{sense}=? [F "goal{index}"]'
        formulas[id(question)] = stormpy.parse_property(text)

    def solve(environment: Any, question: Any) -> Callable[[], Reals]:
        result = stormpy.model_checking(model, formulas[id(question)], environment=environment)
        added_rewards = LARGEST_REWARD / (1 - question) if discounted else 0  # See `_storm_model`.
        return lambda: np.array(result.get_finite_value_vector()) - added_rewards

    kinds = stormpy.environments
    if discounted:  # Storm has only one method for this.
        methods = ["VALUE_ITERATION"]
    elif choices:  # Its policy iteration is left out: on java.xml it had not answered after a minute.
        methods = ["TOPOLOGICAL", "VALUE_ITERATION"]
    else:
        methods = ["TOPOLOGICAL", "NATIVE", "EIGEN", "GMMXX"]
    for method in methods:
        environment = stormpy.Environment()
        environment.solver().force_soundness = False
        if choices or discounted:
            environment.solver().min_max().method = getattr(kinds.MinMaxMethod, method)
        else:
            environment.solver().set_linear_equation_solver_type(getattr(kinds.EquationSolverType, method))
        yield method.lower().replace("_", " "), partial(solve, environment)


def _storm_model(instance: Instance) -> Any:
    """Hand the model to Storm in a DRN file.

    Storm takes no negative rewards, so every move is paid `LARGEST_REWARD` more. For that to hold of every move,
    a vertex without edges gets a self-loop.
    """
    program = instance.program
    ends = np.flatnonzero(np.bincount(program.sources, minlength=program.size) == 0)
    edges = np.append(program.sources, ends), np.append(program.targets, ends)
    graph = program.size, *edges, np.append(instance.probabilities, np.ones(len(ends)))
    rewards = np.append(instance.rewards, np.zeros(len(ends))) + LARGEST_REWARD
    model = MDP(*graph, instance.controlled, rewards) if instance.experiment.choices else MarkovChain(*graph, rewards)
    if not instance.experiment.discounted:
        model.labels = {f"goal{index}": targets for index, targets in enumerate(instance.questions)}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.drn").write_text(model.to_drn())
        return stormpy.build_model_from_drn(Path(folder, "model.drn"))


FOR_CHAINS = {"SuperLU": superlu, "Storm": storm, "Dense Gauss": gauss, "Value iteration": value_iteration}
FOR_MDPS = {"Storm": storm, "HiGHS": highs, "Value iteration": value_iteration}
