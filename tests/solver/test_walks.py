import random
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cfgprob.solver import SolverError, TreeDecomposition
from cfgprob.solver.walks import Copies, solve_walks
from tests.solver import exact


def walk(size, edges, levels=None, copies=(), order=None):
    own = [(levels or {}).get(vertex, 0) for vertex in range(size)]
    return solve_walks([0, size], [0], *exact.columns(edges), order or list(range(size)), own, copies)


def test_a_batch_agrees_with_exact_fractions():
    rng = random.Random(1)
    offsets, edges, order, copies, reach, visits, copies_reach, copies_visits = [0], [], [], [], [], [], [], []
    for _ in range(200):
        base, size = offsets[-1], rng.randint(1, 9)
        own = exact.random_edges(rng, size)
        offsets.append(base + size)
        edges += [(base + s, base + t, p) for s, t, p in own]
        order += rng.sample(range(base, base + size), size)
        own_reach, own_visits = exact.reach_and_visits(size, own, 0)
        reach += own_reach
        visits += own_visits
        group = rng.sample(range(size), min(size, 3))
        copies.append(Copies([base + vertex for vertex in group], exclusive=False, resumes=False))
        copies_reach.append(exact.hitting(size, own, set(group))[0])
        copies_visits.append(sum(own_visits[vertex] for vertex in group))
    walks = solve_walks(offsets, offsets[:-1], *exact.columns(edges), order, [0] * len(order), copies)
    assert_allclose(walks.reach, exact.floats(reach), rtol=1e-12)
    assert_allclose(walks.visits, exact.floats(visits), rtol=1e-12)
    assert_allclose(walks.copies_reach, exact.floats(copies_reach), rtol=1e-12)
    assert_allclose(walks.copies_visits, exact.floats(copies_visits), rtol=1e-12)
    assert (walks.reach == 1).tolist() == [value == 1 for value in reach]
    assert (walks.copies_reach == 1).tolist() == [value == 1 for value in copies_reach]


def decided_by(size, edges, branch):
    """By the definition: what a path from the branch meets before any vertex that every walk from it meets."""
    unavoidable = {v for v in range(size) if v != branch and exact.hitting(size, edges, {v})[branch] == 1}
    if all(branch in exact.descendants(edges, {v}) for v in exact.descendants(edges, {branch})):
        return set()  # in a loop that never ends, all is certain and endless
    return exact.descendants(edges, {t for s, t, p in edges if s == branch and p}, unavoidable)


def test_levels_follow_the_definition_of_control_dependence():
    rng = random.Random(2)
    for _ in range(120):
        size = rng.randint(2, 8)
        edges = [edge for edge in exact.random_edges(rng, size, rare=False) if edge[2]]
        levels = {vertex: rng.randint(0, 3) for vertex in range(size)}
        expected = [0] * size
        for branch in exact.descendants(edges, {0}):
            for vertex in decided_by(size, edges, branch):
                expected[vertex] = max(expected[vertex], levels[branch])
        assert walk(size, edges, levels).levels.tolist() == expected, (edges, levels)


def test_an_edge_ruled_out_passes_its_level_to_what_it_would_have_decided():
    # if (never) { if (guess) return; }  rest
    edges = [(0, 1, 0), (0, 3, 1), (1, 2, 0.5), (1, 3, 0.5), (2, 4, 1), (3, 4, 1), (5, 4, 1)]
    walks = walk(6, edges, {0: 1, 1: 3})
    assert walks.reach.tolist() == [1, 0, 0, 1, 1, 0]
    assert walks.levels.tolist() == [0, 1, 1, 1, 0, 0]
    assert walk(6, edges, {1: 3}).levels.tolist() == [0] * 6


def test_what_follows_a_loop_that_evidence_never_ends_has_that_level():
    walks = walk(4, [(0, 1, 1), (1, 0, 1), (1, 2, 0), (2, 3, 1)], {1: 2})
    assert walks.visits.tolist() == [np.inf, np.inf, 0, 0]
    assert walks.levels.tolist() == [2, 2, 2, 2]


