"""Solves any sparse linear system by Gaussian elimination, and drops redundant equations as soon as they show.

Result: each unknown is either *free*, or *defined* in terms of the later unknowns above it (`fill.py`). Or else the
equations contradict one another.

Method: multifrontal elimination. An unknown and those above it form its *bag*. An equation starts at its lowest
unknown, whose bag holds all its others. The equations of a bag are gathered in a small dense matrix, the *front*,
which is kept in echelon form: at most one equation *leads* with each unknown, that is, has it as its lowest. An
equation that reduces to 0 = 0 is dropped, and 0 = 1 ends the work. The equation that leads with the bag's own unknown
defines it. The others move on to the front of the parent in the elimination tree.

Example: x + y = 3, x − y = 1 and 2x + 2y = 6 all start at x. Subtracting the first from the second gives −2y = −2.
The third has the largest coefficient and takes the first one's place, which then reduces to 0 = 0. So x is defined as
3 − y, and −2y = −2 moves on to define y as 1. Substituting back gives x = 2.

Rounding: of two equations with the same lead, the one with the larger coefficient is kept as the pivot. Each number
carries a *magnitude*, that of the largest term that went into it, and counts as 0 once it has cancelled to `tolerance`
times that.

Cost: at width t, taking an equation into a front costs t², or t if nothing leads with its unknown yet, as is so for
all the equations from the first child.
"""

from typing import Any

import cython
import numpy as np

# An equation whose numbers have all faded below FADED is multiplied by BOOST, before they leave the range of floats.
FADED = cython.declare(cython.double, 1e-100)
BOOST = cython.declare(cython.double, 2.0**300)  # A power of two rounds nothing.


