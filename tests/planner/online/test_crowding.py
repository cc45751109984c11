"""Layouts whose nodes lie closer than two bodies, over every schedule."""

from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from planner import InputError
from planner.graph import NamedGraph
from planner.online.configuration import Configuration
from planner.online.crowding import InTurn, Spacing
from planner.online.planning import check_spacing, tswap_rules
from planner.online.roadmap import Roadmap
from planner.online.tswap import RouteTswap
from tests.planner.online.search import assert_always_finishes
from tests.planner.online.test_lanes import motion_on

CLEARANCE = 0.9
LINE = NamedGraph(pairwise("abcdef"), {name: (i / 2, 0) for i, name in enumerate("abcdef")})
MERGE = NamedGraph(
    [],
    {"W": (-2, 0), "w": (-0.7, 0), "S": (0, -2), "s": (0, -0.7), "x": (0, 0)}
    | {"e": (1, 0), "E": (2, 0)},
    [*pairwise("WwxeE"), *pairwise("Ssx")],
)
BAY = NamedGraph(["ab", "bc", "bp"], {"a": (0, 0), "b": (2, 0), "c": (4, 0), "p": (2, 0.5)})


def points_of(graph):
    return [complex(*graph.positions[name]) for name in graph.names]


def rules_for(graph, starts, targets):
    cells = dict(enumerate(starts))
    motion = replace(motion_on(graph, cells), clearance=CLEARANCE)
    return tswap_rules(Configuration(cells), Roadmap(graph), cells, targets, motion, 20)


def assert_finishes_without_blocking(graph, rules, agents, targets):
    """No agent may stand, for any time, beside a lane that another has reserved."""
    points = points_of(graph)
    lanes = {
        (a, b): np.linspace(points[a], points[b], 21)
        for a in range(len(graph))
        for b in graph.neighbours(a)
    }
    blocks = {
        (cell, lane)
        for cell, lane in product(range(len(graph)), lanes)
        if abs(lanes[lane] - points[cell]).min() < CLEARANCE
    }

    def check(trails):
        for one, other in product(trails, trails):
            assert one is other or not blocks & set(product(one[-1:], pairwise(other))), trails

    neighbours = Roadmap(graph).neighbours
    assert_always_finishes(rules, agents, neighbours, targets, 3, check=check)


@pytest.mark.parametrize(("graph", "least"), [(LINE, 100), (MERGE, 40)], ids=["line", "merge"])
def test_what_is_not_refused_finishes_under_every_schedule(graph, least):
    points, finished = points_of(graph), 0
    pairs = combinations(range(len(graph)), 2)
    pairs = [(a, b) for a, b in pairs if abs(points[a] - points[b]) >= CLEARANCE]
    for starts, targets in product(pairs, pairs):
        rules = rules_for(graph, starts, targets)
        try:
            check_spacing(graph, Spacing(points, CLEARANCE), starts, targets)
        except InputError:
            continue
        if len(rules.targets) == 2:  # Or else one-way edges forbid it.
            assert_finishes_without_blocking(graph, rules, range(2), targets)
            finished += 1
    assert finished >= least


def test_tswap_alone_would_let_two_block_each_other_at_the_merge():
    ways = [[*map(MERGE.vertex, way)] for way in ("WwxeE", "Ssxe")]
    starts, targets = [way[0] for way in ways], [way[-1] for way in ways]
    rules = RouteTswap(Configuration(dict(enumerate(starts))), dict(enumerate(ways)))
    with pytest.raises(AssertionError):
        assert_finishes_without_blocking(MERGE, rules, range(2), targets)
    assert isinstance(rules_for(MERGE, starts, targets), InTurn)


def test_close_nodes_that_no_route_uses_leave_it_to_tswap():
    assert isinstance(rules_for(BAY, [BAY.vertex("a")], [BAY.vertex("c")]), RouteTswap)


def test_an_agent_in_a_bay_too_near_the_lane_takes_the_far_target():
    starts, targets = [*map(BAY.vertex, "ap")], [*map(BAY.vertex, "pc")]
    assert_finishes_without_blocking(BAY, rules_for(BAY, starts, targets), range(2), targets)


def test_a_spare_that_stands_just_past_a_target_moves_on():
    starts, targets = [*map(MERGE.vertex, "Sx")], [MERGE.vertex("s")]
    assert_finishes_without_blocking(MERGE, rules_for(MERGE, starts, targets), range(2), targets)


@pytest.mark.parametrize(
    ("graph", "starts", "targets", "message"),
    [
        (LINE, "af", "cd", "'c' and 'd' are closer than the 0.9"),
        (MERGE, "ws", "eE", "no way to 'e' was found"),
    ],
)
def test_what_bodies_forbid_is_refused_with_the_reason(graph, starts, targets, message):
    ends = ([*map(graph.vertex, names)] for names in (starts, targets))
    with pytest.raises(InputError, match=message):
        check_spacing(graph, Spacing(points_of(graph), CLEARANCE), *ends)


def test_a_baseline_is_refused_wherever_nodes_lie_close():
    with pytest.raises(InputError, match="'p' and the lane from 'a' to 'b' are closer"):
        check_spacing(BAY, Spacing(points_of(BAY), CLEARANCE), [0], [2], baseline=True)
