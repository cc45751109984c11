"""Robots that cannot be driven: for how long, and when to route round them or give them up.

Liveness is one rule: a robot that is told to move must get nearer, beyond its noise, within its
patience. Movement alone counts for nothing.
"""

import asyncio
import math
from dataclasses import dataclass

from robots.control.floor import Floor
from robots.control.traffic import Traffic

_DETOUR_AFTER = 1.5
"""Seconds of trouble after which a policy may route round a robot, while it still hopes."""

_IN_HAND = 4
"""Somebody may be attending to a robot that is still linked, so it gets this many patiences."""

_QUICK_RETRIES = 4
_STRAYS_BORNE = 8
_STALLS_IN_A_STANDSTILL = 3.5


@dataclass
class _Case:
    """What has gone wrong with one robot since it last got on. Times leave out pauses."""

    goal: complex | None = None
    nearest: float = math.inf
    in_vain: float = 0.0
    restless: float = 0.0
    stuck: bool = False
    stalls: int = 0
    strays: int = 0
    retry_at: float = 0.0
    stranded: str | None = None
    cause: str | None = None
    lasted: float = 0.0
    """For how long it has had its present trouble."""
    spent: float = 0.0
    """The same, added up over all its troubles, so that one that comes and goes has an end too."""


class Troubles:
    def __init__(self, floor: Floor, traffic: Traffic, patience: float) -> None:
        self.patience = self.jam_seconds = patience
        """`jam_seconds` is how long all wait for a hand, if some robot has no way onto a cell."""
        self.standstill_seconds = _STALLS_IN_A_STANDSTILL * floor.chassis.stall_seconds
        self.now = self.progressed_at = 0.0
        """Seconds of the run without its pauses: the present, and when any robot last got on."""
        self.obstructions: dict[int, int] = {}
        """Whose room keeps whom from a cell that it holds."""
        self._floor, self._traffic = floor, traffic
        self._clock = asyncio.get_running_loop().time
        self._updated_at = self._clock()
        self._cases = [_Case() for _ in floor.members]
        self._left_out: set[int] = set()
        self._seated_again: set[tuple[int, int]] = set()

    @property
    def agents(self) -> frozenset[int]:
        return frozenset(agent for agent, case in enumerate(self._cases) if case.cause)

    @property
    def given_up(self) -> frozenset[int]:
        return frozenset(agent for agent, m in enumerate(self._floor.members) if m.given_up)

    def obstacles(self, *, detours: bool) -> frozenset[int]:
        """Return the agents to route round. Without `detours`, only those that are given up."""
        late = (a for a, case in enumerate(self._cases) if detours and case.lasted > _DETOUR_AFTER)
        return self.given_up.union(late)

    def causes(self) -> list[str]:
        return list(dict.fromkeys(case.cause for case in self._cases if case.cause))

    def stuck(self, agent: int) -> bool:
        return self._cases[agent].stuck

    def may_drive(self, agent: int) -> bool:
        member, case = self._floor.members[agent], self._cases[agent]
        barred = member.status.hindrance or case.stranded or agent in self._left_out
        return member.in_service and not barred and self.now >= case.retry_at

    def leave_out_unfit(self) -> None:
        """Do without the robots that should not begin a run, until they are fit again."""
        self._left_out = {agent for agent, m in enumerate(self._floor.members) if m.unfit}
        for case in self._cases:
            case.stranded, case.strays = None, 0
        self.update()

    def advanced(self, agent: int) -> None:
        self._cases[agent], self.progressed_at = _Case(), self.now

    def obstructed(self, agent: int, by: int | None) -> None:
        if by is None:
            self.obstructions.pop(agent, None)
        else:
            self.obstructions[agent] = by

    def strayed(self, agent: int) -> None:
        """It has moved, so it can be given a new seat; but not for ever."""
        case = self._cases[agent]
        case.stuck, case.stranded, case.retry_at, case.strays = False, None, 0, case.strays + 1
        if case.strays > _STRAYS_BORNE:
            self.strand(agent, f"{self._traffic.name(agent)} keeps leaving its way")

    def strand(self, agent: int, cause: str) -> None:
        """Give up a robot that there is no safe way to drive, until a hand moves it."""
        self._cases[agent].stranded = cause
        self._floor.members[agent].robot.halt()

    def seat_again(self, obstacles: frozenset[int]) -> bool:
        """Tell whether a robot needs a new seat, since one that will not move is in its way.

        That is an obstacle that it has closed up to, or a parked one that keeps it from a retry.
        """
        for agent, blocker in self.obstructions.items():
            if (agent, blocker) in self._seated_again or self._floor.bound_to_way(agent):
                continue
            if self._floor.parked(blocker) if self.stuck(agent) else blocker in obstacles:
                self._seated_again.add((agent, blocker))
                self._cases[agent].stuck = False
                return True
        return False

    def update(self) -> frozenset[int]:
        """Judge every robot by the time since the last update, and return those in trouble."""
        was, self._updated_at = self._updated_at, self._clock()
        seconds = 0.0 if self._traffic.paused else self._updated_at - was
        self.now += seconds
        for agent, case in enumerate(self._cases):
            self._watch_progress(agent, case, seconds)
            self._judge(agent, case, seconds)
        return self.agents

    def _watch_progress(self, agent: int, case: _Case, seconds: float) -> None:
        floor, member = self._floor, self._floor.members[agent]
        awaited = self._traffic.regrouping and not floor.bound_to_way(agent)
        restless = awaited and not member.status.at_rest
        case.restless = case.restless + seconds if restless else 0.0
        if not (way := floor.way(agent)) or floor.there(agent):
            case.stuck, case.goal, case.retry_at = False, None, 0
            return
        goal = way[:2][-1].point
        distance = abs(goal - member.pose.centre)
        if goal != case.goal:
            case.goal, case.nearest, case.in_vain = goal, distance, 0.0
        elif distance < case.nearest - floor.chassis.noise:
            case.nearest, case.in_vain, case.stuck, case.retry_at = distance, 0.0, False, 0
            self.progressed_at = self.now
        elif member.status.busy:
            case.in_vain += seconds
            if case.in_vain > floor.chassis.stall_seconds:
                self._stall(agent, case)
        elif self.now - seconds < case.retry_at <= self.now:
            member.wake()

    def _stall(self, agent: int, case: _Case) -> None:
        """The first retries come at once, and the later ones ever more seldom."""
        if not case.stuck:
            name = self._traffic.name(agent)
            self._traffic.warn(f"{name} is stuck; its move will be retried", agent)
        case.stuck, case.in_vain, case.stalls = True, 0.0, case.stalls + 1
        if (later := case.stalls - _QUICK_RETRIES) > 0:
            case.retry_at = self.now + min(2 ** min(later, 12) / 4, self.patience)
        self._floor.members[agent].robot.halt()

    def _judge(self, agent: int, case: _Case, seconds: float) -> None:
        member = self._floor.members[agent]
        if not member.unfit:
            self._left_out.discard(agent)
        out = agent in self._left_out or not member.in_service
        case.cause = case.stranded or self._cause(agent, case, out=out)
        case.lasted = case.lasted + seconds if case.cause else 0.0
        if case.cause:
            case.spent += seconds
        elif (case.spent or case.strays) and self._floor.content(agent):
            self._cases[agent] = _Case()
        patience = self.patience * (_IN_HAND if member.status.linked else 1)
        given_up = bool(case.cause and (out or case.stranded or case.spent > patience))
        if given_up != member.given_up:
            member.given_up = given_up
            if given_up:
                self._traffic.warn(f"{case.cause}{'' if out else ', and is given up'}", agent)
            member.publish()
            member.wake()

    def _cause(self, agent: int, case: _Case, *, out: bool) -> str | None:
        member, cause = self._floor.members[agent], None
        if out:
            cause = f"is left out: it {member.unfit}" if member.in_service else member.unfit
        elif member.status.hindrance:
            cause = member.status.hindrance.cause
        elif case.stuck:
            cause = "is stuck"
        elif case.restless > self.standstill_seconds:
            cause = "does not come to rest"
        return cause and f"{self._traffic.name(agent)} {cause}"
