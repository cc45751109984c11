"""The mat and everything on it: physics steps, contact, and where a hand can put a cube."""

import asyncio
import random
import string
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from planner.errors import InputError
from robots.geometry import Pose
from robots.layout import Mat
from robots.toio.protocol import Channel
from robots.toio.simulator.cube import SimulatedCube
from robots.toio.simulator.profiles import Profile

_STEP = 0.01
_STEPS_BETWEEN_LOOKS = 10
_NEAR = 90.0
"""Cubes further apart than this cannot meet before the next look round, even at top speed."""

_FROM_THE_EDGE = 20.0
"""A careful hand leaves a cube room to turn with its sensor on the mat."""

ELBOW_ROOM = 48.0
"""A careful hand leaves this much between the centres of two cubes."""


@dataclass(frozen=True)
class Packet:
    """Bytes passing the simulated radio: a write by the host, or a notification to it."""

    cube: str
    direction: Literal["write", "notify"]
    channel: Channel
    data: bytes


class World:
    """Bodies pass through each other; each time that two begin to touch counts as a contact."""

    def __init__(self, mat: Mat, profile: Profile, seed: int, poses: Mapping[str, Pose]) -> None:
        self.mat = mat
        self.profile = profile
        self.chance = random.Random(f"world {seed}")
        self.contacts = 0
        self.on_contact: Callable[[str, str], None] = lambda one, other: None
        self.tap: Callable[[Packet], object] | None = None
        self.cubes = {
            name: SimulatedCube(
                name, pose, mat, profile, random.Random(f"{name} {seed}"), self._wake
            )
            for name, pose in poses.items()
        }
        self._loop = asyncio.get_running_loop()
        self._awake: dict[SimulatedCube, list[SimulatedCube] | None] = {}
        """Those that are stepped, each with the cubes near it, once it has looked round."""
        self._touching: set[frozenset[str]] = set()
        self._steps = 0
        self._stepped_to = 0.0

    def move(self, cube: SimulatedCube, pose: Pose) -> None:
        """Put a cube somewhere else at once, as a hand does."""
        cube.body.place(pose)
        cube.disturbed()
        self._awake = dict.fromkeys(self._awake)

    def has_room(self, cube: SimulatedCube, point: complex) -> bool:
        """Tell whether a hand could put the cube here without causing a crash itself."""
        return self.mat.holds(point, _FROM_THE_EDGE) and all(
            abs(other.body.centre - point) >= ELBOW_ROOM * (1 if other.quiet else 2)
            for other in self.cubes.values()
            if other is not cube
        )

    def _wake(self, cube: SimulatedCube) -> None:
        if not self._awake:
            self._stepped_to = self._loop.time()
            self._loop.call_at(self._stepped_to + _STEP, self._step)
        self._awake.setdefault(cube)

    def _step(self) -> None:
        """One step for each timer, so that a late loop still hears every report in turn."""
        self._stepped_to += _STEP
        self._steps += 1
        for cube in self._awake:
            cube.step(self._stepped_to, _STEP)
        due = self._steps % _STEPS_BETWEEN_LOOKS == 0
        self._look_round([cube for cube, near in self._awake.items() if due or near is None])
        for cube, near in self._awake.items():
            for other in near or ():
                self._check_contact(cube, other)
        self._awake = {cube: near for cube, near in self._awake.items() if not cube.quiet}
        if self._awake:
            self._loop.call_at(self._stepped_to + _STEP, self._step)

    def _look_round(self, lookers: list[SimulatedCube]) -> None:
        if lookers:
            cubes = list(self.cubes.values())
            axles = np.array([cube.body.axle for cube in cubes])
            for cube in lookers:
                near = np.flatnonzero(np.abs(axles - cube.body.axle) < _NEAR).tolist()
                self._awake[cube] = [cubes[index] for index in near if cubes[index] is not cube]

    def _check_contact(self, one: SimulatedCube, other: SimulatedCube) -> None:
        if one.body.touches(other.body):
            if (pair := frozenset((one.id, other.id))) not in self._touching:
                self._touching.add(pair)
                self.contacts += 1
                self.on_contact(one.id, other.id)
        elif self._touching:
            self._touching.discard(frozenset((one.id, other.id)))


def made_up_ids(count: int) -> list[str]:
    """Return ids of the real form, letter, digit, letter, whose first letters differ."""
    forms = product(string.ascii_uppercase, string.digits[1:], string.ascii_lowercase)
    return [
        first + digit + last for (last, digit, first), _ in zip(forms, range(count), strict=False)
    ]


def set_down(points: Iterable[complex], seed: int) -> list[Pose]:
    """Put a cube on each point with care, facing along the grid."""
    chance = random.Random(f"set down {seed}")
    return [Pose(point, chance.randrange(0, 360, 90)) for point in points]


def scatter(ids: Iterable[str], placed: Mapping[str, Pose], mat: Mat, seed: int) -> dict[str, Pose]:
    """Put the cubes that are not `placed` anywhere on the mat, at any angle."""
    chance, poses = random.Random(f"scatter {seed}"), dict(placed)
    for name in ids:
        spots = (anywhere(mat, chance) for _ in range(0 if name in poses else 1000))
        for pose in spots:
            if all(abs(pose.centre - other.centre) >= ELBOW_ROOM for other in poses.values()):
                poses[name] = pose
                break
        if name not in poses:
            raise InputError(
                f"cubes: only {len(poses)} simulated cubes could be scattered over the "
                f"{mat.name} mat; use a larger mat, or give their poses"
            )
    return poses


def anywhere(mat: Mat, chance: random.Random) -> Pose:
    x = chance.uniform(mat.left + _FROM_THE_EDGE, mat.right - _FROM_THE_EDGE)
    y = chance.uniform(mat.top + _FROM_THE_EDGE, mat.bottom - _FROM_THE_EDGE)
    return Pose(complex(x, y), chance.uniform(0, 360))