@cython.final
@cython.cclass
class Fronts:
    """The state of the elimination. Unknowns are numbered in the order in which they are eliminated.

    In a bag of `count` unknowns, an equation has a column for each, and the right-hand side in column `count`. Column i
    takes two cells: its number is in cell 2i, and that number's magnitude in cell 2i + 1.
    """

    starts: cython.int[::1]  # the unknowns above v are above[starts[v]:starts[v + 1]]
    above: cython.int[::1]
    tolerance: cython.double
    front: cython.double[:, ::1]  # row i is the equation that leads with column i
    filled: cython.uchar[::1]  # for each row of the front, whether it holds an equation
    row: cython.double[::1]  # the equation on its way into the front
    column_of: cython.int[::1]  # the column of each unknown of the current bag
    stack: cython.double[::1]  # the cells of the equations that wait for their parent's front
    height: cython.Py_ssize_t  # how many cells of the stack are in use
    owners: cython.int[::1]  # for each waiting equation, the unknown whose front it comes from
    waiting: cython.int  # how many equations are on the stack
    defined: cython.uchar[::1]  # whether x[v] = constants[v] − the sum of factors[k]·x[above[k]]
    constants: cython.double[::1]
    factors: cython.double[::1]

    def __init__(self, starts: Any, above: Any, width: int, equations: int, tolerance: float) -> None:
        size = len(starts) - 1
        self.starts = starts
        self.above = above
        self.tolerance = tolerance
        self.front = np.empty((width + 1, 2 * width + 4))
        self.filled = np.zeros(width + 1, np.uint8)
        self.row = np.empty(2 * width + 4)
        self.column_of = np.empty(size, np.int32)
        self.stack = np.empty(0)
        self.owners = np.empty(equations, np.int32)
        self.height = self.waiting = 0
        self.defined = np.zeros(size, np.uint8)
        self.constants = np.zeros(size)
        self.factors = np.empty(len(above))

    def reduce(self, order: cython.int[::1], system: Any) -> bool:
        """Eliminate all unknowns, and return whether there is a solution. `cfgprob.solver.linear` describes `system`.

        `order` must be a postorder of the elimination tree, so that a bag finds its children's equations on top
        of the stack.
        """
        homes: cython.int[::1] = system.homes
        equations: cython.int[::1] = system.equations
        offsets: cython.int[::1] = system.first
        columns: cython.int[::1] = system.columns
        values: cython.double[::1] = system.values
        rhs: cython.double[::1] = system.rhs
        for turn in range(len(order)):
            unknown = order[turn]
            count: cython.int = self.open(unknown)
            # Take in what the children have left. An unknown's parent is the first one above it.
            while self.waiting and self.above[self.starts[self.owners[self.waiting - 1]]] == unknown:
                self.pop(count)
                if not self.insert(count):
                    return False
            # Take in the equations that start here.
            for index in range(homes[unknown], homes[unknown + 1]):
                equation = equations[index]
                self.clear(count)
                for entry in range(offsets[equation], offsets[equation + 1]):
                    self.put(self.column_of[columns[entry]], values[entry], abs(values[entry]))
                self.put(count, rhs[equation], abs(rhs[equation]))
                if not self.insert(count):
                    return False
            self.close(unknown, count)
        return True

    def free(self) -> Any:
        """Return the unknowns that no equation defines."""
        return np.flatnonzero(np.asarray(self.defined) == 0)

    def substitute(self, values: cython.double[::1], homogeneous: cython.bint) -> None:
        """Fill in the defined unknowns, given the free ones. If `homogeneous`, take all right-hand sides as 0."""
        for unknown in range(len(values) - 1, -1, -1):
            if self.defined[unknown]:
                value = 0.0 if homogeneous else self.constants[unknown]
                for near in range(self.starts[unknown], self.starts[unknown + 1]):
                    value -= self.factors[near] * values[self.above[near]]
                values[unknown] = value

    @cython.cfunc
    @cython.exceptval(check=False)
    def open(self, unknown: cython.int) -> cython.int:
        """Start an empty front for the unknown's bag, and return the number of unknowns in it."""
        start, stop = self.starts[unknown], self.starts[unknown + 1]
        self.column_of[unknown] = 0
        self.filled[0] = 0
        for near in range(start, stop):
            self.column_of[self.above[near]] = near - start + 1
            self.filled[near - start + 1] = 0
        return stop - start + 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def clear(self, count: cython.int) -> cython.void:
        """Make `row` the equation 0 = 0."""
        for cell in range(2 * count + 2):
            self.row[cell] = 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def put(self, column: cython.int, value: cython.double, magnitude: cython.double) -> cython.void:
        """Set one column of `row`."""
        self.row[2 * column], self.row[2 * column + 1] = value, magnitude

    @cython.cfunc
    @cython.exceptval(check=False)
    def pop(self, count: cython.int) -> cython.void:
        """Move the top equation of the stack into `row`, and from its old bag's columns to the current one's."""
        self.waiting -= 1
        start, stop = self.starts[self.owners[self.waiting]], self.starts[self.owners[self.waiting] + 1]
        self.clear(count)
        self.height -= 2 * (stop - start + 1)
        cell: cython.Py_ssize_t = self.height
        for near in range(start, stop):
            self.put(self.column_of[self.above[near]], self.stack[cell], self.stack[cell + 1])
            cell += 2
        self.put(count, self.stack[cell], self.stack[cell + 1])

    @cython.cfunc
    @cython.exceptval(check=False)
    def insert(self, count: cython.int) -> cython.bint:
        """Take `row` into the front. Return False if it contradicts the equations that are there."""
        for lead in range(count):
            if abs(self.row[2 * lead]) <= self.tolerance * self.row[2 * lead + 1]:
                continue  # This coefficient is 0, up to rounding.
            # The front keeps the better pivot, and `row` goes on with the other equation if there is one.
            if not self.filled[lead] or abs(self.row[2 * lead]) > abs(self.front[lead, 2 * lead]):
                for cell in range(2 * lead, 2 * count + 2):
                    self.row[cell], self.front[lead, cell] = self.front[lead, cell], self.row[cell]
            if not self.filled[lead]:
                self.filled[lead] = 1
                return True
            # Subtract the multiple of the pivot equation that cancels this coefficient.
            factor = self.row[2 * lead] / self.front[lead, 2 * lead]
            for column in range(lead + 1, count + 1):
                magnitude = max(self.row[2 * column + 1], abs(factor) * self.front[lead, 2 * column + 1])
                self.put(column, self.row[2 * column] - factor * self.front[lead, 2 * column], magnitude)
        # No coefficient is left, so the right-hand side must be 0 too.
        contradicts: cython.bint = abs(self.row[2 * count]) > self.tolerance * self.row[2 * count + 1]
        return not contradicts

    @cython.cfunc
    def close(self, unknown: cython.int, count: cython.int) -> cython.void:
        """Define the unknown by the equation that leads with it, if any, and push the other equations on the stack."""
        if self.filled[0]:
            self.defined[unknown] = 1
            self.constants[unknown] = self.front[0, 2 * count] / self.front[0, 0]
            for column in range(1, count):
                self.factors[self.starts[unknown] + column - 1] = self.front[0, 2 * column] / self.front[0, 0]
        for lead in range(1, count):
            if self.filled[lead]:
                if self.height + 2 * count > len(self.stack):
                    self.stack = np.concatenate((self.stack, np.empty(len(self.stack) + 2 * count)))
                largest: cython.double = 0.0
                for column in range(lead, count):
                    largest = max(largest, self.front[lead, 2 * column + 1])
                boost: cython.double = BOOST if largest < FADED else 1.0
                # Column 0 is left behind. The cells before the lead hold stale numbers, which stand for 0.
                for cell in range(2, 2 * count + 2):
                    self.stack[self.height] = 0.0 if cell < 2 * lead else boost * self.front[lead, cell]
                    self.height += 1
                self.owners[self.waiting] = unknown
                self.waiting += 1
