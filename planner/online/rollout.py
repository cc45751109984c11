"""A cheap timing model: how long would robots take to run TSWAP along these routes?"""

import cmath
import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.online.configuration import Configuration, Exchange, Move, Wait
from planner.online.tswap import RouteTswap

_RELEASE, _ACTIVATE = range(2)


@dataclass(frozen=True, kw_only=True)
class Motion:
    """How robots that turn on the spot move. A point or a heading is `x + y * 1j`."""

    points: Sequence[complex]
    headings: Mapping[int, complex]
    speed: float
    reaction: float
    """Seconds from a cell coming free to a robot starting for it."""
    turn_fixed: float
    turn_per_radian: float
    look_ahead: float
    """A robot reserves its next cell this far from the last one that it holds."""
    clearance: float = 0.0
    """How far apart two centres must keep, if the map's nodes may lie closer than that."""

    def turn(self, heading: complex, way: complex) -> float:
        """Return the seconds lost in changing direction."""
        angle = abs(cmath.phase(way / heading))
        return self.turn_fixed + self.turn_per_radian * angle if angle > 0.1 else 0.0


def arrival_times(
    cells: Mapping[int, int], routes: Mapping[int, Sequence[int]], motion: Motion
) -> tuple[dict[int, float], int]:
    """Return when each agent makes its last arrival, and how many events it took to tell."""
    configuration = Configuration(cells)
    rules = RouteTswap(configuration, routes)
    heading = dict(motion.headings)
    arrival = dict.fromkeys(cells, 0.0)
    due = dict.fromkeys(cells, 0.0)
    waiting: defaultdict[int, list[int]] = defaultdict(list)
    agenda = sorted((0.0, _ACTIVATE, agent) for agent in cells)
    events = 0
    while agenda:
        now, kind, agent = heapq.heappop(agenda)
        events += 1
        woken = []
        if kind == _RELEASE:
            configuration.release(agent)
            woken = waiting.pop(agent, [])
        elif now >= due[agent]:
            here = configuration.head(agent)
            step = rules.activate(agent)
            if isinstance(step, Move):
                way = motion.points[step.cell] - motion.points[here]
                turn = motion.turn(heading[agent], way)
                departure = _departure(arrival[agent], now + motion.reaction, turn, motion)
                heading[agent] = way or heading[agent]  # Two nodes may share a spot.
                arrival[agent] = departure + abs(way) / motion.speed
                due[agent] = max(now, arrival[agent] - motion.look_ahead / motion.speed)
                heapq.heappush(agenda, (arrival[agent], _RELEASE, agent))
                heapq.heappush(agenda, (due[agent], _ACTIVATE, agent))
            elif isinstance(step, Wait):
                waiting[step.blocker].append(agent)
            elif isinstance(step, Exchange):
                woken = [each for one in step.agents for each in (one, *waiting.pop(one, ()))]
        for other in woken:
            heapq.heappush(agenda, (now, _ACTIVATE, other))
    return arrival, events


def _departure(arrived: float, allowed: float, turn: float, motion: Motion) -> float:
    """A robot turns when it is told to go, or earlier if it has had to wait."""
    turned_when_told = max(arrived, allowed) + turn
    turned_while_waiting = max(arrived + motion.reaction + turn, allowed)
    return min(turned_when_told, turned_while_waiting)
