"""Gets the fleet onto a set of goals: it plans, and plans again when things change."""

import asyncio
from collections.abc import Callable, Mapping, Sequence

from planner.online.configuration import Rules
from planner.online.roadmap import Roadmap
from planner.online.rollout import Motion
from robots.control.floor import Floor
from robots.control.policies import Problem, Strategy
from robots.control.regrouping import Regrouping
from robots.control.rooms import closed_edges
from robots.control.traffic import Traffic
from robots.control.troubles import Troubles
from robots.errors import GiveUpError
from robots.geometry import Capsule

_STANDSTILLS_BORNE = 4
_EFFORT, _QUICK_EFFORT = 60_000, 6_000
"""Search steps for the routes: about a quarter of a second before the clock starts, else less."""


class Dispatcher:
    """`crew` robots are on the map, or more if the goals need them. The rest wait in bays."""

    def __init__(self, floor: Floor, traffic: Traffic, troubles: Troubles, crew: int) -> None:
        self._floor, self._traffic, self._troubles = floor, traffic, troubles
        self._regrouping = Regrouping(floor, traffic, troubles, crew)
        self._goals: Sequence[int] = ()
        self._given_plan: Sequence[Sequence[int]] | None = None
        self._abandoned = False
        self._calm_at = 0.0

    def aim(self, goals: Sequence[int], plan: Sequence[Sequence[int]] | None = None) -> None:
        self._goals, self._given_plan = goals, plan
        self._traffic.notify()

    def abandon(self) -> None:
        """Make a solver that is still at work in its thread give up."""
        self._abandoned = True

    async def reach(self, strategy: Strategy, set_out: Callable[[], None] | None = None) -> None:
        """Return once the goals, which may change meanwhile, are filled or no more can be.

        `set_out` is called when the first plan is made.
        """
        traffic, troubles, planned_for, standstills = self._traffic, self._troubles, None, 0
        while True:
            if traffic.regrouping:
                await self._regrouping.seat_all(self._goals)
            troubles.update()
            obstacles = troubles.obstacles(detours=strategy.detours)
            wanted = self._goals, {agent: self._footing(agent) for agent in obstacles}
            if self._regrouping.needed(self._goals) or troubles.seat_again(obstacles):
                traffic.regroup()
            elif self._floor.rules is None or wanted != planned_for:
                if await self._plan(strategy, obstacles, _EFFORT if set_out else _QUICK_EFFORT):
                    if set_out:
                        set_out()
                    planned_for, set_out, self._calm_at = wanted, None, troubles.now
            elif self._done(obstacles):
                if not (self._regrouping.has_reserve(self._goals) and self.empty_goals()):
                    return
                traffic.regroup()
            elif self._at_standstill(obstacles):
                if (standstills := standstills + 1) > _STANDSTILLS_BORNE:
                    self._give_one_up()
                elif standstills == 1:
                    traffic.warn("nobody gets on; all stop, and regroup")
                traffic.regroup()
            await traffic.tick()

    def empty_goals(self) -> list[int]:
        """Return the goals on which no robot was last seen to stand, and sure to stay."""
        return [goal for goal in self._goals if not self._filled(goal)]

    def _filled(self, goal: int) -> bool:
        floor, place = self._floor, self._floor.place(goal)
        near = 0.6 * floor.chassis.tolerance
        for agent in floor.rooms.overlapping([Capsule(place.point, place.point, near)]):
            member, hindrance = floor.members[agent], floor.members[agent].status.hindrance
            there = member.robot.stands_on(place) or abs(member.pose.centre - place.point) <= near
            if there and member.status.at_rest and not (hindrance and hindrance.state == "lifted"):
                return True
        return False

    def _footing(self, agent: int) -> tuple[bool, bool]:
        """Return what changes when an obstacle comes, goes, or takes less room for good."""
        member = self._floor.members[agent]
        return bool(self._floor.rooms[agent]), not member.in_service and member.status.at_rest

    def _done(self, obstacles: frozenset[int]) -> bool:
        """A robot in trouble is waited for, unless the goals are filled without it."""
        hopeless = self._troubles.agents == self._troubles.given_up
        return self._content_but_for(obstacles) and (hopeless or not self.empty_goals())

    def _content_but_for(self, obstacles: frozenset[int]) -> bool:
        agents = range(len(self._floor.members))
        return all(agent in obstacles or self._floor.content(agent) for agent in agents)

    def _at_standstill(self, obstacles: frozenset[int]) -> bool:
        """Tell whether nobody gets on, though there is nobody in trouble to wait for."""
        troubles = self._troubles
        if troubles.agents != obstacles or self._content_but_for(obstacles):
            self._calm_at = troubles.now
        since = max(self._calm_at, troubles.progressed_at)
        return troubles.now - since > troubles.standstill_seconds

    def _give_one_up(self) -> None:
        name, noun = self._traffic.name, self._floor.chassis.noun
        for agent, blocker in self._troubles.obstructions.items():
            if agent not in self._troubles.agents:
                remedy = "move them apart, or use a larger pitch"
                cause = f"{name(agent)} cannot get safely past {name(blocker)} ({remedy})"
                return self._troubles.strand(agent, cause)
        raise GiveUpError(f"the {noun}s stand still, and seating them afresh does not help")

    async def _plan(self, strategy: Strategy, obstacles: frozenset[int], effort: int) -> bool:
        """Robots drive on to the last cells that they hold, and the plan starts from those."""
        floor, goals, given_plan = self._floor, self._goals, self._given_plan
        async with floor.lock:
            floor.drop_rules()
        heads = {a: floor.head(a) for a in range(len(floor.members)) if a not in obstacles}
        cells = {agent: cell for agent, cell in heads.items() if cell is not None}
        held = {cell for agent in obstacles for cell in floor.trails[agent]}
        rooms, motion = [floor.rooms[agent] for agent in sorted(obstacles)], self._motion(cells)

        def plan() -> Rules:
            closed = closed_edges(floor.layout, floor.chassis, held, rooms)
            problem = Problem(
                configuration=floor.configuration,
                roadmap=Roadmap(floor.layout.graph, closed),
                cells=cells,
                targets=goals,
                motion=motion,
                effort=effort,
                given_plan=None if closed else given_plan,
                progress=self._check_wanted,
            )
            return strategy.rules(problem)

        rules = await asyncio.to_thread(plan)
        async with floor.lock:
            adopted = not self._traffic.regrouping and floor.adopt(rules, cells)
        self._traffic.wake_all()
        return adopted

    def _check_wanted(self, _: object) -> None:
        if self._abandoned:
            raise GiveUpError("the run is over")

    def _motion(self, cells: Mapping[int, int]) -> Motion:
        floor, chassis, headings = self._floor, self._floor.chassis, {}
        for agent in cells:
            way, facing = floor.way(agent), floor.members[agent].pose.heading
            headings[agent] = (len(way) > 1 and way[-1].point - way[-2].point) or facing
        return Motion(
            points=floor.layout.points,
            headings=headings,
            speed=chassis.speed,
            reaction=chassis.reaction,
            turn_fixed=chassis.turn_fixed,
            turn_per_radian=chassis.turn_per_radian,
            look_ahead=chassis.look_ahead,
            clearance=chassis.clearance,
        )
