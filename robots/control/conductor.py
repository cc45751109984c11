"""Gets the fleet onto a set of goals: seats cubes, plans, and plans again when things change."""

import asyncio
from collections.abc import Callable, Sequence
from typing import TypeVar

from planner.online.configuration import Rules
from planner.online.roadmap import Roadmap
from planner.online.rollout import Motion
from robots.control.checks import too_close
from robots.control.floor import CENTRED, ON_CELL, closed_edges
from robots.control.pilot import HANDS_OFF, Pilot
from robots.control.policies import Conduct, Problem
from robots.control.seating import Round, Scene, jammed_pairs, next_round
from robots.control.traffic import COMMAND_DELAY, Traffic
from robots.control.troubles import Troubles
from robots.errors import FleetError
from robots.geometry import axis_distance
from robots.waiting import wait_for

_TICK = 0.25
_BREATH = 0.01
"""Each round of the conductor takes this long at least, so that no mishap can make it spin."""
_STANDSTILL = 4.0
"""Seconds without movement, and without a reason for it, after which cubes are seated afresh."""
_STANDSTILLS_BORNE = 5
_FIRST_EFFORT, _LATER_EFFORT = 60_000, 6_000
"""Search steps for the routes: about a quarter of a second, and a tenth of that in mid-run."""

_Result = TypeVar("_Result")


class GiveUpError(FleetError):
    """The goals cannot be reached. The message is the run's reason."""


