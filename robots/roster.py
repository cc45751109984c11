"""The fleet's robots by name. A robot stays in or out of service from one link to the next."""

from collections.abc import Sequence

from planner.errors import InputError
from robots.control.member import Member
from robots.errors import StateError
from robots.events import Stream
from robots.options import FaultKind
from robots.robot import Robot

_NAMED = 16


class Roster:
    def __init__(self, stream: Stream) -> None:
        self.members: tuple[Member, ...] = ()
        self._stream = stream

    def enrol(self, robots: Sequence[Robot]) -> tuple[Member, ...]:
        known = {id(member.robot): member for member in self.members}
        self.members = tuple(known.get(id(each)) or Member(each, self._stream) for each in robots)
        for member in self.members:
            member.refresh()
        return self.members

    def find(self, name: str) -> Member:
        if not self.members:
            raise StateError("there are no cubes yet; connect them, or start a run")
        for member in self.members:
            if member.id == name:
                return member
        known = ", ".join(member.id for member in self.members[:_NAMED])
        raise InputError(f"cube: there is no {name!r:.40}; the cubes are {known}")

    def note_fault(self, name: str, kind: FaultKind | None) -> None:
        for member in self.members:
            if member.id == name:
                member.fault = kind
                member.publish()
