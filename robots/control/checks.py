"""What must hold before robots are told to move."""

from collections.abc import Sequence

from planner.errors import InputError, LimitError
from planner.formats.objects import plain
from planner.instance import Instance
from planner.online.crowding import Spacing
from planner.online.pairing import check_fillable
from planner.online.planning import check_spacing
from robots.control.floor import Floor
from robots.control.policies import STRATEGIES
from robots.control.seating import jammed_pairs
from robots.errors import StateError
from robots.geometry import Pose, overlap
from robots.options import MAX_CUBES, Policy
from robots.robot import Chassis


def check_size(instance: Instance, robots: int | None) -> None:
    count = len(instance.starts)
    if count > MAX_CUBES:
        raise LimitError(f"starts: {count:,} is past the limit of {MAX_CUBES} cubes")
    if robots is None and count == 0:
        raise InputError("starts: a run needs at least one cube; add a start")
    if robots is not None and count > robots:
        raise InputError(
            f"starts: the instance needs {count} cubes, but the fleet has {robots}; "
            "use fewer starts and targets, or add cubes to the fleet file"
        )


def check_robots(floor: Floor, goals: Sequence[int], missing: Sequence[str]) -> None:
    """Refuse a run with too few robots that are fit to start, or with any that stand amiss."""
    members, layout, noun = floor.members, floor.layout, floor.chassis.noun
    poses = {agent: member.pose for agent, member in enumerate(members) if not member.unfit}
    problems = []
    if len(poses) < len(goals):
        unfit = (m for m in members if m.unfit and not any(m.id in each for each in missing))
        problems += [*missing, *(f"{noun} {member.id} {member.unfit}" for member in unfit)]
        problems.append(f"The run needs {len(goals)} working, and has {len(poses)}")
    for agent, pose in poses.items():
        member, at = members[agent], f"({pose.centre.real:g}, {pose.centre.imag:g})"
        if floor.chassis.roams and not layout.mat.holds(pose.centre):
            problems.append(
                f"{noun} {member.id} is at {at}, outside the {layout.mat.name} mat; move it, or "
                "name the right mat in the fleet file"
            )
        elif not (
            floor.chassis.roams
            or floor.trails[agent]
            or member.robot.stands_on(floor.place(layout.nearest(pose.centre)))
        ):
            problems.append(f"{noun} {member.id} is at {at}, on no node; drive it onto one")
    for a, b in jammed_pairs(floor.chassis, poses):
        problems.append(too_close(floor.chassis, members[a].id, members[b].id))
    if problems:
        raise StateError(". ".join(problems))
    if not floor.chassis.roams:
        cells = [[layout.nearest(p.centre), *floor.trails[a]][-1] for a, p in poses.items()]
        check_reach(floor, cells, goals, "tswap")


def too_close(chassis: Chassis, one: str, other: str) -> str:
    remedy = f"put them a {chassis.noun}'s width apart"
    return f"{chassis.noun}s {one} and {other} stand too close to move safely; {remedy}"


def check_parking(floor: Floor, crew: int) -> None:
    """Refuse a run whose spare robots would have to stand on the map."""
    chassis, bays, noun = floor.chassis, floor.layout.bays, floor.chassis.noun
    spares = sum(not member.unfit for member in floor.members) - crew
    left_out = [c for a, m in enumerate(floor.members) if m.unfit for c in floor.rooms[a]]
    free = sum(not overlap(chassis.room_to(Pose(bay, 0), None), left_out) for bay in bays)
    if chassis.roams and crew and spares > free:
        raise InputError(
            f"starts: the run takes {crew} of the {noun}s, and there is room to park {free} of the "
            f"other {spares}; take {spares - free} off the mat, and mark them as removed"
        )


def target_cells(
    floor: Floor, nodes: Sequence[object], seats: Sequence[int], policy: Policy
) -> list[int]:
    """Return the cells of targets that the robots can fill, setting out from `seats`."""
    nodes = plain(nodes)
    graph, count, cells = floor.layout.graph, len(floor.members), []
    for index, node in enumerate(nodes):
        try:
            cells.append(graph.vertex(node))
        except InputError as error:
            raise InputError(f"targets[{index}]: target {error}", error.cell) from None
    if len(cells) > count:
        raise InputError(
            f"targets: {len(cells)} targets are too many for {count} {floor.chassis.noun}s; "
            "remove some"
        )
    # Robots that have yet to be seated can go to any part of the map.
    starts = seats if len(seats) == count else list(dict.fromkeys(cells))
    Instance(graph, floor.layout.nodes(starts), nodes)
    check_reach(floor, starts, cells, policy)
    return cells


def check_reach(
    floor: Floor, starts: Sequence[int], targets: Sequence[int], policy: Policy
) -> None:
    """Refuse targets that one-way lanes, or the robots' own size, put out of reach."""
    layout, clearance = floor.layout, floor.chassis.clearance
    if STRATEGIES[policy].solver:
        layout.graph.refuse_one_way(f"the policy {policy}", "use the policy tswap")
    check_fillable(layout.graph, starts, targets)
    if clearance:
        spacing = Spacing(layout.points, clearance)
        check_spacing(layout.graph, spacing, starts, targets, baseline=policy != "tswap")
