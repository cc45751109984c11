"""A show is one run that is given one set of targets after another."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

from robots.control.floor import Floor
from robots.control.member import Member
from robots.control.mission import Brief, Mission
from robots.control.rooms import closed_edges
from robots.errors import StateError
from robots.events import Change, ChangeReason, Run, ShowStatus, Stream
from robots.shows.cues import cues_of
from robots.shows.document import Show
from robots.shows.stage import Stage

_GLANCE = 0.1
"""Seconds between looks at who is at hand. No formation is held for less."""

_JAM_SECONDS = 1.0
"""Nobody may be there to part two robots, and an audience should not wait for it."""

_REVIEW_SECONDS = 30.0

_ADVICE: dict[ChangeReason, str] = {
    "battery": "Change {}: its battery is low",
    "lifted": "Put {} back on the mat",
    "stuck": "Free {}, or move it by hand: it cannot get on",
    "lost": "Change {}: it is switched off or out of reach",
    "out-of-service": "Put {} back in service, or take it off",
}


class ShowMission(Mission):
    def __init__(self, show: Show, brief: Brief, floor: Floor, stream: Stream) -> None:
        super().__init__(brief, floor, stream)
        self._show = show
        self._cues = cues_of(show, floor.layout.graph, len(floor.members))
        self._cue = self._cues[0]
        self._completed, self._holding = 0, False
        self._parking: list[int] = []
        self._fitted_for: object = None
        self._fitting = asyncio.Lock()
        self._review_at = 0.0
        self._troubles.jam_seconds = _JAM_SECONDS

    @property
    def record(self) -> Run:
        return self._outcome or replace(super().record, step=self._completed, show=self._status())

    def retarget(self, targets: object) -> None:
        raise StateError("a show sets its own targets; stop it first")

    async def _perform(self) -> None:
        self._spawn(self._keep_fitting(), "the show")
        for cue in cycle(self._cues) if self._show.loop else self._cues:
            self._cue, self._holding = cue, False
            self._review()
            await self._fit()
            await self._form()
            self._completed, self._holding = self._completed + 1, True
            self._report()
            await self._hold(self._cue.step.hold)
        self.end("finished", None)

    def _review(self) -> None:
        """Leave out any robot that has become unfit, and now and then try stranded ones again."""
        unfit = any(self._floor.members[agent].unfit for agent in self._at_hand())
        if unfit or self._troubles.now >= self._review_at:
            self._review_at = self._troubles.now + _REVIEW_SECONDS
            self._troubles.leave_out_unfit()

    async def _form(self) -> None:
        """Return once as much of the formation stands as can. With no robot at all, wait."""
        while True:
            if self._at_hand() and self._brief.targets:
                aimed_at = self._brief.targets
                await self._fill_targets()
                await self._fit()
                if self._brief.targets == aimed_at:
                    return
            else:
                await asyncio.sleep(_GLANCE)

    async def _hold(self, seconds: float) -> None:
        """A robot that is shoved, lifted or put back meanwhile has the formation mended."""
        until, formed = self._metrics.elapsed + seconds, self._brief.targets
        while True:
            await asyncio.sleep(_GLANCE)
            if self._traffic.paused:
                continue
            if self._metrics.elapsed >= until:
                return
            if formed != self._brief.targets or not all(map(self._floor.content, self._at_hand())):
                await self._form()
                formed = self._brief.targets

    async def _keep_fitting(self) -> None:
        while True:
            await asyncio.sleep(_GLANCE)
            await self._fit()

    async def _fit(self) -> None:
        """Fit the cue to the robots at hand and round the others, if either has changed."""
        async with self._fitting:
            floor, cue, at_hand = self._floor, self._cue, self._at_hand()
            out = [agent for agent in range(len(floor.members)) if agent not in at_hand]
            blocked = {cell for agent in out for cell in floor.trails[agent]}
            if self._fitted_for == (fitted_for := (cue, at_hand, blocked)):
                return
            standing = [cell for cell in map(floor.head, at_hand) if cell is not None]
            rooms = [floor.rooms[agent] for agent in out]

            def arrange() -> tuple[list[int], list[int]]:
                closed = closed_edges(floor.layout, floor.chassis, blocked, rooms)
                stage = Stage(floor.layout.graph, len(at_hand), standing, blocked, closed)
                picture = cue.picture(stage)
                return picture, stage.park(picture)

            picture, self._parking = await asyncio.to_thread(arrange)
            self._fitted_for = fitted_for
            super().retarget([*picture, *self._parking])

    def _at_hand(self) -> list[int]:
        out = self._troubles.obstacles(detours=True)
        return [agent for agent in range(len(self._floor.members)) if agent not in out]

    def _status(self) -> ShowStatus:
        cue, noun = self._cue, self._floor.chassis.noun
        return ShowStatus(
            name=self._show.name,
            loop=self._show.loop,
            formations=len(self._cues),
            index=cue.index,
            label=cue.label,
            text=cue.step.text,
            letter=cue.letter,
            holding=self._holding,
            line=cue.line if self._at_hand() else f"Waiting for a working {noun}",
            parking=self._floor.layout.nodes(self._parking),
            change=tuple(self._changes()),
        )

    def _changes(self) -> Iterator[Change]:
        at_hand = set(self._at_hand())
        for agent, member in enumerate(self._floor.members):
            if not member.removed and (why := _why(member, at_hand=agent in at_hand)):
                message = _ADVICE[why].format(self._traffic.name(agent))
                yield Change(cube=member.id, why=why, message=message)


def _why(member: Member, *, at_hand: bool) -> ChangeReason | None:
    """A trouble that passes in a moment is nothing for an attendant."""
    status = member.status
    if "battery" in (status.unfit or ""):
        return "battery"
    if at_hand:
        return None
    if not member.in_service:
        return "out-of-service"
    if not status.linked:
        return "lost"
    return "lifted" if status.unfit else "stuck"
