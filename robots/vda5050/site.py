"""A map in metres, and what vehicles need to look up on it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from planner.errors import InputError, LimitError
from planner.graph import Graph, Grid, Lane, NamedGraph
from robots.geometry import distance_to_segment
from robots.layout import Layout, Mat
from robots.options import MAX_CELLS
from robots.robot import Chassis, Place
from robots.vda5050.spec import VehiclesSpec

_REACTION_SECONDS = 0.3
_BRAKING = 0.5
"""In m/s². A base is extended soon enough for a vehicle that brakes this gently."""
_TURN_RATE = 1.0
_STALL_SECONDS = 15.0


class Site:
    """`layout` is the map of the run under way, or of the last one."""

    def __init__(self, spec: VehiclesSpec) -> None:
        self.spec = spec
        self.layout: Layout | None = None
        self.tolerance = 3 * spec.deviation
        """Further than this from its lanes, a vehicle is astray."""

    def lay_out(self, graph: Graph) -> Layout:
        if not 0 < len(graph) <= MAX_CELLS:
            raise LimitError(f"map: the fleet's limit is 1 to {MAX_CELLS:,} nodes")
        points = self._points(graph)
        xs, ys = [point.real for point in points], [point.imag for point in points]
        body = self.spec.diameter
        floor = Mat(
            name=self.spec.map_id,
            left=math.floor(min(xs) - body),
            top=math.floor(min(ys) - body),
            right=math.ceil(max(xs) + body),
            bottom=math.ceil(max(ys) + body),
        )
        on_grid = isinstance(graph, Grid)
        pitch = self.spec.pitch if on_grid and self.spec.pitch else _shortest_lane(graph, points)
        return Layout(
            graph, floor, points, pitch, 0j if on_grid else None, body, extra={"unit": "m"}
        )

    def chassis(self, layout: Layout) -> Chassis:
        spec, clearance = self.spec, 2 * self.spec.radius
        roomy = isinstance(layout.graph, Grid) and layout.pitch >= clearance
        return Chassis(
            noun="vehicle",
            radius=spec.radius,
            roams=False,
            clearance=0 if roomy else clearance,
            speed=spec.speed,
            reaction=_REACTION_SECONDS,
            look_ahead=spec.speed * (_REACTION_SECONDS + spec.speed / (2 * _BRAKING)),
            turn_fixed=spec.speed / _BRAKING / 2,
            turn_per_radian=1 / _TURN_RATE,
            noise=spec.deviation,
            tolerance=self.tolerance,
            stall_seconds=_STALL_SECONDS,
        )

    def node_at(self, point: complex, way: Sequence[Place]) -> Place | None:
        """Return the node that a vehicle at `point` stands on: one of its `way`, if there is."""
        places = list(way)
        if self.layout:
            nearest = self.layout.nearest(point)
            places.append(Place(self.layout.points[nearest], self.layout.graph.node(nearest)))
        return next((p for p in places if abs(p.point - point) <= self.spec.deviation), None)

    def lane_under(self, point: complex, way: Sequence[Place]) -> int | None:
        """Return the index in `way` at which the lane under `point` begins."""
        gaps = [distance_to_segment(point, a.point, b.point) for a, b in pairwise(way)]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= self.tolerance else None

    def lane(self, start: Place, end: Place) -> Lane | None:
        graph = self.layout.graph if self.layout else None
        if isinstance(graph, NamedGraph):
            return graph.lanes.get((str(start.node), str(end.node)))
        return None

    def _points(self, graph: Graph) -> list[complex]:
        if isinstance(graph, NamedGraph):
            for name in graph.names:
                if name not in graph.positions:
                    cause = f"node {name!r:.60} has no position; vehicles need one, in metres"
                    raise InputError(f"graph.positions: {cause}", name)
            return [complex(*graph.positions[name]) for name in graph.names]
        if self.spec.pitch is None:
            raise InputError(
                "map: vehicles can drive on a grid only if the fleet file gives its pitch, the "
                "metres from one cell to the next"
            )
        return list((self.spec.pitch * (graph.adjacency.x + 1j * graph.adjacency.y)).tolist())


def _shortest_lane(graph: Graph, points: Sequence[complex]) -> float:
    lengths = (abs(points[a] - points[b]) for a in range(len(graph)) for b in graph.neighbours(a))
    return round(min((length for length in lengths if length >= 0.01), default=1.0), 3)
