"""Gaussian elimination of any linear system along an elimination tree, dropping dependent equations as they show.

Model: an equation starts at its first unknown, whose bag holds all its others. The *front* of a bag is in echelon
form: at most one equation for each of its unknowns. One that reduces to 0 = 0 is dropped, and 0 = c ends the solve.
The equation that leads with the bag's own unknown defines it, and the others move on to the parent's front.
Cost: t² to take an equation into a front, and t if its place there is empty, as it is for all of one child's.
Stages: `reduce` goes through the bags children first; `substitute` goes back.

Of two equations with the same lead, the one with the larger coefficient is the pivot. Each number carries the size
of the largest term that went into it, and counts as 0 once it has cancelled to `tolerance` times that.
"""

from typing import Any

import cython
import numpy as np


@cython.final
@cython.cclass
class Fronts:
    """An equation is kept as pairs of a number and its size: one per unknown of the bag, then the right-hand side."""

    starts: cython.int[::1]
    above: cython.int[::1]
    tolerance: cython.double
    front: cython.double[:, ::1]
    filled: cython.uchar[::1]
    row: cython.double[::1]  # the equation on its way into the front
    place: cython.int[::1]  # per unknown of the current bag: where it stands in it
    stack: cython.double[::1]  # equations that wait for their parents
    height: cython.Py_ssize_t
    owners: cython.int[::1]  # per waiting equation: the bag that it comes from
    waiting: cython.int
    defined: cython.uchar[::1]  # per unknown: x = constants[v] − Σ factors[k]·x[above[k]]
    constants: cython.double[::1]
    factors: cython.double[::1]

    def __init__(self, starts: Any, above: Any, width: int, equations: int, tolerance: float) -> None:
        size = len(starts) - 1
        self.starts, self.above, self.tolerance = starts, above, tolerance
        self.front = np.empty((width + 1, 2 * width + 4))
        self.filled = np.zeros(width + 1, np.uint8)
        self.row = np.empty(2 * width + 4)
        self.place = np.empty(size, np.int32)
        self.stack = np.empty(0)
        self.owners = np.empty(equations, np.int32)
        self.height = self.waiting = 0
        self.defined = np.zeros(size, np.uint8)
        self.constants = np.zeros(size)
        self.factors = np.empty(len(above))

    def reduce(self, order: cython.int[::1], system: Any) -> bool:
        """Whether the system has a solution. `order` is a postorder of the tree."""
        homes: cython.int[::1] = system.homes
        equations: cython.int[::1] = system.equations
        first: cython.int[::1] = system.first
        columns: cython.int[::1] = system.columns
        values: cython.double[::1] = system.values
        rhs: cython.double[::1] = system.rhs
        for turn in range(len(order)):
            unknown = order[turn]
            count: cython.int = self.open(unknown)
            while self.waiting and self.above[self.starts[self.owners[self.waiting - 1]]] == unknown:
                self.pop(count)
                if not self.insert(count):
                    return False
            for index in range(homes[unknown], homes[unknown + 1]):
                equation = equations[index]
                self.clear(count)
                for entry in range(first[equation], first[equation + 1]):
                    self.put(self.place[columns[entry]], values[entry], abs(values[entry]))
                self.put(count, rhs[equation], abs(rhs[equation]))
                if not self.insert(count):
                    return False
            self.close(unknown, count)
        return True

    def free(self) -> Any:
        return np.flatnonzero(np.asarray(self.defined) == 0)

    def substitute(self, values: cython.double[::1], homogeneous: cython.bint) -> None:
        """Fills in the defined unknowns, given the free ones."""
        for unknown in range(len(values) - 1, -1, -1):
            if self.defined[unknown]:
                value = 0.0 if homogeneous else self.constants[unknown]
                for near in range(self.starts[unknown], self.starts[unknown + 1]):
                    value -= self.factors[near] * values[self.above[near]]
                values[unknown] = value

    @cython.cfunc
    @cython.exceptval(check=False)
    def open(self, unknown: cython.int) -> cython.int:
        """Starts an empty front, and returns the number of its unknowns."""
        start, stop = self.starts[unknown], self.starts[unknown + 1]
        self.place[unknown] = self.filled[0] = 0
        for near in range(start, stop):
            self.place[self.above[near]] = near - start + 1
            self.filled[near - start + 1] = 0
        return stop - start + 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def clear(self, count: cython.int) -> cython.void:
        for cell in range(2 * count + 2):
            self.row[cell] = 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def put(self, column: cython.int, value: cython.double, size: cython.double) -> cython.void:
        self.row[2 * column], self.row[2 * column + 1] = value, size

    @cython.cfunc
    @cython.exceptval(check=False)
    def pop(self, count: cython.int) -> cython.void:
        self.waiting -= 1
        start, stop = self.starts[self.owners[self.waiting]], self.starts[self.owners[self.waiting] + 1]
        self.clear(count)
        self.height -= 2 * (stop - start + 1)
        cell: cython.Py_ssize_t = self.height
        for near in range(start, stop):
            self.put(self.place[self.above[near]], self.stack[cell], self.stack[cell + 1])
            cell += 2
        self.put(count, self.stack[cell], self.stack[cell + 1])

    @cython.cfunc
    @cython.exceptval(check=False)
    def insert(self, count: cython.int) -> cython.bint:
        """Takes `row` into the front. False if it contradicts what is there."""
        for lead in range(count):
            if abs(self.row[2 * lead]) <= self.tolerance * self.row[2 * lead + 1]:
                continue
            if not self.filled[lead] or abs(self.row[2 * lead]) > abs(self.front[lead, 2 * lead]):
                for cell in range(2 * lead, 2 * count + 2):
                    self.row[cell], self.front[lead, cell] = self.front[lead, cell], self.row[cell]
            if not self.filled[lead]:
                self.filled[lead] = 1
                return True
            factor = self.row[2 * lead] / self.front[lead, 2 * lead]
            for column in range(lead + 1, count + 1):
                size = max(self.row[2 * column + 1], abs(factor) * self.front[lead, 2 * column + 1])
                self.put(column, self.row[2 * column] - factor * self.front[lead, 2 * column], size)
        return not abs(self.row[2 * count]) > self.tolerance * self.row[2 * count + 1]

    @cython.cfunc
    def close(self, unknown: cython.int, count: cython.int) -> cython.void:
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
                boost = 2.0**300 if largest < 1e-100 else 1.0  # an equation must not fade out of the range of floats
                for cell in range(2, 2 * count + 2):
                    self.stack[self.height] = 0.0 if cell < 2 * lead else boost * self.front[lead, cell]
                    self.height += 1
                self.owners[self.waiting] = unknown
                self.waiting += 1
