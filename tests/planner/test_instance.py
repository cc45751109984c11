import pickle

import pytest

from planner import InputError, Instance, LimitError, Limits
from planner.graph import Grid, NamedGraph

ROWS = ["..@..", "..@.."]


@pytest.mark.parametrize(
    ("starts", "targets", "message", "cell"),
    [
        ([(0, 0), (2, 1)], [], r"starts\[1\]: start \(2, 1\) is on a wall", (2, 1)),
        ([(0, 0)], [(5, 0)], r"targets\[0\]: target \(5, 0\) is outside the 5 by 2 map", (5, 0)),
        ([(-1, 0)], [], "outside", (-1, 0)),
        ([(10**30, 0)], [], "outside", (10**30, 0)),
        ([(0, 4)], [(1, 3)], "with x and y swapped every cell would be legal", (0, 4)),
        ([(0, 0), (1, 0), (0, 0)], [], r"starts\[2\].*twice, first at starts\[0\]", (0, 0)),
        ([(0, 0), (1, 0)], [(1, 1), (1, 1)], r"targets\[1\].*twice", (1, 1)),
        ([(0, 0)], [(1, 1), (0, 1)], "too few agents, 1 for 2 targets", None),
        ([(0, 0)], [(4, 0)], r"targets\[0\]: no agent can reach target \(4, 0\)", (4, 0)),
        ([(0, 0), (3, 0)], [(4, 0), (4, 1)], "has 1 for 2 targets", (4, 0)),
        *(([bad], [], "is not a cell", None) for bad in [(0.5, 0), (True, 0), "ab", (0,), None]),
    ],
)
def test_a_fault_is_named_with_its_cell_and_map(starts, targets, message, cell):
    with pytest.raises(InputError, match=message) as caught:
        Instance(Grid.from_rows(ROWS), starts, targets)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.cell, error.graph.rows()) == (cell, ROWS)


def test_a_graph_names_an_unknown_node():
    with pytest.raises(InputError, match=r"targets\[0\]: target 'z' is not a node"):
        Instance(NamedGraph([("a", "b")]), ["a"], ["z"])


def test_a_graph_keeps_lone_nodes_and_drops_repeated_edges():
    graph = NamedGraph([("a", "b"), ("b", "a"), ("c", "c")], {"d": (1, 2)})
    assert graph.to_json() == {
        "graph": {"edges": [["a", "b"], ["c", "c"]], "positions": {"d": [1, 2]}}
    }
    assert [graph.neighbours(vertex) for vertex in range(4)] == [[1], [0], [], []]


def test_sizes_past_a_limit_are_refused():
    with pytest.raises(LimitError, match="max_side"):
        Grid.from_rows(ROWS, limits=Limits(max_side=4))
    with pytest.raises(LimitError, match="max_agents"):
        Instance(Grid.from_rows(ROWS), [(0, 0), (1, 0)], [], limits=Limits(max_agents=1))
