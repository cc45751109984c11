"""Roadmaps whose lanes differ in length or run one way."""

import math
import random
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from planner import InputError, distances
from planner.graph import Grid, NamedGraph
from planner.online.configuration import Configuration
from planner.online.pairing import assign_targets, check_fillable
from planner.online.roadmap import Roadmap
from planner.online.rollout import Motion
from planner.online.routing import choose_routes
from planner.online.tswap import PaperTswap, RouteTswap
from tests.planner.online.search import assert_always_finishes

SPOTS = {"a": (0, 0), "b": (1, 0), "c": (5, 1), "d": (0, 3), "e": (2, 2)}


def motion_on(graph, agents):
    points = [complex(*graph.positions[name]) for name in graph.names]
    times = {"reaction": 0, "turn_fixed": 0, "turn_per_radian": 0}
    return Motion(points=points, headings=dict.fromkeys(agents, 1), speed=1, look_ahead=0, **times)


def directed(arcs, spots=SPOTS):
    """Return the graph, and by vertex the ways on, as the test itself understands them."""
    graph = NamedGraph([], spots, arcs)
    return graph, [{graph.vertex(b) for a, b in arcs if a == name} for name in graph.names]


def can_be_filled(onward, starts, targets):
    """Try every order of single moves."""
    seen, frontier = set(), [frozenset(starts)]
    while frontier:
        if (cells := frontier.pop()) not in seen:
            seen.add(cells)
            frontier += [cells - {a} | {b} for a in cells for b in onward[a] - cells]
    return any(set(targets) <= cells for cells in seen)


def small_digraphs():
    """Every directed graph on three nodes, and some on four and five."""
    pairs = list(permutations("abc", 2))
    for kept in product((False, True), repeat=len(pairs)):
        yield "abc", [pair for pair, keep in zip(pairs, kept, strict=True) if keep]
    for arcs in ("ab bc cd da", "ab bc ca cd", "ac bc cd dc", "ab bd ac cd da", "ab bc cd de ec"):
        yield sorted(set(arcs) - {" "}), [tuple(arc) for arc in arcs.split()]


def test_tswap_finishes_under_every_schedule_unless_no_moves_at_all_could():
    finished = refused = 0
    for names, arcs in small_digraphs():
        graph, onward = directed(arcs, {name: SPOTS[name] for name in names})
        roadmap, proved = Roadmap(graph), set()
        sets = [each for n in (1, 2, 3) for each in combinations(range(len(graph)), n)]
        for starts, targets in product(sets, sets):
            if len(targets) > len(starts) or not graph.one_way:
                continue
            if not can_be_filled(onward, starts, targets):
                with pytest.raises(InputError, match="by the one-way edges"):
                    check_fillable(graph, starts, targets)
                refused += 1
                continue
            check_fillable(graph, starts, targets)
            cells = dict(enumerate(starts))
            goals = assign_targets(roadmap, cells, targets)
            routes = choose_routes(roadmap, cells, goals, motion_on(graph, cells), 20)
            rules = RouteTswap(Configuration(cells), routes)
            assert_always_finishes(rules, cells, onward, targets, 3, proved)
            rules = PaperTswap(Configuration(cells), goals, roadmap)
            assert_always_finishes(rules, cells, onward, targets)
            finished += 1
    assert min(finished, refused) > 300


def test_any_assignment_within_reach_finishes_on_a_one_way_ring_with_a_spur():
    graph, onward = directed([tuple(arc) for arc in ("ab", "bc", "cd", "da", "ce", "ec")])
    roadmap, proved = Roadmap(graph), set()
    for starts, targets in product(combinations(range(5), 3), permutations(range(5), 3)):
        rules = PaperTswap(
            Configuration(dict(enumerate(starts))), dict(enumerate(targets)), roadmap
        )
        assert_always_finishes(rules, range(3), onward, targets, 2, proved)


def test_a_refusal_names_the_targets_that_are_short_of_agents():
    graph, _ = directed([("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")])
    with pytest.raises(InputError, match=r"only 1 can reach the 2 targets 'c', 'b'"):
        check_fillable(graph, [*map(graph.vertex, "ad")], [*map(graph.vertex, "bc")])


@pytest.mark.parametrize("seed", range(40))
def test_the_assignment_is_the_best_of_all(seed):
    chance = random.Random(seed)
    spots = {f"n{i}": (chance.randrange(9), chance.random() * 9) for i in range(9)}
    arcs = chance.sample(list(permutations(spots, 2)), chance.randrange(8, 30))
    graph, _ = directed(arcs, spots)
    lanes = np.zeros((9, 9))
    for a, b in arcs:
        lanes[graph.vertex(a), graph.vertex(b)] = math.dist(spots[a], spots[b])
    length = floyd_warshall(lanes)
    starts, targets = (chance.sample(range(9), chance.randint(1, 5)) for _ in range(2))

    def score(pairs):
        ways = [length[a, b] for a, b in pairs if b is not None and length[a, b] < math.inf]
        return -len(ways), round(max(ways, default=0), 6), round(sum(ways), 6)

    goals = assign_targets(Roadmap(graph), {cell: cell for cell in starts}, targets)
    orders = permutations(targets + [None] * (len(starts) - len(targets)), len(starts))
    assert len(set(goals.values())) == len(goals) == -score(goals.items())[0]
    assert score(goals.items()) == min(score(zip(starts, o, strict=True)) for o in orders)


@pytest.mark.parametrize(("one_way", "way"), [([], "abcd"), ([("c", "b")], "afd")])
def test_routes_go_by_length_and_never_against_a_lane(one_way, way):
    spots = {"a": (0, 0), "b": (1, 0), "c": (2, 0), "d": (3, 0), "f": (1, 9)}
    edges = [edge for edge in [*pairwise("abcd"), *pairwise("afd")] if edge[::-1] not in one_way]
    graph = NamedGraph(edges, spots, one_way)
    roadmap, (start, second, *_, goal) = Roadmap(graph), map(graph.vertex, way)
    routes = choose_routes(roadmap, {0: start}, {0: goal}, motion_on(graph, [0]), 1000)
    assert "".join(map(graph.node, routes[0])) == way
    assert roadmap.shortest_ways(start, goal) == [second]


def test_an_edge_given_both_ways_is_not_one_way():
    graph = NamedGraph([("a", "b")], None, [("b", "a"), ("b", "c"), ("c", "b"), ("c", "d")])
    assert graph.to_json() == {"graph": {"edges": [[*"ab"], [*"bc"]], "one_way": [[*"cd"]]}}


def test_closing_an_edge_compiles_nothing():
    grid = Grid.from_rows(["...", "..."])
    Roadmap(grid).distances_to(0)
    kernels = [kernel for kernel in vars(distances).values() if hasattr(kernel, "signatures")]
    before = [len(kernel.signatures) for kernel in kernels]
    assert Roadmap(grid, [(0, 1)]).distances_to(0)[1] == 3
    assert any(before)
    assert [len(kernel.signatures) for kernel in kernels] == before
