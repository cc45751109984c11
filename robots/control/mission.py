"""One run: it gathers the cubes, drives them to the targets, and keeps the record."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planner.errors import PlannerError
from robots.control.conductor import Conductor, GiveUpError
from robots.control.floor import Floor
from robots.control.pilot import HANDS_OFF, Pilot
from robots.control.policies import CONDUCT
from robots.control.score import Score
from robots.control.traffic import Traffic
from robots.events import Retargeted, Run, RunChanged, Started, Stream, plain
from robots.fleet_file import FleetSpec
from robots.options import Policy, RunState
from robots.toio.brakes import Brakes

_log = logging.getLogger(__name__)

_REPORT_SECONDS = 0.5
_TARGETS_NAMED = 12


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What a run is to do. Without `starts`, cubes set out from wherever they stand."""

    id: str
    policy: Policy
    seed: int
    targets: Sequence[int]
    starts: Sequence[int] = ()
    demo: str | None = None
    plan: Sequence[Sequence[int]] | None = None


class Mission:
    """`over` is set once the run has ended, and `on_set_out` is called when gathering has."""

    def __init__(
        self,
        brief: Brief,
        floor: Floor,
        spec: FleetSpec,
        stream: Stream,
        brakes: Brakes,
        on_latency: Callable[[float], object] | None,
    ) -> None:
        self.over = asyncio.Event()
        self.on_set_out: Callable[[], None] = lambda: None
        self.contacts = 0
        self._brief, self._floor, self._spec, self._stream = brief, floor, spec, stream
        self._score = Score()
        self._traffic = Traffic(floor, spec, stream, brakes, self._score.arrived, on_latency)
        self._pilots = [Pilot(agent, self._traffic) for agent in range(len(floor.cubes))]
        self._conductor = Conductor(self._traffic, self._pilots)
        self._phase: RunState = "gathering"
        self._gathered = False
        self._outcome: Run | None = None
        self._tasks: list[asyncio.Task[None]] = []

    @property
    def record(self) -> Run:
        return self._outcome or Run(
            id=self._brief.id,
            policy=self._brief.policy,
            demo=self._brief.demo,
            state="paused" if self._traffic.paused else self._phase,
            reason=None,
            simulated=self._spec.simulated,
            cubes=len(self._pilots),
            targets=self._floor.layout.nodes(self._brief.targets),
            contacts=self.contacts if self._spec.simulated else None,
            pitch=self._floor.layout.pitch,
            **self._score.fields(),
        )

    @property
    def seats(self) -> Sequence[int]:
        """The cells from which cubes would set out for new targets, as far as they are known."""
        starts = () if self._gathered else self._brief.starts
        return starts if len(starts) == len(self._pilots) else self._floor.cells_in_use()

    def begin(self) -> None:
        for cube in self._floor.cubes:
            cube.activity, cube.target, cube.dead = "waiting", None, False
        self._stream.begin_run(self._opening())
        self._report()
        for pilot in self._pilots:
            pilot.cube.publish_pose()
            self._spawn(pilot.fly(), f"the task of cube {pilot.cube.id}")
        self._spawn(self._perform(), "the run")
        self._spawn(self._keep_reporting(), "the run's report")

    def pause(self) -> None:
        self._traffic.paused = True
        self._traffic.brakes.apply(self._floor.cubes)
        self._score.stop_clock()
        self._report()

    def resume(self) -> None:
        self._traffic.paused = False
        if self._phase == "running":
            self._score.run_clock()
        self._traffic.changed.set()
        self._traffic.wake_all()
        self._report()

    def retarget(self, targets: Sequence[int]) -> None:
        self._brief, layout = replace(self._brief, targets=targets, plan=None), self._floor.layout
        if self._gathered:
            self._aim()
        self._stream.emit(
            Retargeted, targets=layout.positions(targets), nodes=layout.nodes(targets)
        )
        self._report()

    def end(self, state: RunState, reason: str | None) -> None:
        """End the run. It awaits nothing, so no pilot can give another order after it."""
        if self._outcome:
            return
        self._traffic.paused = self._conductor.abandoned = True
        for task in self._tasks:
            task.cancel()
        self._traffic.brakes.apply(cube for cube in self._floor.cubes if cube.orders.outstanding)
        self._outcome = replace(self.record, state=state, reason=reason)
        for cube in self._floor.cubes:
            done = state == "finished" and cube.target is not None
            cube.activity, cube.dead = "arrived" if done else "idle", False
            cube.publish()
        self._report()
        self._stream.end_run()
        self.over.set()

    async def _perform(self) -> None:
        conductor = self._conductor
        found_at = max((cube.found_at for cube in self._floor.cubes), default=0)
        await asyncio.sleep(found_at + HANDS_OFF - asyncio.get_running_loop().time())
        if self._brief.starts:
            conductor.goals = self._brief.starts
            await conductor.reach(CONDUCT["tswap"])
        self._gathered = True
        self._aim()
        await conductor.reach(CONDUCT[self._brief.policy], self._set_out)
        if empty := conductor.empty_goals():
            raise GiveUpError(self._shortfall(empty))
        self.end("finished", None)

    def _aim(self) -> None:
        self._conductor.goals, self._conductor.given_plan = self._brief.targets, self._brief.plan
        self._traffic.changed.set()

    def _set_out(self) -> None:
        self._phase = "running"
        if not self._traffic.paused:
            self._score.run_clock()
        self._report()
        self.on_set_out()

    def _shortfall(self, empty: list[int]) -> str:
        named = ", ".join(map(repr, self._floor.layout.nodes(empty[:_TARGETS_NAMED])))
        if len(empty) > _TARGETS_NAMED:
            named += f" and {len(empty) - _TARGETS_NAMED} more"
        causes = self._conductor.troubles.causes() or [
            "too few cubes stand in that part of the map"
        ]
        return f"{', '.join(causes)}; no cube could fill {named}"

    def _spawn(self, work: Coroutine[Any, Any, None], name: str) -> None:
        def finished(task: asyncio.Task[None]) -> None:
            if task.cancelled() or (error := task.exception()) is None:
                return
            self._traffic.brakes.apply(self._floor.cubes)
            if isinstance(error, GiveUpError | PlannerError):
                self.end("failed", str(error))
            else:
                self.end("failed", f"{name} failed: {error!r}")
                _log.error("%s failed", name, exc_info=error)

        self._tasks.append(asyncio.create_task(work, name=name))
        self._tasks[-1].add_done_callback(finished)

    async def _keep_reporting(self) -> None:
        while True:
            await asyncio.sleep(_REPORT_SECONDS)
            if not self._traffic.paused:
                self._report()

    def _report(self) -> None:
        self._stream.emit(RunChanged, record=self.record)

    def _opening(self) -> Started:
        brief, layout = self._brief, self._floor.layout
        starts = brief.starts or self._floor.cells_in_use()
        ends = {"starts": layout.nodes(starts), "targets": layout.nodes(brief.targets)}
        return Started(
            t=0,
            run=brief.id,
            targets=layout.positions(brief.targets),
            starts=layout.positions(starts),
            id=brief.id,
            policy=brief.policy,
            demo=brief.demo,
            simulated=self._spec.simulated,
            seed=brief.seed,
            speed=self._spec.speed,
            instance=layout.graph.to_json() | {name: plain(nodes) for name, nodes in ends.items()},
            layout=layout.json,
            cubes=tuple(cube.status() for cube in self._floor.cubes),
        )