def test_a_finally_after_estimated_branches_is_certain():
    # try { if (guess) return; } finally { 1 and 3, ending at 2 and 4 }  5
    edges = [(0, 1, 0.1), (0, 3, 0.9), (1, 2, 1), (2, 6, 1), (3, 4, 1), (4, 5, 1), (5, 6, 1)]
    walks = walk(7, edges, {0: 3}, [Copies([1, 3], True, False), Copies([2, 4], True, True)])
    assert walks.copies_reach.tolist() == walks.copies_visits.tolist() == [1, 1]
    assert walks.copies_levels.tolist() == [0, 0]
    assert walks.levels[5] == 3


def test_a_finally_that_may_leave_its_loop_is_repeated_by_the_branch_that_chose_the_way_out():
    edges = [(0, 1, 0.25), (0, 2, 0.75), (1, 3, 1), (2, 0, 1)]
    walks = walk(4, edges, {0: 2}, [Copies([1, 2], False, True)])
    assert (walks.copies_reach[0], walks.copies_visits[0], walks.copies_levels[0]) == (1, 4, 2)


def test_a_loop_of_a_trillion_passes_keeps_its_digits():
    leave = Fraction(1, 10**12)
    edges = [(0, 1, 1 - leave), (0, 3, leave), (1, 2, leave), (1, 0, 1 - leave), (2, 0, 1)]
    walks = walk(4, edges)
    assert_allclose(walks.visits, [1e12, 1e12 - 1, 1 - 1e-12, 1], rtol=1e-14)
    assert walks.reach[2] == pytest.approx(0.5, rel=1e-11)


def test_underflow_never_claims_that_a_vertex_is_impossible():
    size = 1200
    walks = walk(size + 1, [(v, t, 0.5) for v in range(size - 1) for t in (v + 1, size)] + [(size - 1, size, 1)])
    assert 0 < walks.reach[size - 1] == walks.visits[size - 1] < 1e-300
    assert walks.reach[size] == walks.visits[size] == 1


def test_a_switch_of_many_arms_in_a_loop_is_narrowed_from_the_worst_order():
    arms = 20_000
    edges = [edge for arm in range(3, arms + 3) for edge in ((0, arm, 1 / arms), (arm, 1, 1))]
    edges += [(1, 0, 0.5), (1, 2, 0.5)]
    walks = walk(arms + 3, edges, {0: 1, 1: 2})
    assert walks.widths.tolist() == [2]
    assert TreeDecomposition.from_order(arms + 3, *exact.columns(edges)[:2], walks.order).width == 2
    assert_allclose(walks.reach[3:], 2 / (arms + 1), rtol=1e-9)
    assert walks.levels[:4].tolist() == [2, 2, 0, 2]


def test_an_empty_batch_has_empty_answers():
    assert not any(map(len, solve_walks([0], [], [], [], [], [], [])))


def test_an_edge_between_two_graphs_is_refused():
    with pytest.raises(SolverError, match="vertex 1, which is not in graph 0"):
        solve_walks([0, 1, 2], [0, 1], [0], [1], [1.0], [0, 1], [0, 0])


def test_many_groups_in_one_graph_agree_with_exact_fractions():
    rng = random.Random(5)
    for _ in range(25):
        size = rng.randint(4, 9)
        edges = exact.random_edges(rng, size, rare=rng.random() < 0.2)
        groups = [rng.sample(range(size), rng.randint(2, 4)) for _ in range(12)]
        walks = walk(size, edges, copies=[Copies(group, False, False) for group in groups] * 20)
        expected = [exact.hitting(size, edges, set(group))[0] for group in groups]
        assert_allclose(walks.copies_reach[:12], exact.floats(expected), rtol=1e-10)


def test_a_graph_beyond_the_range_of_floats_changes_no_other_in_its_batch():
    plain = [(0, 1, 0.3), (0, 2, 0.7), (1, 0, 0.9), (1, 2, 0.1)]
    faint = [(3, 4, 1e-200), (3, 3, 1), (4, 3, 1), (4, 5, 1e-200)]
    together = solve_walks([0, 3, 6], [0, 3], *exact.columns(plain + faint), list(range(6)), [0] * 6)
    assert together.visits[:3].tolist() == walk(3, plain).visits.tolist()
    assert together.visits[4] == pytest.approx(1e200)
