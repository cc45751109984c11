import random
from itertools import combinations, pairwise

import pytest

from planner import load
from planner.validation import LISTED_PER_RULE, Paths, judge

ROOM = ["...", "..@"]
RING = [["a", "b"], ["b", "c"], ["c", "a"], ["c", "d"]]


def verdict_on(paths, *, starts=None, targets=(), claims=None, following=True):
    ground = {"graph": {"edges": RING}} if isinstance(paths[0][0], str) else {"map": ROOM}
    starts = starts or [path[0] for path in paths]
    instance = load({**ground, "starts": starts, "targets": targets})
    return judge(instance, Paths.of(paths, claims), following=following)


@pytest.mark.parametrize(
    "paths",
    [
        [[(0, 0), (1, 0)], [(1, 0), (2, 0)]],
        [[(0, 0), (1, 0)], [(1, 0), (1, 1)], [(1, 1), (0, 1)], [(0, 1), (0, 0)]],
        [["a", "b"], ["b", "c"], ["c", "a"]],
    ],
)
def test_following_and_rotating_are_legal_unless_switched_off(paths):
    assert verdict_on(paths).valid
    found = verdict_on(paths, following=False).violations[0]
    assert (found.rule, found.agent, found.time, found.cell) == ("following", 0, 1, paths[0][1])
    assert "follows agent 1" in found.message


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ([[(0, 0), (1, 1)]], ("step", 0, 1, (1, 1))),
        ([[(2, 0), (0, 1)]], ("step", 0, 1, (0, 1))),
        ([["a", "d"]], ("step", 0, 1, "d")),
        ([[(2, 0), (2, 1)]], ("place", 0, 1, (2, 1))),
        ([[(0, 0), (-1, 0)]], ("place", 0, 1, (-1, 0))),
        ([["a", "z"]], ("place", 0, 1, "z")),
        ([[(0, 0), (1, 0)], [(2, 0), (1, 0)]], ("collision", 1, 1, (1, 0))),
        ([[(0, 0), (0, 0), (1, 0), (2, 0)], [(1, 0)]], ("collision", 0, 2, (1, 0))),
        ([[(0, 0), (0, 0), (1, 0)], [(1, 0), (1, 0), (0, 0)]], ("swap", 0, 2, (1, 0))),
        ([["a", "b"], ["b", "a"]], ("swap", 0, 1, "b")),
    ],
)
def test_a_violation_names_agent_time_and_cell(paths, expected):
    (found,) = verdict_on(paths).violations
    assert (found.rule, found.agent, found.time, found.cell) == expected
    assert f"agent {found.agent} at time {found.time} on {found.cell!r}" in found.message


def test_starts_and_targets():
    verdict = verdict_on([[(1, 0), (2, 0), (1, 0)]], starts=[(0, 0)], targets=[(2, 0)])
    assert [(v.rule, v.cell) for v in verdict.violations] == [("start", (1, 0)), ("target", (2, 0))]


@pytest.mark.parametrize("paths", [[], [[]], [["a"]], [[(0, 0)], [(1, 0)]]])
def test_paths_for_another_instance(paths):
    assert not judge(load({"map": ROOM, "starts": [[0, 0]], "targets": []}), paths).valid


def test_waiting_costs_only_before_the_last_move():
    paths = [[(0, 0), (0, 0), (1, 0), (2, 0), (2, 0)], [(0, 1), (1, 1)]]
    true = {"makespan": 3, "sum_of_costs": 4, "max_moves": 2, "sum_of_moves": 3}
    assert verdict_on(paths).metrics == true
    assert verdict_on(paths, claims={**true, "lower_bound": 3}).valid
    for name, value in {**true, "lower_bound": 3}.items():
        (found,) = verdict_on(paths, claims={name: value + 1}).violations
        assert name in found.message


def test_many_violations_are_counted_and_the_earliest_listed():
    verdict = verdict_on([[(0, 0), (2, 0)] * 50])
    assert verdict.count == 99
    assert [v.time for v in verdict.violations] == [*range(1, LISTED_PER_RULE + 1)]


def rules_broken(paths):
    """The rules again, the slow and obvious way."""
    horizon = max(map(len, paths))
    tracks = [path + path[-1:] * (horizon - len(path)) for path in paths]
    broken = set()
    for track in tracks:
        if any(abs(x - u) + abs(y - v) > 1 for (x, y), (u, v) in pairwise(track)):
            broken.add("step")
    for one, other in combinations(tracks, 2):
        if any(a == b for a, b in zip(one, other, strict=True)):
            broken.add("collision")
        steps = zip(pairwise(one), pairwise(other), strict=True)
        for (a, b), (c, d) in steps:
            if a != b and c != d and (b == c or d == a):
                broken.add("swap" if (a, b) == (d, c) else "following")
    return broken


def test_it_agrees_with_the_obvious_way_on_random_walks():
    dice, seen = random.Random(0), set()
    cells = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1)]
    for _ in range(1500):
        paths = [[start] for start in dice.sample(cells, dice.randint(1, 3))]
        for path in paths:
            for _ in range(dice.randint(0, 3)):
                (x, y), reach = path[-1], 1 if dice.random() < 0.95 else 3
                path += [dice.choice([c for c in cells if abs(c[0] - x) + abs(c[1] - y) <= reach])]
        expected = rules_broken(paths)
        found = {violation.rule for violation in verdict_on(paths, following=False).violations}
        hidden = {"swap", "following"} if "collision" in expected else set()  # By the pile-up.
        assert expected - hidden <= found <= expected, paths
        seen.add(frozenset(found))
    rules = "step", "collision", "swap", "following"
    assert seen >= {frozenset(), *(frozenset([rule]) for rule in rules)}
