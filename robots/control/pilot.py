"""One robot's task: under the lock it takes the policy's atomic step, and then it moves."""

import time
from collections.abc import Callable

from planner.online.configuration import Exchange, Move, Wait
from robots.control.floor import Floor
from robots.control.metrics import Metrics
from robots.control.traffic import Traffic
from robots.control.troubles import Troubles
from robots.events import Swapped
from robots.options import CubeState
from robots.robot import Written


class Pilot:
    def __init__(
        self,
        agent: int,
        floor: Floor,
        traffic: Traffic,
        troubles: Troubles,
        metrics: Metrics,
        on_latency: Callable[[float], object] | None,
    ) -> None:
        self._agent, self._member = agent, floor.members[agent]
        self._floor, self._traffic, self._troubles = floor, traffic, troubles
        self._metrics, self._on_latency = metrics, on_latency
        self._prompted_at: float | None = None
        self._status, self._held, self._parked = self._member.status, self._member.held, False

    async def fly(self) -> None:
        floor, member = self._floor, self._member
        while True:
            await self._traffic.turnstile.pass_through()
            async with floor.lock:
                member.woken.clear()
                self._prompted_at, member.prompted_at = member.prompted_at, None
                if member.in_sight:
                    self._look_out()
                    self._release_passed_cells()
                if self._traffic.flowing and self._troubles.may_drive(self._agent):
                    self._take_steps()
                    self._move()
            self._tell()
            await self._traffic.driving.rest(floor, self._agent)

    def _take_steps(self) -> None:
        """Reserve the next cell, or swap or rotate targets, or wait."""
        for _ in self._traffic.driving.activations(self._floor, self._agent):
            match self._floor.activate(self._agent):
                case Move():
                    continue
                case Exchange() as exchange:
                    self._announce(exchange)
                case Wait(blocker):
                    self._traffic.wait(self._agent, blocker)
                    return
                case None:
                    return

    def _move(self) -> None:
        floor, agent, blocker = self._floor, self._agent, None
        way, intent = floor.way(agent), self._traffic.driving.intent(floor, agent)
        for command in self._member.robot.commands(way, intent) if way else ():
            blocker, written = floor.send(agent, command)
            if blocker is None:
                self._time(written)
                break
            self._traffic.wait(agent, blocker)
        self._troubles.obstructed(agent, blocker)

    def _release_passed_cells(self) -> None:
        for _ in range(self._traffic.driving.release(self._floor, self._agent)):
            self._metrics.arrived(self._agent)
            self._troubles.advanced(self._agent)

    def _look_out(self) -> None:
        """Stop those that may run into a robot that is off its way, and all if it is far off."""
        floor, agent, status = self._floor, self._agent, self._member.status
        chassis, off = floor.chassis, floor.distance_off_way(agent)
        if status.doubted or off > chassis.tolerance / 2 or not floor.trails[agent]:
            body = chassis.outline(status.doubted or self._member.pose)
            for other in [*floor.rooms.overlapping(body, but=agent)]:
                if floor.members[other].status.busy:
                    floor.members[other].robot.halt()
        if off > chassis.tolerance:
            floor.unseat(agent)
            self._member.activity = "displaced"
            if not self._traffic.regrouping:
                name = self._traffic.name(agent)
                self._traffic.warn(f"{name} is off its cells; all stop, and regroup", agent)
                self._troubles.strayed(agent)
                self._traffic.regroup()

    def _announce(self, exchange: Exchange) -> None:
        members = [self._floor.members[agent] for agent in exchange.agents]
        for agent, member in zip(exchange.agents, members, strict=True):
            self._traffic.wake_followers(agent, self._prompted_at)
            member.wake(self._prompted_at)
        ids, targets = tuple(m.id for m in members), tuple(m.target for m in members)
        self._traffic.stream.emit(Swapped, kind=exchange.kind, cubes=ids, targets=targets)

    def _tell(self) -> None:
        member, parked = self._member, self._floor.parked(self._agent)
        if (activity := self._activity()) != member.activity:
            member.activity = activity
            member.publish()
        # Without news, two robots that wait for each other would wake each other without end.
        if member.status is not self._status or member.held != self._held:
            self._traffic.wake_followers(self._agent, self._prompted_at)
        if parked and not self._parked:
            self._traffic.notify()
        self._status, self._held, self._parked = member.status, member.held, parked

    def _activity(self) -> CubeState:
        floor, agent, member = self._floor, self._agent, self._member
        if member.activity == "displaced" and self._traffic.regrouping:
            return "displaced"
        if self._troubles.stuck(agent):
            return "stuck"
        if not floor.there(agent):
            return "moving" if member.status.busy else "waiting"
        if floor.rules is None or next(iter(floor.intent(agent)), None):
            return "waiting"
        return "idle" if member.target is None else "arrived"

    def _time(self, written: Written) -> None:
        began, tell = self._prompted_at, self._on_latency
        if tell and began and written:
            written.add_done_callback(lambda _: tell(time.perf_counter() - began))
