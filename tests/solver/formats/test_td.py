import pytest

from cfgprob.solver import SolverError, TreeDecomposition

PATH = "c a path on four vertices\ns td 3 2 4\nb 1 1 2\nb 3 4 3\n\nb 2 2 3\n1 2\n2 3\n"


def test_a_file_is_read_and_written_counting_from_one():
    read = TreeDecomposition.from_td(PATH)
    assert (read.bags, read.edges) == ([(0, 1), (1, 2), (2, 3)], [(0, 1), (1, 2)])
    assert read.to_td() == "s td 3 2 4\nb 1 1 2\nb 2 2 3\nb 3 3 4\n1 2\n2 3\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (PATH, "", "line 1: a .td file starts with"),
        ("s td", "p tw", "line 2: a .td file starts with"),
        ("b 1 1 2", "b 1 0 2", "line 3: vertex 0 is out of range"),
        ("b 1 1 2", "b 1 1 x", "line 3: expected a whole number, not 'x'"),
        ("b 1 1 2", "b 1 1 2 3", "line 3: bag 1 is larger than the 2"),
        ("b 1 1 2", "b 3 1 2", "line 4: bag 3 is listed twice"),
        ("b 2 2 3\n", "", "line 2: bag 2 of 3 is missing"),
        ("\n2 3\n", "\n2 4\n", "line 8: bag 4 is out of range"),
        ("\n2 3\n", "\n2 3 1\n", "line 8: expected a bag"),
        ("\n2 3\n", "\n", "has 2 edges, not 1"),
        ("b 3 4 3", "b 3 4 1", "vertex 1 is in bags 3 and 1, but not in bag 2"),
        ("2 4\n", "2 5\n", "vertex 5 is in no bag"),
        ("2 4\n", "2 4000000000\n", "fewer than the 4000000000 vertices"),
    ],
)
def test_a_malformed_file_is_refused_by_its_own_numbers(old, new, message):
    with pytest.raises(SolverError, match=message):
        TreeDecomposition.from_td(PATH.replace(old, new))
