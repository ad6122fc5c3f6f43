"""Reference answers in exact fractions, by dense Gaussian elimination, and random models to ask about."""

import random
from fractions import Fraction
from itertools import product
from math import inf

Edge = tuple[int, int, Fraction]


def reduce_rows(matrix):
    """The reduced row echelon form without its zero rows, and the pivot columns."""
    rows, pivots = [list(row) for row in matrix], []
    for column in range(len(rows[0]) if rows else 0):
        done = len(pivots)
        chosen = next((index for index in range(done, len(rows)) if rows[index][column]), None)
        if chosen is None:
            continue
        rows[done], rows[chosen] = rows[chosen], rows[done]
        rows[done] = [Fraction(value) / rows[done][column] for value in rows[done]]
        for index, row in enumerate(rows):
            if index != done and row[column]:
                rows[index] = [value - row[column] * pivot for value, pivot in zip(row, rows[done], strict=True)]
        pivots.append(column)
    return rows[: len(pivots)], pivots


def fixed_point(size, edges, constants, free):
    """x = constants + P·x on the free vertices, and x = constants on the others."""
    matrix = [[int(row == column) for column in range(size)] + [constants[row]] for row in range(size)]
    for source, target, probability in edges:
        if source in free:
            matrix[source][target] -= probability
    return [row[-1] for row in reduce_rows(matrix)[0]]


def descendants(edges, seeds, avoiding=()):
    found = set(seeds) - set(avoiding)
    while more := {t for s, t, p in edges if p and s in found and t not in found and t not in avoiding}:
        found |= more
    return found


def ancestors(edges, seeds):
    return descendants([(t, s, p) for s, t, p in edges], seeds)


def hitting(size, edges, goals):
    return fixed_point(size, edges, [int(v in goals) for v in range(size)], ancestors(edges, goals) - set(goals))


def reach_and_visits(size, edges, start):
    reach, visits = [], []
    for vertex in range(size):
        hits = hitting(size, edges, {vertex})
        back = sum(p * hits[t] for s, t, p in edges if s == vertex)
        reach.append(hits[start])
        visits.append(0 if not hits[start] else inf if back == 1 else hits[start] / (1 - back))
    return reach, visits


def random_edges(rng: random.Random, size: int, rare: bool = True) -> list[Edge]:
    """With self-loops, parallel edges, zeros, dead ends and, if `rare`, probabilities near 1e-15."""
    edges = []
    for source in range(size):
        weights = [rng.choice([0, 1, 1, 2, 3, 7, 10**15 if rare else 5]) for _ in range(rng.choice([0, 1, 2, 2, 2, 3]))]
        if any(weights):
            for weight in weights:
                target = rng.randrange(size) if rng.random() < 0.5 else min(source + rng.randint(1, 2), size - 1)
                edges.append((source, target, Fraction(weight, sum(weights))))
    rng.shuffle(edges)
    return edges


def columns(edges):
    """Sources, targets and probabilities, as the solver takes them."""
    return [s for s, _, _ in edges], [t for _, t, _ in edges], [float(p) for _, _, p in edges]


def floats(values):
    return [float(value) for value in values]


def incomes(size, edges, rewards):
    return [sum(p * r for (s, _, p), r in zip(edges, rewards, strict=True) if s == v) for v in range(size)]


def discounted(size, edges, rewards, discount):
    shrunk = [(s, t, p * discount) for s, t, p in edges]
    return fixed_point(size, shrunk, incomes(size, edges, rewards), range(size))


def gains_and_biases(size, edges, income):
    """The g and h of (I − P)g = 0, g + (I − P)h = income and h + (I − P)w = 0, which fix both (Puterman, 8.2.9)."""
    step = [[0] * size for _ in range(size)]
    for source, target, probability in edges:
        step[source][source] += probability
        step[source][target] -= probability
    zero, unit = [0] * size, [[int(row == column) for column in range(size)] for row in range(size)]
    matrix = [[*step[v], *zero, *zero, 0] for v in range(size)]
    matrix += [[*unit[v], *step[v], *zero, income[v]] for v in range(size)]
    matrix += [[*zero, *unit[v], *step[v], 0] for v in range(size)]
    values = [row[-1] for row in reduce_rows(matrix)[0]]
    return values[:size], values[size : 2 * size]


def gains(size, edges, rewards):
    return gains_and_biases(size, edges, incomes(size, edges, rewards))[0]


def follow(edges, controlled, chosen):
    """The chain in which the controlled vertices take the edges with these indices."""
    return [(s, t, Fraction(index in chosen) if controlled[s] else p) for index, (s, t, p) in enumerate(edges)]


def every_chain(edges, controlled):
    options = [[index for index, edge in enumerate(edges) if edge[0] == v] for v, own in enumerate(controlled) if own]
    return [follow(edges, controlled, chosen) for chosen in product(*filter(None, options))]


def random_mdp(rng: random.Random, size: int):
    """Edges, which vertices are controlled, and rewards."""
    edges = random_edges(rng, size)
    return edges, [rng.random() < 0.5 for _ in range(size)], [rng.choice([0, 1, rng.randint(-9, 9)]) for _ in edges]


def slow_mdp(rng: random.Random, size: int):
    """Loops of choices that leak, at rates such as 1e-15, into the last two vertices, which are absorbing."""
    controlled = [vertex < size - 2 and vertex % 2 == 0 for vertex in range(size)]
    edges = [(size - 2, size - 2, Fraction(1)), (size - 1, size - 1, Fraction(1))]
    for source in range(size - 2):
        weights = [1, 1] if controlled[source] else [10 ** rng.choice([0, 7, 11, 15, 15]), 1, rng.randint(0, 3)]
        for index, weight in enumerate(weights):
            target = rng.randrange(size if index and not controlled[source] else size - 2)
            edges.append((source, target, Fraction(weight, sum(weights))))
    return edges, controlled, [rng.randint(-3, 3) for _ in edges]
