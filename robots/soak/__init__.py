"""Seeded runs with random maps, fleets and faults, in virtual time."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass

from planner.errors import InputError, Node
from robots.errors import StateError
from robots.events import CubeChanged, Event, Faulted, Listener, Notice, Run, RunChanged
from robots.fleet import Fleet
from robots.options import ProfileName, RunState
from robots.soak.judge import wrong_with
from robots.soak.scenario import Mishap, Scenario, draw_scenario
from robots.virtual_time import VirtualTimeLoop

_HUNG_AFTER = 600.0
_LAST_COMMANDS, _COMING_TO_REST = 0.3, 10
_UNNOTICED = 0.5
"""Seconds that a fleet may need to hear what a hand has done."""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`state` is that of the last run, and `violation` what the fleet got wrong."""

    seed: int
    state: RunState
    contacts: int
    mishaps: int
    violation: str | None


def soak_once(
    seed: int, profile: ProfileName, pitch: float, listener: Listener | None = None
) -> Verdict:
    scenario = draw_scenario(seed, profile, pitch)

    async def run() -> Verdict:
        async with Fleet(scenario.spec, seed=seed) as fleet:
            if listener:
                fleet.subscribe(listener)
            return await _Trial(fleet, scenario).run(seed)

    with asyncio.Runner(loop_factory=VirtualTimeLoop) as runner:
        return runner.run(run())


class _Trial:
    def __init__(self, fleet: Fleet, scenario: Scenario) -> None:
        self._fleet, self._scenario = fleet, scenario
        self._clock = asyncio.get_running_loop().time
        self._handled_at: dict[str, float] = {}
        self._last_held: dict[str, tuple[Node, ...]] = {}
        self._stop_asked = self._faulted = False
        self._happened = 0
        self._lag_ends_at = 0.0
        self._violation: str | None = None
        fleet.subscribe(self._watch)

    async def run(self, seed: int) -> Verdict:
        fleet, scenario = self._fleet, self._scenario
        await fleet.start(scenario.instance, policy=scenario.policy)
        try:
            async with asyncio.timeout(_HUNG_AFTER):
                await self._play()
                await fleet.wait()
        except TimeoutError:
            self._violation = f"it was not over after {_HUNG_AFTER:g} s"
        world = fleet.simulation[1]
        await asyncio.sleep(max(0, self._lag_ends_at - self._clock()) + _LAST_COMMANDS)
        for _ in range(_COMING_TO_REST):
            if not all(cube.quiet for cube in world.cubes.values()):
                await asyncio.sleep(1)
        assert fleet.run is not None
        contacts = world.contacts
        return Verdict(
            seed=seed,
            state=fleet.run.state,
            contacts=contacts,
            mishaps=self._happened,
            violation=f"cubes touched {contacts} times" if contacts else self._violation,
        )

    async def _play(self) -> None:
        began = self._clock()
        for mishap in self._scenario.mishaps:
            await asyncio.sleep(began + mishap.at - self._clock())
            if (run := self._fleet.run) and not run.over:
                self._happened += 1
                # New targets may be out of reach, and a restart may find a cube unfit.
                with suppress(InputError, StateError):
                    await self._cause(mishap, run)

    async def _cause(self, mishap: Mishap, run: Run) -> None:
        fleet, seconds = self._fleet, mishap.seconds or 0
        self._stop_asked |= mishap.action in ("restart", "button")
        if mishap.action == "pause":
            await fleet.pause()
            await asyncio.sleep(seconds)
            await fleet.resume()
        elif mishap.action == "retarget":
            await fleet.retarget(mishap.targets)
        elif mishap.action == "restart":
            await fleet.emergency_stop()
            await asyncio.sleep(seconds / 3)
            await fleet.start_formation(run.targets, policy=run.policy)
        else:
            fleet.inject(fleet.snapshot().cubes[mishap.cube].id, mishap.action, mishap.seconds)

    def _watch(self, event: Event) -> None:
        if isinstance(event, Faulted):
            if event.fault == "lag":
                self._lag_ends_at = max(self._lag_ends_at, self._clock() + (event.seconds or 0))
            self._faulted |= event.fault != "glitch"
            if event.fault in ("lift", "push", "carry"):
                self._handled_at[event.cube] = self._clock()
        elif isinstance(event, CubeChanged) and event.held:
            self._last_held[event.cube] = event.held
        elif isinstance(event, Notice) and event.level != "info" and not self._faulted:
            self._violation = self._violation or f"a false alarm: {event.message}"
        elif isinstance(event, RunChanged) and (run := event.record).over and not self._violation:
            if run.state == "stopped":
                self._violation = None if self._stop_asked else f"it stopped: {run.reason}"
            else:
                since = self._clock() - _UNNOTICED
                excused = [cube for cube, at in self._handled_at.items() if at > since]
                self._violation = wrong_with(run, self._fleet, excused, self._last_held)
