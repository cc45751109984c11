"""One order, through all its updates: what a vehicle has been given, and has yet to drive."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from robots.geometry import distance_to_segment
from robots.robot import Place
from robots.vda5050.reports import State


class Update(NamedTuple):
    """`released` begins with the node that it is stitched to, whose sequence id is `first`."""

    first: int
    released: Sequence[Place]
    horizon: Sequence[Place]


class Order:
    """It begins as the one node where the vehicle stands, and all driving is done by updates.

    A vehicle rejects an update that comes late, but may take a late order with another id for a
    new one. So an order is kept for as long as the vehicle keeps it.
    """

    def __init__(self, order_id: str, anchor: Place, deviation: float) -> None:
        self.id = order_id
        self.update_id = 0
        self.update = Update(0, [anchor], [])
        self.taken = -1
        """The last update that a state has named."""
        self.base = [anchor]
        """The last node that the vehicle is shown to have reached, and all released after it."""
        self.came_from = anchor
        """The node that the latest update leaves, or is past if it begins between two nodes."""
        self._sequence = 0
        self._deviation = deviation

    @property
    def in_flight(self) -> bool:
        return self.taken < self.update_id

    def extend(self, released: Sequence[Place], horizon: Sequence[Place], behind: Place) -> None:
        self.came_from = behind
        self.update = Update(self._last_sequence, [self.base[-1], *released], horizon)
        self.update_id += 1
        self.base += released

    def hear(self, state: State, at: complex) -> None:
        """A vehicle may report a node that it has yet to reach, so its position must agree."""
        if state.order_id != self.id:
            return
        self.taken = max(self.taken, min(state.order_update_id, self.update_id))
        while len(self.base) > 1 and state.last_node_sequence_id > self._sequence:
            behind, ahead, *_ = points = [place.point for place in self.base]
            reported = (state.last_node_sequence_id - self._sequence) // 2
            later = [distance_to_segment(at, *lane) for lane in pairwise(points[1 : reported + 2])]
            # Where it could be on either of two lanes, it counts as being on the earlier.
            if abs(at - ahead) > self._deviation and (
                distance_to_segment(at, behind, ahead) <= self._deviation
                or min(later, default=float("inf")) > self._deviation
            ):
                return
            del self.base[0]
            self._sequence += 2

    def dropped(self, state: State) -> bool:
        """Tell whether a vehicle that had this order has lost it, or some of its base."""
        if self.taken < 0:
            return False
        if state.order_id != self.id:
            return True
        given = self.update.first if self.in_flight else self._last_sequence
        return not state.node_states and not state.driving and self._sequence < given

    def distance_off(self, at: complex) -> float:
        points = [place.point for place in self.base]
        return min(distance_to_segment(at, *lane) for lane in pairwise([points[0], *points]))

    def path(self, at: complex) -> list[complex]:
        """Return the line that a vehicle which was at `at` may still drive."""
        first, *rest = (place.point for place in self.base)
        if rest:
            first = _foot(at, first, rest[0])
        return [first, *rest] if abs(at - first) <= self._deviation else [at, first, *rest]

    def nearest(self, at: complex) -> complex:
        """Return the point of the base that a vehicle at `at` is on, or else `at`."""
        feet = (_foot(at, a.point, b.point) for a, b in pairwise(self.base))
        return next((foot for foot in feet if abs(foot - at) <= self._deviation), at)

    @property
    def _last_sequence(self) -> int:
        return self._sequence + 2 * (len(self.base) - 1)


def _foot(point: complex, start: complex, end: complex) -> complex:
    """Return the point of a segment that is nearest to `point`."""
    way = end - start
    return start + way * min(1.0, max(0.0, ((point - start) / way).real)) if way else start
