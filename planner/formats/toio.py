"""The two YAML files of Kei18/toio-tswap: a graph, and a problem that places cubes on it."""

from collections import Counter

from planner.formats.document import Document, show
from planner.formats.listing import Listing, Reading
from planner.formats.values import check_nodes, node_name, position
from planner.graph import NamedGraph
from planner.limits import Limits


def read_graph(document: Document, limits: Limits) -> NamedGraph:
    check_nodes(len(document.data), document.name, limits)
    positions: dict[str, tuple[float, float]] = {}
    neighbours: dict[str, dict[str, int]] = {}
    for key, value in document.data.items():
        name = node_name(document, key, key)
        fields = document.fields(value, name, required=("pos", "neigh"))
        at = document.fields(fields["pos"], name, "pos", required=("x", "y"))
        positions[name] = position(document, (at["x"], at["y"]), name, "pos")
        listed = [] if fields["neigh"] is None else fields["neigh"]
        neighbours[name] = {
            node_name(document, other, name, "neigh", index): index
            for index, other in enumerate(document.entries(listed, name, "neigh", like="['1']"))
        }
    edges = []
    for name, others in neighbours.items():
        for other, index in others.items():
            if other not in neighbours:
                cause = f"{show(other)} is not a node of the graph"
                raise document.error(cause, name, "neigh", index)
            if name not in neighbours[other]:
                cause = (
                    f"node {show(other)} does not list {show(name)} in turn; edges run both ways"
                )
                raise document.error(cause, name, "neigh", index)
            if other != name:
                edges.append((name, other))
    # That tool's files end with a dummy: its own only neighbour, on top of a real node.
    crowd = Counter(positions.values())
    for name, others in neighbours.items():
        if [*others] == [name] and crowd[positions[name]] > 1:
            del positions[name]
    return NamedGraph(edges, positions)


def read_problem(document: Document, reading: Reading) -> Listing:
    cubes = [*document.data][: reading.count(len(document.data), document.name)]
    starts, targets = [], []
    for cube in cubes:
        fields = document.fields(document.data[cube], cube, required=("v", "g"))
        starts.append(node_name(document, fields["v"], cube, "v"))
        targets.append(node_name(document, fields["g"], cube, "g"))
    keys = {"start": "v", "target": "g"}
    return Listing(
        document.name, starts, targets, lambda role, i: document.place(cubes[i], keys[role]), cubes
    )
