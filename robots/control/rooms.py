"""The room that each robot may take, and who is in whose way."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from robots.control.member import Member
from robots.geometry import Pose, Room, bearing, bounding_circle, distance_to_segment, overlap
from robots.layout import Layout
from robots.robot import Chassis


class Rooms:
    """Keeps a circle round each room, so that a query looks closely at few of them."""

    def __init__(self, members: Sequence[Member]) -> None:
        self._members = members
        self._rooms: list[Room] = [[] for _ in members]
        self._centres = np.zeros(len(members), np.complex128)
        self._radii = np.zeros(len(members))
        self._changed = set(range(len(members)))
        for agent, member in enumerate(members):
            member.on_news = partial(self._changed.add, agent)

    def __getitem__(self, agent: int) -> Room:
        self._refresh()
        return self._rooms[agent]

    def overlapping(self, room: Room, but: int | None = None) -> Iterator[int]:
        """Yield the agents whose rooms overlap this one."""
        if not room:
            return
        self._refresh()
        centre, radius = bounding_circle(room)
        near = np.flatnonzero(np.abs(self._centres - centre) < self._radii + radius)
        yield from (a for a in near.tolist() if a != but and overlap(room, self._rooms[a]))

    def _refresh(self) -> None:
        while self._changed:
            member = self._members[agent := self._changed.pop()]
            self._rooms[agent] = room = [] if member.removed else member.robot.room()
            if room:
                self._centres[agent], self._radii[agent] = bounding_circle(room)


def closed_edges(
    layout: Layout, chassis: Chassis, cells: Collection[int], rooms: Sequence[Room]
) -> list[tuple[int, int]]:
    """Return the edges that obstacles close, by holding these cells or taking up these rooms."""

    def lane(start: complex, end: complex) -> Room:
        return chassis.room_to(Pose(start, bearing(end - start)), end)

    # An edge is closed with some room in hand, so that noise cannot block one that is left open.
    capsules, margin = [capsule for room in rooms for capsule in room], chassis.radius / 10
    points, closed = layout.points, []
    for a, b in layout.edges() if capsules or cells else ():
        start, end = points[a], points[b]
        reach = abs(end - start) + 3 * chassis.radius
        near = [
            c for c in capsules if distance_to_segment(start, c.start, c.end) < reach + c.radius
        ]
        touched = near and overlap(lane(start, end) + lane(end, start), near, margin)
        if touched or a in cells or b in cells:
            closed.append((a, b))
    return closed