class Conductor:
    def __init__(self, traffic: Traffic, pilots: Sequence[Pilot]) -> None:
        self.goals: Sequence[int] = ()
        self.given_plan: Sequence[Sequence[int]] | None = None
        self.abandoned = False
        self.troubles = Troubles(traffic, pilots)
        self._traffic = traffic
        self._floor = traffic.floor
        self._pilots = pilots
        self._clock = asyncio.get_running_loop().time
        self._calm_since = self._clock()

    async def reach(self, conduct: Conduct, on_planned: Callable[[], None] = lambda: None) -> None:
        """Return once `goals`, which may change meanwhile, are filled or no more of them can be."""
        traffic, planned_for, standstills = self._traffic, None, 0
        traffic.period, traffic.rules = conduct.period, None
        while True:
            if traffic.disordered:
                await self._seat()
            wanted = (self.goals, self.troubles.obstacles(eager=conduct.period is None))
            if traffic.rules is None or wanted != planned_for:
                rules = await self._plan(conduct, *wanted, first=planned_for is None)
                if not traffic.disordered:
                    traffic.install(rules)
                    if planned_for is None:
                        on_planned()
                    planned_for, self._calm_since = wanted, self._clock()
            elif self._done(wanted[1]):
                return
            elif self.troubles.reprieve():
                traffic.disorder()
            elif self._at_standstill(wanted[1]):
                if (standstills := standstills + 1) > _STANDSTILLS_BORNE:
                    raise GiveUpError(self._deadlock())
                traffic.disorder()
            await self._tick()

    def empty_goals(self) -> list[int]:
        """Return the goals on which no cube was last seen to stand."""
        holder, points = self._floor.configuration.holder, self._floor.layout.points

        def filled(goal: int) -> bool:
            if goal not in holder:
                return False
            cube, centre = self._floor.cubes[holder[goal]], self._floor.pose(holder[goal]).centre
            adrift = cube.link is None and any(o.goal is not None for o in cube.orders.outstanding)
            return cube.on_mat and not adrift and axis_distance(centre, points[goal]) <= ON_CELL

        return [goal for goal in self.goals if not filled(goal)]

    async def _tick(self) -> None:
        await asyncio.sleep(_BREATH)
        await wait_for(self._traffic.changed, _TICK)
        while self._traffic.paused:
            await self._traffic.changed.wait()
            self._traffic.changed.clear()
            self.troubles.forgive()
            self._calm_since = self._clock()

    def _done(self, obstacles: frozenset[int]) -> bool:
        """A cube in trouble is waited for, unless the goals are filled without it."""
        if not all(self._content(pilot) for pilot in self._pilots if pilot.agent not in obstacles):
            return False
        holder = self._floor.configuration.holder
        if not self.empty_goals() and all(self._pilots[holder[g]].parked for g in self.goals):
            return True
        return self.troubles.hopeless

    def _content(self, pilot: Pilot) -> bool:
        rules = self._traffic.rules
        return pilot.parked and rules is not None and rules.ahead(pilot.agent) is None

    def _at_standstill(self, obstacles: frozenset[int]) -> bool:
        others = [pilot for pilot in self._pilots if pilot.agent not in obstacles]
        if self.troubles.agents != obstacles or all(map(self._content, others)):
            self._calm_since = self._clock()
        stirred = max(self._calm_since, *(cube.moved_at for cube in self._floor.cubes))
        return self._clock() - stirred > _STANDSTILL + 100 / self._traffic.velocity

    def _deadlock(self) -> str:
        cubes = self._floor.cubes
        for pilot in self._pilots:
            if pilot.obstructed_by is not None:
                return (
                    f"cube {pilot.cube.id} cannot get safely past cube "
                    f"{cubes[pilot.obstructed_by].id}; move them apart, or use a larger pitch"
                )
        return "the cubes stand still, and seating them afresh does not help"

    async def _plan(
        self, conduct: Conduct, goals: Sequence[int], obstacles: frozenset[int], *, first: bool
    ) -> Rules:
        """Cubes drive on to the last cells that they hold, and the plan starts from those."""
        traffic, floor, trails = self._traffic, self._floor, self._floor.configuration.trails
        traffic.rules = None
        agents = [a for a in range(len(floor.cubes)) if a not in obstacles and trails[a]]
        cells = {agent: trails[agent][-1] for agent in agents}
        held = {cell for agent in obstacles for cell in trails[agent]}
        rooms = [floor.room(agent) for agent in sorted(obstacles)]
        motion = self._motion(agents)

        def plan() -> Rules:
            problem = Problem(
                configuration=floor.configuration,
                roadmap=Roadmap(floor.layout.graph, closed_edges(floor.layout, held, rooms)),
                cells=cells,
                targets=goals,
                motion=motion,
                effort=_FIRST_EFFORT if first else _LATER_EFFORT,
                given_plan=None if obstacles else self.given_plan,
                progress=self._check_wanted,
            )
            return conduct.rules(problem)

        return await asyncio.to_thread(plan)

    def _check_wanted(self, _: object) -> None:
        if self.abandoned:
            raise GiveUpError("the run is over")

    def _motion(self, agents: Sequence[int]) -> Motion:
        traffic, points = self._traffic, self._floor.layout.points
        headings = {}
        for agent in agents:
            trail, facing = self._floor.configuration.trails[agent], self._floor.pose(agent).heading
            headings[agent] = points[trail[-1]] - points[trail[-2]] if len(trail) > 1 else facing
        return Motion(
            points=points,
            headings=headings,
            speed=traffic.velocity,
            reaction=COMMAND_DELAY + traffic.spec.report_ms / 1000,
            turn_fixed=0.14,
            turn_per_radian=10 / traffic.velocity,
            look_ahead=traffic.look_ahead,
        )

    async def _seat(self) -> None:
        """Repeat rounds of straight moves until every cube that can move is centred on a cell."""
        traffic, floor, jammed_since = self._traffic, self._floor, None
        rounds_left = 5 * len(floor.cubes) + 20
        while rounds_left:
            while not self._at_rest():
                await self._tick()
            traffic.disordered = True
            scene = self._scene()
            seats = await asyncio.to_thread(next_round, scene)
            if not self._unchanged(scene):
                rounds_left -= 1
                continue
            self._begin(scene, seats)
            if seats.movers:
                jammed_since, rounds_left = None, rounds_left - 1
                await self._let_move(seats.movers)
            elif len(seats.seats) == len(scene.poses):
                return
            else:
                if jammed_since is None:
                    jammed_since = self._clock()
                    traffic.warn(self._jam(scene, seats))
                if self._clock() - jammed_since > traffic.spec.patience:
                    for agent in scene.poses.keys() - seats.seats.keys():
                        self.troubles.strand(agent, self._jam(scene, seats))
                await self._tick()
        raise GiveUpError("the cubes do not come to rest on cells; check the mat and their wheels")

    def _at_rest(self) -> bool:
        """A cube in trouble may never rest, so the others are seated round it."""
        now, troubled = self._clock(), self.troubles.update()
        return not self._traffic.paused and all(
            not cube.orders.outstanding and (self._traffic.fresh or now - cube.moved_at > HANDS_OFF)
            for agent, cube in enumerate(self._floor.cubes)
            if agent not in troubled
        )

    def _scene(self) -> Scene:
        floor, troubled = self._floor, self.troubles.agents
        trails = floor.configuration.trails
        poses = {a: floor.pose(a) for a in range(len(floor.cubes)) if a not in troubled}
        nearest = {a: floor.layout.nearest(pose.centre) for a, pose in poses.items()}
        settled = {a: cell for a, cell in nearest.items() if floor.centred(a, cell)}
        return Scene(
            layout=floor.layout,
            poses=poses,
            settled=settled,
            obstacles=[floor.room(agent) for agent in sorted(troubled)],
            taken={cell for agent in troubled for cell in trails[agent]},
            goals=self.goals,
        )

    def _unchanged(self, scene: Scene) -> bool:
        floor = self._floor
        return all(
            abs(floor.pose(a).centre - was.centre) < CENTRED for a, was in scene.poses.items()
        )

    def _begin(self, scene: Scene, seats: Round) -> None:
        self._floor.seat(seats.seats, keep=set(range(len(self._pilots))) - set(scene.poses))
        seated = seats.seats.keys() - seats.movers
        for agent, pose in scene.poses.items():
            self._pilots[agent].coming_from = None if agent in seated else pose.centre
            self._pilots[agent].waypoint = seats.waypoints.get(agent)
        self._traffic.disordered = False
        self._traffic.wake_all()

    async def _let_move(self, movers: Sequence[int]) -> None:
        """Wait until the movers are seated or in trouble, or until none has moved for a while."""
        self._traffic.fresh, began = False, self._clock()
        pilots = [self._pilots[agent] for agent in movers]
        while not self._traffic.disordered:
            await self._tick()
            troubled = self.troubles.update()
            busy = [pilot for pilot in pilots if not (pilot.in_place or pilot.agent in troubled)]
            stirred = max([began, self._calm_since, *(pilot.cube.moved_at for pilot in busy)])
            if not busy or self._clock() - stirred > _STANDSTILL:
                return

    def _jam(self, scene: Scene, seats: Round) -> str:
        cubes = self._floor.cubes
        for a, b in jammed_pairs(scene.poses):
            return too_close(cubes[a].id, cubes[b].id)
        names = ", ".join(cubes[agent].id for agent in scene.poses if agent not in seats.seats)
        return f"cube {names} has no safe way onto a free cell; put it on one, clear of the others"
