"""The fleet as programs use it: connect, start a run, steer it, and stop."""

import asyncio
import math
import random
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

from planner.instance import Instance
from robots.bundled import Demo
from robots.control.checks import check_parking, check_reach, check_robots, check_size, target_cells
from robots.control.floor import Floor
from robots.control.mission import Brief, Mission
from robots.control.policies import warm_up
from robots.driver import Driver, Hooks
from robots.drivers import driver_for
from robots.errors import FleetError, StateError
from robots.events import Contact, Listener, Notice, Run, Snapshot, Stream
from robots.faults import MOMENTARY, ScheduledFault, check_fault
from robots.fleet_file import FleetSpec
from robots.layout import Layout
from robots.options import DRIVING_NAMES, POLICIES, DrivingName, FaultKind, Policy, RunState, chosen
from robots.roster import Roster
from robots.shows.document import Show
from robots.shows.mission import ShowMission
from robots.virtual_time import VirtualTimeLoop


class Fleet:
    """Make it inside an event loop, and use it in `async with`, which disconnects every robot.

    Without a `spec` that fixes the robots, simulated cubes are set down anew for each instance.
    `driver` brings robots of another make. For benchmarks, `tap` hears each packet on a simulated
    radio, and `on_latency` the seconds from each position report to the command that it allowed.
    """

    def __init__(
        self,
        spec: FleetSpec | None = None,
        *,
        seed: int = 0,
        tap: Callable[[Any], object] | None = None,
        on_latency: Callable[[float], object] | None = None,
        driver: Callable[[Hooks], Driver] | None = None,
    ) -> None:
        self._spec, self._seed, self._on_latency = spec or FleetSpec(), int(seed), on_latency
        self._loop = asyncio.get_running_loop()
        self._stream = Stream(self._loop.time)
        self._ids = random.Random(self._seed if isinstance(self._loop, VirtualTimeLoop) else None)
        self._roster = Roster(self._stream)
        hooks = Hooks(self._stream, self._on_alarm, self._on_contact, self._roster.note_fault)
        self._driver = (driver or partial(driver_for, self._spec, self._seed, tap))(hooks)
        self._roster.enrol(self._driver.robots)
        self._floor: Floor | None = None
        self._mission: Mission | None = None
        self._setting_up: asyncio.Task[None] | None = None
        self._interruptible = True
        self._problem: str | None = None
        self._early_faults: dict[tuple[str, FaultKind], float] = {}

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.disconnect()
        await self._driver.close()

    @property
    def run(self) -> Run | None:
        """The run under way, or else the last one."""
        return self._mission.record if self._mission else None

    @property
    def simulation(self) -> tuple[Layout, Any]:
        """The map and the simulator's true state, for tests. It is no part of the public API."""
        if not (self._floor and self._driver.simulator):
            raise StateError("no simulated robots are connected")
        return self._floor.layout, self._driver.simulator.world

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Call `listener` with every event, until the returned function is called."""
        return self._stream.subscribe(listener)

    def snapshot(self) -> Snapshot:
        return Snapshot(
            t=self._stream.seconds,
            run=None,
            simulated=self._spec.simulated,
            fixed=self._driver.count is not None,
            connected=self._driver.connected,
            problem=self._problem,
            layout=self._floor.layout.json if self._floor else None,
            cubes=tuple(member.describe() for member in self._roster.members),
            record=self.run,
            kind=self._driver.kind,
        )

    async def warm_up(self, policies: Sequence[Policy] = POLICIES) -> None:
        """Load the planner's kernels, so that no run waits for them."""
        for policy in policies:
            await asyncio.to_thread(warm_up, policy)

    async def connect(self) -> None:
        """Bring up the robots that can be had. The snapshot's `problem` tells of any others."""

        async def connect() -> None:
            self._problem = ". ".join(await self._connect(None)) or None

        starting = self._setting_up and not self._setting_up.done()
        if not (self._busy() or (starting and self._driver.connected)):
            await self._set_up(connect)

    async def disconnect(self) -> None:
        """Stop any run, and let the robots go."""
        await self.emergency_stop("the cubes were disconnected")
        while self._setting_up and not self._setting_up.done():
            await asyncio.wait([self._setting_up])
        await self._set_up(self._disconnect, interruptible=False)

    async def start(
        self,
        task: Demo | Instance | Show,
        *,
        policy: Policy = "tswap",
        faults: Sequence[ScheduledFault] = (),
        driving: DrivingName | None = None,
    ) -> Run:
        """Check the robots, and begin a run in which they first gather on the starts.

        A show has no starts, and plays on the same map as a formation.
        """
        if isinstance(task, Show):
            await self._set_up(
                partial(self._start_show, task, self._brief(policy, driving), faults)
            )
            return self._last().record
        demo, instance = (task, task.instance) if isinstance(task, Demo) else (None, task)
        starts, targets = instance.starts.tolist(), instance.targets.tolist()
        brief = replace(self._brief(policy, driving), starts=starts, targets=targets)
        if demo:
            brief = replace(brief, demo=demo.name, plan=demo.plan)
        check_size(instance, self._driver.count)
        for fault in faults:
            fault.check(len(starts), simulated=self._spec.simulated)
        layout = self._driver.lay_out(instance.graph)

        async def prepare() -> None:
            amiss = await self._connect(layout, starts)
            assert self._floor is not None
            check_robots(self._floor, starts, amiss)
            check_reach(self._floor, starts, targets, policy)
            check_parking(self._floor, len(starts))
            self._begin(brief, amiss, faults)

        await self._set_up(prepare)
        return self._last().record

    async def start_formation(
        self,
        targets: Sequence[object],
        *,
        policy: Policy = "tswap",
        driving: DrivingName | None = None,
    ) -> Run:
        """Begin a run from where the robots stand, on the last map or else on the open mat."""
        brief = self._brief(policy, driving)

        async def prepare() -> None:
            floor, amiss = await self._connect_in_place()
            cells = target_cells(floor, targets, floor.cells_in_use(), policy)
            check_robots(floor, cells, amiss)
            self._begin(replace(brief, targets=cells), amiss)

        await self._set_up(prepare)
        return self._last().record

    async def wait(self) -> Run:
        """Return the run once it is over."""
        mission = self._last()
        await mission.over.wait()
        return mission.record

    async def pause(self) -> Run:
        if (mission := self._under_way()).record.state == "paused":
            raise StateError("the run is paused already")
        mission.pause()
        return mission.record

    async def resume(self) -> Run:
        if (mission := self._under_way()).record.state != "paused":
            raise StateError("the run is not paused")
        mission.resume()
        return mission.record

    async def retarget(self, targets: Sequence[object]) -> Run:
        mission = self._under_way()
        assert self._floor is not None
        mission.retarget(target_cells(self._floor, targets, mission.seats, mission.record.policy))
        return mission.record

    async def stop(self) -> Run:
        mission = self._under_way()
        await self.emergency_stop("stopped on request")
        return mission.record

    async def emergency_stop(self, reason: str = "emergency stop") -> None:
        """Write a stop to every robot at once, in any state. It waits for no lock."""
        await asyncio.shield(asyncio.gather(*self._halt("stopped", reason)))

    async def set_service(
        self, cube: str, *, in_service: bool | None = None, removed: bool | None = None
    ) -> None:
        """Take a robot out of service, or put it back.

        It stays an obstacle where it was last seen, unless it is `removed` from the floor.
        """
        member = self._roster.find(cube)
        member.set_service(in_service, removed)
        if member.removed and (floor := self._floor) and member in floor.members:
            async with floor.lock:
                floor.unseat(floor.members.index(member))

    def inject(self, cube: str, fault: FaultKind, seconds: float | None = None) -> None:
        """Give a simulated robot a fault, which without `seconds` lasts for good."""
        if not self._spec.simulated:
            raise StateError("these cubes are real; faults can be given only to simulated ones")
        check_fault(fault, seconds)
        name = self._roster.find(cube).id
        assert self._driver.simulator is not None
        self._driver.simulator.inject(name, fault, seconds)
        if self._driver.count is None and fault not in MOMENTARY and not self._busy():
            self._early_faults[name, fault] = self._loop.time() + (seconds or math.inf)

    def _halt(self, state: RunState, reason: str) -> list[asyncio.Future[Any]]:
        writes = [robot.halt() for robot in self._driver.robots]
        if self._setting_up and self._interruptible and not self._setting_up.cancelling():
            self._setting_up.cancel()
        if self._mission:
            self._mission.end(state, reason)
        return [written for written in writes if written]

    def _on_alarm(self, reason: str, is_failure: bool) -> None:
        self._halt("failed" if is_failure else "stopped", reason)
        self._stream.emit(Notice, level="error" if is_failure else "warning", message=reason)

    def _on_contact(self, one: str, other: str) -> None:
        if self._mission:
            self._mission.contacts += 1
        self._stream.emit(Contact, cubes=(one, other))

    def _busy(self) -> bool:
        return self._mission is not None and not self._mission.over.is_set()

    def _last(self) -> Mission:
        if self._mission is None:
            raise StateError("no run has been started")
        return self._mission

    def _under_way(self) -> Mission:
        if self._last().over.is_set():
            raise StateError("the run is over; start a new one")
        return self._last()

    def _brief(self, policy: Policy, driving: DrivingName | None) -> Brief:
        if self._busy():
            run_id = self._last().record.id
            raise StateError(f"run {run_id} is under way; stop it, or wait until it is over")
        return Brief(
            policy=chosen("policy", policy, POLICIES),
            driving=None if driving is None else chosen("driving", driving, DRIVING_NAMES),
            id=self._ids.randbytes(6).hex(),
            kind=self._driver.kind,
            seed=self._seed,
            simulated=self._spec.simulated,
            speed=self._spec.speed,
            patience=self._spec.patience,
            on_latency=self._on_latency,
        )

    async def _set_up(
        self, work: Callable[[], Coroutine[Any, Any, None]], *, interruptible: bool = True
    ) -> None:
        """Change links one request at a time, in a task that an emergency stop can cancel."""

        async def recorded() -> None:
            self._problem = None
            try:
                await work()
            except FleetError as error:
                self._problem = str(error)
                raise
            finally:
                self._roster.enrol(self._driver.robots)
                self._stream.send(self.snapshot())

        if self._setting_up and not self._setting_up.done():
            raise StateError("the fleet is busy connecting or starting; try again in a moment")
        self._setting_up = task = asyncio.create_task(recorded())
        self._interruptible = interruptible
        await asyncio.wait([task])
        if task.cancelled():
            raise StateError("the fleet was stopped before it was ready; try again")
        task.result()

    async def _connect(self, layout: Layout | None, starts: Sequence[int] = ()) -> list[str]:
        """Robots keep their cells for as long as the map and the robots stay the same."""
        old = self._floor
        layout = layout or (old.layout if old else self._driver.open_floor())
        amiss = await self._driver.connect(layout, starts)
        members = self._roster.enrol(self._driver.robots)
        if layout and not (old and old.members == members and old.layout.json == layout.json):
            self._floor = Floor(layout, self._driver.chassis(layout), members)
            await asyncio.sleep(0)  # With many robots, that was enough for one round of the loop.
        return amiss

    async def _connect_in_place(self) -> tuple[Floor, list[str]]:
        amiss = await self._connect(None)
        if self._floor is None:
            raise StateError("these robots have no map yet; start an instance first")
        return self._floor, amiss

    async def _start_show(self, show: Show, brief: Brief, faults: Sequence[ScheduledFault]) -> None:
        floor, amiss = await self._connect_in_place()
        for fault in faults:
            fault.check(len(floor.members), simulated=self._spec.simulated)
        check_robots(floor, floor.cells_in_use()[:1] or [0], amiss)  # One robot is enough.
        self._begin(brief, amiss, faults, partial(ShowMission, show))

    async def _disconnect(self) -> None:
        await self._driver.disconnect()
        self._floor = None
        self._early_faults.clear()
        for member in self._roster.members:
            member.reset()

    def _begin(
        self,
        brief: Brief,
        amiss: Sequence[str],
        faults: Sequence[ScheduledFault] = (),
        make: Callable[[Brief, Floor, Stream], Mission] = Mission,
    ) -> None:
        floor = self._floor
        assert floor is not None
        mission = make(brief, floor, self._stream)

        def strike(cube: str, fault: ScheduledFault) -> None:
            if not mission.over.is_set():
                self.inject(cube, fault.kind, fault.seconds)

        def schedule() -> None:
            for fault in faults:
                start = brief.starts[fault.index] if brief.starts else -1
                agent = floor.configuration.holder.get(start, fault.index)
                self._loop.call_later(fault.at, strike, floor.members[agent].id, fault)

        self._mission, mission.on_set_out = mission, schedule
        mission.begin()
        for message in amiss:
            self._stream.emit(Notice, level="warning", message=message)
        # Robots that were made up for this run take over their namesakes' faults.
        early, self._early_faults = self._early_faults, {}
        for (name, kind), ends_at in early.items() if brief.starts else ():
            if ends_at > self._loop.time() and any(m.id == name for m in floor.members):
                self.inject(name, kind, ends_at - self._loop.time())
