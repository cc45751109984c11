"""All that the control knows of a robot: what it may do, and never how.

Safety is one rule: rooms never overlap. A room grows only through `Command.send`, which the
control calls under its lock. It shrinks only on evidence from the robot, never by a clock.
"""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from planner.errors import Node
from robots.geometry import Capsule, Pose, Room
from robots.options import CubeState

Written = asyncio.Future[Any] | None
"""Done once a message is on its way, or None if it is already. It goes out, awaited or not."""


class Place(NamedTuple):
    """A point to drive to, and the map's name for it, if it is on the map."""

    point: complex
    node: Node | None = None


class Hindrance(NamedTuple):
    """Why a robot cannot be driven just now. `cause` follows its name: "is off the mat"."""

    state: CubeState
    cause: str


class Status(NamedTuple):
    pose: Pose | None = None
    """Where it was last seen."""
    doubted: Pose | None = None
    """Where a single report, too far off to be believed yet, has put it."""
    linked: bool = False
    battery: int | None = None
    hindrance: Hindrance | None = None
    unfit: str | None = None
    """Why it should not begin a run, with the remedy: "has 10% battery; charge it"."""
    busy: bool = False
    """It has a command that it should be carrying out."""
    at_rest: bool = True
    """It stands still, and no command, however late, can take it elsewhere."""


class Command(NamedTuple):
    """Something that a robot could do, and the room that it would take, errors included."""

    room: Room
    send: Callable[[], Written]


class Robot(Protocol):
    id: str
    on_news: Callable[[], None]
    """The robot calls this whenever its status, its room or its `commands` may have changed."""

    def status(self) -> Status: ...

    def room(self) -> Room:
        """Return everywhere that its body is, or may get to under commands not shown to be over."""

    def commands(self, way: Sequence[Place], intent: Iterable[Place]) -> Iterable[Command]:
        """Offer what would take it along `way`, the best first, or nothing if all is in hand.

        `way` begins with the place that it last reached, or has yet to get onto, and goes on with
        those that it holds. `intent` is where it may be sent after that. The control sends the
        first command whose room is free, and asks again on any news.
        """

    def has_reached(self, behind: Place, ahead: Place) -> bool:
        """Tell whether, coming from `behind`, it is at `ahead` or past it."""

    def stands_on(self, place: Place) -> bool:
        """Tell whether it is on `place` as well as it can be."""

    def halt(self) -> Written:
        """Stop at once, and call off every command. This may be called at any time."""

    def show(self, state: CubeState) -> None:
        """Signal its state to bystanders, if it has the means."""


@dataclass(frozen=True, kw_only=True)
class Chassis:
    """The size and pace of a fleet's robots, in the layout's unit and in seconds.

    The body is round, unless a subclass says otherwise.
    """

    noun: str
    radius: float
    """Of the circle that it sweeps in turning on the spot."""
    roams: bool
    """It may drive anywhere on the floor, and not only along the map's edges."""
    speed: float
    reaction: float
    """From a report to the robot's acting on the command that the report allowed."""
    look_ahead: float
    """A way must be extended this far from its end, or the robot slows down."""
    closes_up: bool = False
    """It can stop short of a cell, so it may be given one that another has only begun to leave."""
    clearance: float = 0.0
    """For planning: nodes that lie nearer together than this cannot both be stood on."""
    turn_fixed: float = 0.0
    turn_per_radian: float = 0.0
    noise: float
    """Getting nearer by less than this is no progress."""
    tolerance: float
    """Further than this from its way, it has been moved by something else."""
    stall_seconds: float
    """A busy robot that makes no progress for this long is stuck."""

    def outline(self, pose: Pose) -> Room:
        """Return the room that it takes at rest."""
        return [Capsule(pose.centre, pose.centre, self.radius)]

    def room_to(self, pose: Pose, goal: complex | None) -> Room:
        """Return the room that it needs to turn, and then to drive straight to any `goal`."""
        return [Capsule(pose.centre, pose.centre if goal is None else goal, self.radius)]
