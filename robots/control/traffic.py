"""Whether the robots of a run may move, and who waits for whom."""

import asyncio
from collections import defaultdict

from robots.control.driving import DRIVINGS
from robots.control.floor import Floor
from robots.events import Notice, Stream
from robots.waiting import Turnstile, wait_for

_TICK = 0.25
_BREATH = 0.01
"""Each tick takes this long at least, so that no mishap can make the dispatcher spin."""


class Traffic:
    """Braking takes no lock, and needs no pilot to be alive."""

    def __init__(self, floor: Floor, stream: Stream) -> None:
        self.driving = DRIVINGS["look-ahead"]
        self.stream = stream
        self.turnstile = Turnstile()
        self._floor = floor
        self._paused = False
        self._regrouping = True
        self._changed = asyncio.Event()
        self._waiting: defaultdict[int, dict[int, None]] = defaultdict(dict)

    @property
    def paused(self) -> bool:
        return self._paused

    @property
    def regrouping(self) -> bool:
        """Nobody may move until seats have been given out again."""
        return self._regrouping

    @property
    def flowing(self) -> bool:
        return not (self._paused or self._regrouping)

    def pause(self) -> None:
        self._paused = True
        self.brake()

    def resume(self) -> None:
        self._paused = False
        self.wake_all()

    def regroup(self) -> None:
        """Stop every robot, since a stray one may be in the way of any."""
        self._regrouping = True
        self.brake()
        self.wake_all()

    def regrouped(self) -> None:
        self._regrouping = False
        self.wake_all()

    def brake(self) -> None:
        for member in self._floor.members:
            if not member.status.at_rest:
                member.robot.halt()

    def wait(self, agent: int, blocker: int) -> None:
        self._waiting[blocker][agent] = None

    def wake_followers(self, blocker: int, prompted_at: float | None) -> None:
        for agent in self._waiting.pop(blocker, ()):
            if agent != blocker:
                self._floor.members[agent].wake(prompted_at)

    def wake_all(self) -> None:
        self.notify()
        for member in self._floor.members:
            member.wake()

    def notify(self) -> None:
        """End the present `tick` early."""
        self._changed.set()

    async def tick(self) -> None:
        """Wait a moment, or until something has changed; and then for as long as a pause lasts."""
        await asyncio.sleep(_BREATH)
        await wait_for(self._changed, _TICK)
        while self._paused:
            await self._changed.wait()
            self._changed.clear()

    def name(self, agent: int) -> str:
        return f"{self._floor.chassis.noun} {self._floor.members[agent].id}"

    def warn(self, message: str, agent: int | None = None) -> None:
        robot = None if agent is None else self._floor.members[agent].id
        self.stream.emit(Notice, level="warning", message=message, cube=robot)
