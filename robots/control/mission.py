"""One run: it gathers the robots, drives them to the targets, and keeps the record."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planner.errors import PlannerError
from robots.control.dispatcher import Dispatcher
from robots.control.driving import DRIVINGS
from robots.control.floor import Floor
from robots.control.metrics import Metrics
from robots.control.pilot import Pilot
from robots.control.policies import STRATEGIES
from robots.control.traffic import Traffic
from robots.control.troubles import Troubles
from robots.errors import GiveUpError
from robots.events import Retargeted, Run, RunChanged, Started, Stream, plain
from robots.options import DrivingName, Policy, RunState

_log = logging.getLogger(__name__)

_WATCH_SECONDS, _WATCHES_PER_REPORT = 0.1, 5
_TARGETS_NAMED = 12


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What a run is to do. Without `starts`, all robots set out, from wherever they stand."""

    id: str
    policy: Policy
    driving: DrivingName | None
    kind: str
    seed: int
    simulated: bool
    speed: int
    patience: float
    on_latency: Callable[[float], object] | None
    targets: Sequence[int] = ()
    starts: Sequence[int] = ()
    demo: str | None = None
    plan: Sequence[Sequence[int]] | None = None


class Mission:
    """`over` is set once the run has ended, and `on_set_out` is called when gathering has."""

    def __init__(self, brief: Brief, floor: Floor, stream: Stream) -> None:
        self.over = asyncio.Event()
        self.on_set_out: Callable[[], None] = lambda: None
        self.contacts = 0
        self._brief, self._floor, self._stream = brief, floor, stream
        self._metrics = Metrics()
        self._traffic = Traffic(floor, stream)
        self._troubles = Troubles(floor, self._traffic, brief.patience)
        crew = len(brief.starts) or min(len(floor.members), len(floor.layout.points))
        self._dispatcher = Dispatcher(floor, self._traffic, self._troubles, crew)
        self._phase: RunState = "gathering"
        self._gathered = not brief.starts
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
            simulated=self._brief.simulated,
            cubes=len(self._floor.members),
            targets=self._floor.layout.nodes(self._brief.targets),
            contacts=self.contacts if self._brief.simulated else None,
            pitch=self._floor.layout.pitch,
            **self._metrics.fields(),
        )

    @property
    def seats(self) -> Sequence[int]:
        """The cells from which robots would set out for new targets, as far as they are known."""
        return self._floor.cells_in_use() if self._gathered else self._brief.starts

    def begin(self) -> None:
        shared = self._floor, self._traffic, self._troubles, self._metrics
        for member in self._floor.members:
            member.activity, member.target = "waiting", None
        self._stream.begin_run(self._opening())
        self._report()
        self._troubles.leave_out_unfit()
        self._spawn(self._perform(), "the run")
        self._spawn(self._keep_watch(), "the run's watch")
        for agent, member in enumerate(self._floor.members):
            member.publish_pose()
            pilot = Pilot(agent, *shared, self._brief.on_latency)
            self._spawn(pilot.fly(), f"the task of {self._traffic.name(agent)}")

    def pause(self) -> None:
        self._traffic.pause()
        self._metrics.stop_clock()
        self._report()

    def resume(self) -> None:
        self._troubles.update()  # Time spent paused is no robot's fault.
        self._traffic.resume()
        if self._phase == "running":
            self._metrics.run_clock()
        self._report()

    def retarget(self, targets: Sequence[int]) -> None:
        self._brief, layout = replace(self._brief, targets=targets, plan=None), self._floor.layout
        if self._gathered:
            self._dispatcher.aim(targets)
        self._stream.emit(
            Retargeted, targets=layout.positions(targets), nodes=layout.nodes(targets)
        )
        self._report()

    def end(self, state: RunState, reason: str | None) -> None:
        """End the run. It awaits nothing, so no pilot can send another command after it."""
        if self._outcome:
            return
        self._outcome = replace(self.record, state=state, reason=reason)
        self._dispatcher.abandon()
        for task in self._tasks:
            task.cancel()
        for member in self._floor.members:
            if member.status.busy:
                member.robot.halt()
            done = state == "finished" and member.target is not None
            member.activity, member.given_up = "arrived" if done else "idle", False
            member.publish()
        self._report()
        self._stream.end_run()
        self.over.set()

    async def _perform(self) -> None:
        if self._brief.starts:
            self._dispatcher.aim(self._brief.starts)
            await self._dispatcher.reach(STRATEGIES["tswap"])
        self._gathered = True
        if empty := await self._fill_targets():
            raise GiveUpError(self._shortfall(empty))
        self.end("finished", None)

    async def _fill_targets(self) -> list[int]:
        """Drive to the present targets, and return those that no robot could fill."""
        strategy = STRATEGIES[self._brief.policy]
        self._traffic.driving = DRIVINGS[self._brief.driving or strategy.driving]
        self._dispatcher.aim(self._brief.targets, self._brief.plan)
        await self._dispatcher.reach(
            strategy, self._set_out if self._phase == "gathering" else None
        )
        return self._dispatcher.empty_goals()

    def _set_out(self) -> None:
        self._phase = "running"
        if not self._traffic.paused:
            self._metrics.run_clock()
        self._report()
        self.on_set_out()

    def _shortfall(self, empty: list[int]) -> str:
        named = ", ".join(map(repr, self._floor.layout.nodes(empty[:_TARGETS_NAMED])))
        if len(empty) > _TARGETS_NAMED:
            named += f" and {len(empty) - _TARGETS_NAMED} more"
        noun = self._floor.chassis.noun
        causes = self._troubles.causes() or [f"too few {noun}s stand in that part of the map"]
        return f"{', '.join(causes)}; no {noun} could fill {named}"

    def _spawn(self, work: Coroutine[Any, Any, None], name: str) -> None:
        def finished(task: asyncio.Task[None]) -> None:
            if task.cancelled() or (error := task.exception()) is None:
                return
            for member in self._floor.members:
                member.robot.halt()
            if isinstance(error, GiveUpError | PlannerError):
                self.end("failed", str(error))
            else:
                self.end("failed", f"{name} failed: {error!r}")
                _log.error("%s failed", name, exc_info=error)

        self._tasks.append(asyncio.create_task(work, name=name))
        self._tasks[-1].add_done_callback(finished)

    async def _keep_watch(self) -> None:
        while True:
            for _ in range(_WATCHES_PER_REPORT):
                await asyncio.sleep(_WATCH_SECONDS)
                self._troubles.update()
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
            simulated=brief.simulated,
            seed=brief.seed,
            speed=brief.speed,
            kind=brief.kind,
            instance=layout.graph.to_json() | {name: plain(nodes) for name, nodes in ends.items()},
            layout=layout.json,
            cubes=tuple(member.describe() for member in self._floor.members),
        )
