"""All that the `Fleet` knows of a make of robot: how to bring a set of them up, and let it go."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from planner.graph import Graph
from robots.events import Stream
from robots.layout import Layout
from robots.options import FaultKind
from robots.robot import Chassis, Robot


class Hooks(NamedTuple):
    """How a driver speaks to the fleet. `stream` is for notices and for `Faulted` events."""

    stream: Stream
    alarm: Callable[[str, bool], None]
    """An emergency stop, with its reason, and whether the run counts as failed."""
    contact: Callable[[str, str], None]
    """Two simulated robots have touched."""
    fault: Callable[[str, FaultKind | None], None]
    """The fault that a simulated robot now suffers from, if any."""


class Simulator(Protocol):
    @property
    def world(self) -> Any:
        """The true state, for tests."""

    def inject(self, robot: str, kind: FaultKind, seconds: float | None) -> None:
        """Give a robot a fault, which without `seconds` lasts for good."""


class Driver(Protocol):
    @property
    def kind(self) -> str:
        """What the robots are, in a word: `cubes` or `vehicles`."""

    @property
    def robots(self) -> Sequence[Robot]:
        """The same objects for the same robots, from one connection to the next."""

    @property
    def count(self) -> int | None:
        """How many robots there should be. None if they are made up for each instance."""

    @property
    def connected(self) -> bool: ...

    @property
    def simulator(self) -> Simulator | None:
        """None if the robots are real."""

    def lay_out(self, graph: Graph) -> Layout:
        """Put a map on the floor, or raise an `InputError` that says why it does not fit."""

    def open_floor(self) -> Layout | None:
        """Return the map to use until an instance brings one, if there can be any."""

    def chassis(self, layout: Layout) -> Chassis:
        """Make the robots ready to drive on `layout`, and tell how they will."""

    async def connect(self, layout: Layout | None, starts: Sequence[int] = ()) -> list[str]:
        """Bring up every robot that is not up yet, and return what is amiss with any others.

        Robots that are made up are set down anew, on `starts` if there are any.
        """

    async def disconnect(self) -> None:
        """Stop the robots, and let them go."""

    async def close(self) -> None:
        """Disconnect for good."""
