"""What must hold before cubes are told to move."""

from collections.abc import Sequence

from planner.errors import InputError
from planner.instance import Instance
from robots.control.floor import Floor
from robots.control.seating import jammed_pairs
from robots.errors import StateError
from robots.layout import Mat
from robots.toio.cube import Cube


def check_cubes(cubes: Sequence[Cube], mat: Mat) -> None:
    """Name every cube that is not fit to start."""
    problems = [f"cube {cube.id} {cube.unfit}" for cube in cubes if cube.unfit]
    poses = {i: cube.pose for i, cube in enumerate(cubes) if cube.pose and not cube.unfit}
    problems += [
        f"cube {cubes[index].id} is at ({pose.centre.real:.0f}, {pose.centre.imag:.0f}), outside "
        f"the {mat.name} mat; move it, or name the right mat in the fleet file"
        for index, pose in poses.items()
        if not mat.holds(pose.centre)
    ]
    problems += [too_close(cubes[a].id, cubes[b].id) for a, b in jammed_pairs(poses)]
    if problems:
        raise StateError(". ".join(problems))


def too_close(one: str, other: str) -> str:
    return f"cubes {one} and {other} stand too close to move safely; put them a cube's width apart"


def check_fit(instance: Instance, cubes: int) -> None:
    if len(instance.starts) > cubes:
        raise InputError(
            f"starts: the instance needs {len(instance.starts)} cubes, but the fleet has {cubes}; "
            "use fewer starts and targets, or add cubes to the fleet file"
        )
    if len(instance.graph) < cubes:
        raise InputError(
            f"map: its {len(instance.graph)} free cells cannot hold the fleet's {cubes} cubes; "
            "use a larger map, or fewer cubes"
        )


def target_cells(floor: Floor, nodes: Sequence[object], seats: Sequence[int]) -> list[int]:
    """Return the cells of targets that the cubes can fill, setting out from `seats`."""
    graph, cells = floor.layout.graph, []
    for index, node in enumerate(nodes):
        try:
            cells.append(graph.vertex(node))
        except InputError as error:
            raise InputError(f"targets[{index}]: target {error}", error.cell) from None
    if len(cells) > len(floor.cubes):
        raise InputError(
            f"targets: {len(cells)} targets are too many for {len(floor.cubes)} cubes; remove some"
        )
    # Cubes that have yet to be seated can go to any part of the map.
    starts = seats if len(seats) == len(floor.cubes) else dict.fromkeys(cells)
    Instance(graph, floor.layout.nodes(starts), nodes)
    return cells
