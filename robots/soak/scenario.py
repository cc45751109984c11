"""A random map, fleet and script of mishaps, all drawn from one seed."""

import cmath
import math
import random
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import planner
from planner.errors import InputError, Node
from planner.instance import Instance
from robots.faults import MOMENTARY
from robots.fleet_file import FleetSpec
from robots.layout import Mat
from robots.options import POLICIES, FaultKind, Policy, ProfileName
from robots.toio.mats import BORDER

Action = FaultKind | Literal["pause", "retarget", "restart"]

PATIENCE = 8
_LONGEST_LAG = 20
_FAULTS: tuple[FaultKind, ...] = (
    "slow",
    "hold",
    "lift",
    "drop-link",
    "power-off",
    "drop-reply",
    "jam",
)
_ACTIONS: tuple[Action, ...] = (*_FAULTS, *MOMENTARY, "lag", "lag", "pause", "retarget", "restart")
_UNSEEN, _PUT_ELSEWHERE = {"drop-link", "power-off"}, {"push", "carry"}
_MOVED_BY_HAND = {*_PUT_ELSEWHERE, "lift"}


class Mishap(NamedTuple):
    """`at` counts from the start of the run, gathering included. No `seconds` means for good."""

    at: float
    action: Action
    cube: int
    seconds: float | None
    targets: list[Node]


@dataclass(frozen=True)
class Scenario:
    instance: Instance
    spec: FleetSpec
    policy: Policy
    mishaps: list[Mishap]


def draw_scenario(seed: int, profile: ProfileName, pitch: float) -> Scenario:
    chance = random.Random(f"soak {seed}")
    instance = _instance(chance, pitch)
    count = len(instance.starts)
    fixed: dict[str, Any] = {}
    if chance.random() < 0.4:
        side = math.ceil(max(9 * pitch, 410)) + 2 * BORDER
        count += chance.randint(0, 2)
        fixed = {"cubes": count, "mat": Mat(left=0, top=0, right=side, bottom=side)}
    speed = chance.choice((40, 80, 80, 80, 115))
    spec = FleetSpec(pitch=pitch, speed=speed, patience=PATIENCE, profile=profile, **fixed)
    policy = chance.choice(("tswap", "tswap", *POLICIES))
    return Scenario(instance, spec, policy, _mishaps(chance, instance, count))


def _instance(chance: random.Random, pitch: float) -> Instance:
    """Draw until the instance is solvable, so that maps in several pieces occur too."""
    while True:
        floor, nodes = _wheel(chance, pitch) if chance.random() < 0.15 else _grid(chance)
        count = chance.randint(1, max(1, min(10, len(nodes) * 2 // 3)))
        spares = chance.choice((0, 0, 0, 1, 2))
        starts, targets = chance.sample(nodes, count), chance.sample(nodes, max(1, count - spares))
        try:
            return planner.load({**floor, "starts": starts, "targets": targets})
        except InputError:
            continue


def _grid(chance: random.Random) -> tuple[dict[str, Any], list[Any]]:
    width, height, walls = chance.randint(3, 8), chance.randint(2, 8), chance.uniform(0, 0.3)
    cells = [[x, y] for y in range(height) for x in range(width)]
    free = chance.sample(cells, max(2, round(len(cells) * (1 - walls))))
    rows = ["".join(".@"[[x, y] not in free] for x in range(width)) for y in range(height)]
    return {"map": rows}, free


def _wheel(chance: random.Random, pitch: float) -> tuple[dict[str, Any], list[Any]]:
    """A ring with some spokes, whose edges meet at odd angles and differ in length."""
    rim = [f"n{index}" for index in range(chance.randint(5, 10))]
    radius, hub = pitch * chance.uniform(2.2, 3.5), (4 * pitch + BORDER) * (1 + 1j)
    points = {"hub": hub} | {
        name: hub + cmath.rect(radius, math.tau * index / len(rim))
        for index, name in enumerate(rim)
    }
    edges = [[rim[index - 1], name] for index, name in enumerate(rim)]
    edges += [["hub", name] for name in chance.sample(rim, chance.randint(1, len(rim)))]
    positions = {name: [round(at.real), round(at.imag)] for name, at in points.items()}
    return {"graph": {"edges": edges, "positions": positions}}, list(points)


def _mishaps(chance: random.Random, instance: Instance, cubes: int) -> list[Mishap]:
    mishaps: list[Mishap] = []
    for _ in range(chance.choice((0, 1, 2, 3, 5))):
        action, cube = chance.choice(_ACTIONS), chance.randrange(cubes)
        others = {mishap.action for mishap in mishaps if mishap.cube == cube} | {action}
        anyones = {mishap.action for mishap in mishaps} | {action}
        # No controller can steer clear of a cube that is moved while its link is down, nor stop
        # a cube whose commands are held back when a hand puts another in its way.
        if (others & _UNSEEN and others & _MOVED_BY_HAND) or (
            "lag" in anyones and anyones & _PUT_ELSEWHERE
        ):
            continue
        lasting = action in _FAULTS and chance.random() < 0.3
        longest = chance.choice((3, _LONGEST_LAG)) if action == "lag" else 3
        seconds = None if lasting else chance.uniform(0.1, longest)
        cells = chance.sample(range(len(instance.graph)), len(instance.targets))
        targets = [instance.graph.node(cell) for cell in cells]
        mishaps.append(
            Mishap(chance.uniform(0, 4) * chance.choice((1, 1, 2)), action, cube, seconds, targets)
        )
    return sorted(mishaps)
