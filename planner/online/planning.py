"""The rules by which the policy `tswap` drives on any layout, and what it must refuse."""

from collections.abc import Mapping, Sequence

from planner.errors import InputError
from planner.graph import Graph
from planner.online.configuration import Configuration, Rules
from planner.online.crowding import InTurn, Spacing, plan_trips
from planner.online.pairing import assign_targets
from planner.online.roadmap import Roadmap
from planner.online.rollout import Motion
from planner.online.routing import choose_routes
from planner.online.tswap import RouteTswap


def tswap_rules(
    configuration: Configuration,
    roadmap: Roadmap,
    cells: Mapping[int, int],
    targets: Sequence[int],
    motion: Motion,
    effort: int,
) -> Rules:
    """Return TSWAP along quick routes, or a fixed order of passage where nodes lie too close."""
    goals = assign_targets(roadmap, cells, targets)
    quick = choose_routes(roadmap, cells, goals, motion, effort)
    if not motion.clearance:
        return RouteTswap(configuration, quick)
    spacing = Spacing(motion.points, motion.clearance)
    trails = {agent: list(configuration.trails[agent]) or [cell] for agent, cell in cells.items()}
    for routes in (quick, _shortest(roadmap, cells, goals)):
        if spacing.is_roomy(cells.values(), [*routes.values(), *trails.values()]):
            return RouteTswap(configuration, routes)
    trips = plan_trips(roadmap, spacing, cells, goals)
    return InTurn(configuration, trails, trips, spacing, targets)


def check_spacing(
    graph: Graph,
    spacing: Spacing,
    starts: Sequence[int],
    targets: Sequence[int],
    *,
    baseline: bool = False,
) -> None:
    """Refuse targets that agents on `starts` could reach, but for the room that they take.

    A `baseline` keeps no order of passage, and may take any lane.
    """

    def name(cell: int) -> str:
        return f"{graph.node(cell)!r:.60}"

    apart = f"closer than the {spacing.clearance:g} that two robots keep apart"
    for a in range(len(graph)) if baseline else ():
        for b in graph.neighbours(a):
            for cell in sorted(spacing.near(a, b) - {a, b}):
                cause = f"{name(cell)} and the lane from {name(a)} to {name(b)} are {apart}"
                raise InputError(f"policy: {cause}; use the policy tswap", graph.node(cell))
    for target in targets:
        for other in sorted(spacing.near(target, target).intersection(targets) - {target}):
            cause = f"{name(target)} and {name(other)} are {apart}"
            raise InputError(f"targets: {cause}; remove one", graph.node(target))
    roadmap, cells = Roadmap(graph), dict(enumerate(starts))
    goals = assign_targets(roadmap, cells, targets)
    if spacing.is_roomy(starts, _shortest(roadmap, cells, goals).values()):
        return
    cells |= {agent: route[-1] for agent, route in plan_trips(roadmap, spacing, cells, goals)}
    for target in sorted(set(goals.values()) - set(cells.values())):
        raise InputError(
            f"targets: no way to {name(target)} was found, since other robots would stand "
            f"beside its lanes, {apart}; move them, or the nodes, further from the lanes",
            graph.node(target),
        )


def _shortest(
    roadmap: Roadmap, cells: Mapping[int, int], goals: Mapping[int, int]
) -> dict[int, list[int]]:
    return {agent: roadmap.shortest(cells[agent], goal) for agent, goal in goals.items()}
