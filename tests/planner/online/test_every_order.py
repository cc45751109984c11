import random
from itertools import combinations, permutations

import pytest

import planner
from planner.graph import NamedGraph
from planner.online.configuration import Configuration
from planner.online.mcp import Mcp
from planner.online.roadmap import Roadmap
from planner.online.tswap import PaperTswap, RouteTswap
from tests.planner.online.search import assert_always_finishes

GRAPHS = {
    "path": "ab bc cd de",
    "cycle": "ab bc cd de ea",
    "plus": "ab ac ad ae",
    "2 by 3": "ab bc de ef ad be cf",
}


@pytest.fixture(params=GRAPHS)
def roadmap(request):
    return Roadmap(NamedGraph([tuple(edge) for edge in GRAPHS[request.param].split()]))


def assignments(roadmap):
    """Every set of up to three starts with every assignment, good or bad, spares included."""
    cells = range(len(roadmap.neighbours))
    for count in (1, 2, 3):
        for starts in combinations(cells, count):
            for goals in (count, count - 1):
                for targets in permutations(cells, goals):
                    yield dict(enumerate(starts)), dict(enumerate(targets))


def any_route(roadmap, start, target, chance):
    """A random path that visits no cell twice, however long it is."""
    while True:
        route = [start]
        while route[-1] != target and (ways := set(roadmap.neighbours[route[-1]]) - set(route)):
            route.append(chance.choice(sorted(ways)))
        if route[-1] == target:
            return route


def test_the_papers_step_is_safe_and_finishes(roadmap):
    proved = set()
    for starts, targets in assignments(roadmap):
        rules = PaperTswap(Configuration(starts), targets, roadmap)
        assert_always_finishes(rules, starts, roadmap.neighbours, targets.values(), 2, proved)


def test_the_step_along_any_routes_with_look_ahead_is_safe_and_finishes(roadmap):
    proved = set()
    chance = random.Random(1)
    for starts, targets in assignments(roadmap):
        routes = {a: any_route(roadmap, starts[a], goal, chance) for a, goal in targets.items()}
        rules = RouteTswap(Configuration(starts), routes)
        assert_always_finishes(rules, starts, roadmap.neighbours, targets.values(), 3, proved)


@pytest.mark.parametrize("solver", ["tswap", "flow", "ecbs-ta"])
def test_mcp_cannot_deadlock_on_our_plans(roadmap, solver):
    graph, cells = roadmap.graph, range(len(roadmap.neighbours))
    for count in range(2, len(cells)):
        for starts in combinations(cells, count):
            for targets in combinations(cells, count):
                ends = ([*map(graph.node, each)] for each in (starts, targets))
                plan = planner.solve(planner.Instance(graph, *ends), solver)
                paths = {a: [*map(graph.vertex, path)] for a, path in enumerate(plan.paths)}
                rules = Mcp(Configuration(dict(enumerate(starts))), paths, targets)
                assert_always_finishes(rules, paths, roadmap.neighbours, targets)


def test_the_search_finds_the_deadlock_in_a_plan_that_turns_a_ring():
    ring = Roadmap(NamedGraph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]))
    paths = {0: [0, 1], 1: [1, 2, 3], 2: [2, 0]}
    rules = Mcp(Configuration({0: 0, 1: 1, 2: 2}), paths, [0, 1, 3])
    with pytest.raises(AssertionError, match="deadlock"):
        assert_always_finishes(rules, paths, ring.neighbours, [0, 1, 3])
