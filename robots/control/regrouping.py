"""Brings robots that stand anywhere onto cells, and those that are not needed into bays."""

import asyncio
from collections import Counter
from collections.abc import Sequence

from robots.control.checks import too_close
from robots.control.floor import Floor
from robots.control.seating import Round, Scene, jammed_pairs, next_round
from robots.control.traffic import Traffic
from robots.control.troubles import Troubles
from robots.errors import GiveUpError

_TRIES = 4
"""A robot that is sent to a seat this often in vain is given up."""


class Regrouping:
    def __init__(self, floor: Floor, traffic: Traffic, troubles: Troubles, crew: int) -> None:
        self._floor, self._traffic, self._troubles, self._crew = floor, traffic, troubles, crew
        self._reserves: set[int] = set()
        self._seated_for: object = None

    def needed(self, goals: Sequence[int]) -> bool:
        """Tell whether a robot is back without a cell, or one from a bay should step in."""
        floor, troubled, given_up = self._floor, self._troubles.agents, self._troubles.given_up
        agents = range(len(floor.members))
        if any(not floor.trails[agent] for agent in agents if agent not in troubled):
            return True
        if not self.has_reserve(goals):
            return False
        on_map = sum(floor.head(agent) is not None for agent in agents if agent not in given_up)
        return on_map < max(self._crew, len(goals))

    def has_reserve(self, goals: Sequence[int]) -> bool:
        """Tell whether a robot waits in a bay, and things have changed since it was left there."""
        troubled, given_up = self._troubles.agents, self._troubles.given_up
        return bool(self._reserves - troubled) and self._seated_for != (goals, troubled, given_up)

    async def seat_all(self, goals: Sequence[int]) -> None:
        """Repeat rounds of straight moves until every robot that can move stands on a seat."""
        floor, traffic, troubles = self._floor, self._traffic, self._troubles
        jammed_at, failures, rounds_left = None, Counter[int](), 5 * len(floor.members) + 20
        earlier: list[Round] = []
        async with floor.lock:
            floor.drop_rules()
        while rounds_left:
            while not self._at_rest():
                await traffic.tick()
            scene = self._scene(goals)
            seats = await asyncio.to_thread(next_round, scene, earlier)
            if not await self._hand_out(scene, seats):
                rounds_left -= 1
            elif seats.movers:
                jammed_at, rounds_left = None, rounds_left - 1
                earlier.append(seats)
                failures.update(await self._let_move(seats.movers))
                for agent in [agent for agent in seats.movers if failures[agent] >= _TRIES]:
                    troubles.strand(agent, self._no_way(agent))
            elif unseated := sorted(scene.poses.keys() - seats.seats.keys()):
                if jammed_at is None:
                    jammed_at = troubles.now
                    traffic.warn(self._jam(scene, unseated[0]))
                if troubles.now - jammed_at > troubles.jam_seconds:
                    for agent in unseated:
                        troubles.strand(agent, self._jam(scene, agent))
                await traffic.tick()
            else:
                self._reserves -= seats.seats.keys()
                seated = (agent for agent, trail in floor.trails.items() if trail)
                self._reserves |= {agent for agent in seated if floor.head(agent) is None}
                self._seated_for = goals, troubles.agents, troubles.given_up
                return
        noun = floor.chassis.noun
        raise GiveUpError(f"the {noun}s do not come to rest on cells; check the floor and wheels")

    def _at_rest(self) -> bool:
        self._troubles.update()
        kept, members = self._kept(), enumerate(self._floor.members)
        resting = all(agent in kept or member.status.at_rest for agent, member in members)
        return resting and not self._traffic.paused

    def _kept(self) -> frozenset[int]:
        """Return the agents that keep their cells, while the others are seated round them."""
        agents = range(len(self._floor.members))
        return self._troubles.agents.union(filter(self._floor.bound_to_way, agents))

    def _scene(self, goals: Sequence[int]) -> Scene:
        floor, given_up, kept = self._floor, self._troubles.given_up, self._kept()
        poses = {agent: m.pose for agent, m in enumerate(floor.members) if agent not in kept}
        nearest = {agent: floor.layout.nearest(pose.centre) for agent, pose in poses.items()}
        return Scene(
            layout=floor.layout,
            chassis=floor.chassis,
            poses=poses,
            settled={
                agent: cell
                for agent, cell in nearest.items()
                if floor.members[agent].robot.stands_on(floor.place(cell))
            },
            obstacles=[floor.rooms[agent] for agent in sorted(kept)],
            dead=[floor.rooms[agent] for agent in sorted(given_up)],
            taken={cell for agent in kept for cell in floor.trails[agent]},
            dead_cells={cell for agent in given_up for cell in floor.trails[agent]},
            awaited=[c for c in map(floor.head, kept - given_up) if c is not None],
            goals=goals,
            crew=max(self._crew, len(goals)),
            reserves=frozenset(self._reserves),
        )

    async def _hand_out(self, scene: Scene, seats: Round) -> bool:
        """Give the seats out, unless a robot has moved while they were chosen."""
        floor = self._floor
        async with floor.lock:
            moves = (abs(floor.members[a].pose.centre - p.centre) for a, p in scene.poses.items())
            if any(move > floor.chassis.noise for move in moves):
                return False
            floor.seat(scene.poses.keys(), seats.seats, seats.waypoints)
        self._traffic.regrouped()
        return True

    async def _let_move(self, movers: Sequence[int]) -> list[int]:
        """Wait until the movers are there or in trouble. Return any that just do not get on."""
        traffic, troubles, began = self._traffic, self._troubles, self._troubles.now
        while not traffic.regrouping:
            await traffic.tick()
            troubled = troubles.update()
            left = [
                agent for agent in movers if not (agent in troubled or self._floor.parked(agent))
            ]
            if not left:
                break
            if troubles.now - max(began, troubles.progressed_at) > troubles.standstill_seconds:
                traffic.regroup()
                return left
        return []

    def _jam(self, scene: Scene, agent: int) -> str:
        for pair in jammed_pairs(scene.chassis, scene.poses):
            if agent in pair:
                return too_close(scene.chassis, *(self._floor.members[each].id for each in pair))
        return self._no_way(agent)

    def _no_way(self, agent: int) -> str:
        remedy = "put it on one, clear of the others"
        return f"{self._traffic.name(agent)} has no safe way onto a free cell ({remedy})"
