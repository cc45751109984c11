"""The fleet as programs use it: connect, start a run, steer it, and stop."""

import asyncio
import random
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import replace
from typing import Any, Self

from planner.errors import InputError, LimitError
from planner.instance import Instance
from robots.bundled import Demo, mats
from robots.control.checks import check_cubes, check_fit, target_cells
from robots.control.floor import Floor
from robots.control.mission import Brief, Mission
from robots.control.policies import warm_up
from robots.errors import FleetError, StateError
from robots.events import Contact, Listener, Notice, Run, Snapshot, Stream
from robots.fleet_file import FleetSpec
from robots.layout import Layout, lay_out, open_floor
from robots.options import MAX_CUBES, POLICIES, FaultKind, Policy, RunState, chosen
from robots.toio.rig import Rig
from robots.toio.simulator.faults import ScheduledFault
from robots.toio.simulator.world import Packet, World, made_up_ids, set_down
from robots.virtual_time import VirtualTimeLoop

_CUBES_TO_PLAY_WITH = 8


class Fleet:
    """Make it inside an event loop, and use it in `async with`, which disconnects every cube.

    Without a `spec` that fixes the cubes, simulated ones are set down anew for each instance.
    For benchmarks, `tap` hears each packet on the simulated radio, and `on_latency` the seconds
    from each position report to the command that it allowed.
    """

    def __init__(
        self,
        spec: FleetSpec | None = None,
        *,
        seed: int = 0,
        tap: Callable[[Packet], object] | None = None,
        on_latency: Callable[[float], object] | None = None,
    ) -> None:
        self._spec, self._seed = spec or FleetSpec(), seed
        self._tap, self._on_latency = tap, on_latency
        self._loop = asyncio.get_running_loop()
        self._stream = Stream(self._loop.time)
        self._ids = random.Random(seed if isinstance(self._loop, VirtualTimeLoop) else None)
        self._fixed = self._spec.cubes is not None
        self._rig = self._new_rig(self._spec) if self._fixed else None
        self._floor: Floor | None = None
        self._mission: Mission | None = None
        self._setting_up: asyncio.Task[None] | None = None
        self._interruptible = True
        self._problem: str | None = None

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.disconnect()
        if self._rig:
            await self._rig.close()

    @property
    def run(self) -> Run | None:
        """The run under way, or else the last one."""
        return self._mission.record if self._mission else None

    @property
    def simulation(self) -> tuple[Layout, World]:
        """The map and the simulator's true state, for tests. It is no part of the public API."""
        if not (self._floor and self._rig and self._rig.world):
            raise StateError("no simulated cubes are connected")
        return self._floor.layout, self._rig.world

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Call `listener` with every event, until the returned function is called."""
        return self._stream.subscribe(listener)

    def snapshot(self) -> Snapshot:
        rig = self._rig
        return Snapshot(
            t=self._stream.seconds,
            run=None,
            simulated=self._spec.simulated,
            fixed=self._fixed,
            connected=rig is not None and rig.connected,
            problem=self._problem,
            layout=self._floor.layout.json if self._floor else None,
            cubes=tuple(cube.status() for cube in rig.cubes) if rig else (),
            record=self.run,
        )

    async def warm_up(self, policies: Sequence[Policy] = POLICIES) -> None:
        """Load the planner's kernels, so that no run waits for them."""
        for policy in policies:
            await asyncio.to_thread(warm_up, policy)

    async def connect(self) -> None:
        if not (self._rig and self._rig.connected):
            await self._set_up(self._connect)

    async def disconnect(self) -> None:
        """Stop any run, and let the cubes go."""
        await self.emergency_stop("the cubes were disconnected")
        while self._setting_up and not self._setting_up.done():
            await asyncio.wait([self._setting_up])
        await self._set_up(self._disconnect, interruptible=False)

    async def start(
        self,
        task: Demo | Instance,
        *,
        policy: Policy = "tswap",
        faults: Sequence[ScheduledFault] = (),
    ) -> Run:
        """Check the cubes, and begin a run in which they first gather on the starts."""
        demo, instance = (task, task.instance) if isinstance(task, Demo) else (None, task)
        starts, targets = instance.starts.tolist(), instance.targets.tolist()
        brief = replace(self._brief(policy, targets), starts=starts)
        if demo:
            brief = replace(brief, demo=demo.name, plan=demo.plan)
        self._check_task(instance, faults)
        layout = lay_out(instance.graph, self._spec.mat, self._spec.pitch)

        async def prepare() -> None:
            await (self._connect() if self._fixed else self._set_down(layout, starts))
            assert self._rig is not None
            check_cubes(self._rig.cubes, layout.mat)
            self._floor = Floor(layout, self._rig.cubes)
            self._begin(brief, faults)

        await self._set_up(prepare)
        return self._last().record

    async def start_formation(self, targets: Sequence[object], *, policy: Policy = "tswap") -> Run:
        """Begin a run from where the cubes stand, on the last map or else on the open mat."""
        brief = self._brief(policy, ())

        async def prepare() -> None:
            await self._connect()
            assert self._floor is not None
            cells = target_cells(self._floor, targets, self._floor.cells_in_use())
            check_cubes(self._floor.cubes, self._floor.layout.mat)
            self._begin(replace(brief, targets=cells), ())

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
        mission.retarget(target_cells(self._floor, targets, mission.seats))
        return mission.record

    async def stop(self) -> Run:
        mission = self._under_way()
        await self.emergency_stop("stopped on request")
        return mission.record

    async def emergency_stop(self, reason: str = "emergency stop") -> None:
        """Write a stop to every cube at once, in any state. It waits for no lock."""
        if writes := self._halt("stopped", reason):
            await writes

    def inject(self, cube: str, fault: FaultKind, seconds: float | None = None) -> None:
        """Give a simulated cube a fault, which without `seconds` lasts for good."""
        if self._rig is None:
            raise StateError("there are no cubes yet; connect them, or start a run")
        self._rig.inject(cube, fault, seconds)

    def _halt(self, state: RunState, reason: str) -> asyncio.Future[Any] | None:
        writes = self._rig.brakes.apply(self._rig.cubes) if self._rig else None
        if self._setting_up and self._interruptible and not self._setting_up.cancelling():
            self._setting_up.cancel()
        if self._mission:
            self._mission.end(state, reason)
        return writes

    def _on_alarm(self, reason: str, is_failure: bool) -> None:
        self._halt("failed" if is_failure else "stopped", reason)
        self._stream.emit(Notice, level="error" if is_failure else "warning", message=reason)

    def _on_contact(self, one: str, other: str) -> None:
        if self._mission:
            self._mission.contacts += 1
        self._stream.emit(Contact, cubes=(one, other))

    def _last(self) -> Mission:
        if self._mission is None:
            raise StateError("no run has been started")
        return self._mission

    def _under_way(self) -> Mission:
        if self._last().over.is_set():
            raise StateError("the run is over; start a new one")
        return self._last()

    def _brief(self, policy: Policy, targets: Sequence[int]) -> Brief:
        chosen("policy", policy, POLICIES)
        if (run := self.run) and not run.over:
            raise StateError(f"run {run.id} is under way; stop it, or wait until it is over")
        run_id = self._ids.randbytes(6).hex()
        return Brief(id=run_id, policy=policy, seed=self._seed, targets=targets)

    def _check_task(self, instance: Instance, faults: Sequence[ScheduledFault]) -> None:
        count = len(instance.starts)
        if count > MAX_CUBES:
            raise LimitError(f"starts: {count:,} is past the limit of {MAX_CUBES} cubes")
        if self._spec.count is not None:
            check_fit(instance, self._spec.count)
        elif count == 0:
            raise InputError("starts: a run needs at least one cube; add a start")
        for fault in faults:
            if not self._spec.simulated:
                raise InputError("fault: these cubes are real; use a simulated fleet")
            if fault.index >= count:
                raise InputError(f"fault: there is no cube {fault.index}; use 0 to {count - 1}")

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
                self._stream.send(self.snapshot())

        if self._setting_up and not self._setting_up.done():
            raise StateError("the fleet is busy connecting or starting; try again in a moment")
        self._setting_up = task = asyncio.create_task(recorded())
        self._interruptible = interruptible
        await asyncio.wait([task])
        if task.cancelled():
            raise StateError("the fleet was stopped before it was ready; try again")
        task.result()

    async def _connect(self) -> None:
        if self._rig and self._rig.connected:
            return
        layout = open_floor(self._spec.mat or mats()["ring"], self._spec.pitch)
        if self._rig and self._fixed:
            await self._rig.connect()
            self._floor = Floor(layout, self._rig.cubes)
        else:
            await self._set_down(layout, range(min(_CUBES_TO_PLAY_WITH, len(layout.points))))

    async def _set_down(self, layout: Layout, cells: Sequence[int]) -> None:
        await self._disconnect()
        ids = made_up_ids(len(cells))
        poses = set_down((layout.points[cell] for cell in cells), self._seed)
        placed = dict(zip(ids, poses, strict=True))
        self._rig = self._new_rig(
            replace(self._spec, cubes=tuple(ids), mat=layout.mat, poses=placed)
        )
        await self._rig.connect()
        self._floor = Floor(layout, self._rig.cubes)

    async def _disconnect(self) -> None:
        if self._rig and self._fixed:
            await self._rig.disconnect()
        elif self._rig:
            await self._rig.close()
            self._rig = None
        self._floor = None

    def _new_rig(self, spec: FleetSpec) -> Rig:
        rig = Rig(spec, self._seed, self._stream, self._on_alarm)
        if rig.world:
            rig.world.on_contact, rig.world.tap = self._on_contact, self._tap
        return rig

    def _begin(self, brief: Brief, faults: Sequence[ScheduledFault]) -> None:
        floor, rig = self._floor, self._rig
        assert floor is not None
        assert rig is not None
        mission = Mission(brief, floor, self._spec, self._stream, rig.brakes, self._on_latency)

        def strike(cube: str, fault: ScheduledFault) -> None:
            if not mission.over.is_set():
                rig.inject(cube, fault.kind, fault.seconds)

        def schedule() -> None:
            for fault in faults:
                agent = floor.configuration.holder.get(brief.starts[fault.index], fault.index)
                self._loop.call_later(fault.at, strike, floor.cubes[agent].id, fault)

        self._mission, mission.on_set_out = mission, schedule
        mission.begin()
