"""What a Python program holds, arrays and networkx graphs, as the plain data of the JSON form."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.formats.document import show
from planner.formats.listing import Reading
from planner.formats.values import check_nodes, is_pair

_SCALARS = {int, float, str, bool}
_DEEPEST = 5  # No field nests further, so what lies below is refused as it stands.


def as_document(fields: Mapping[Any, Any], reading: Reading) -> dict[Any, Any]:
    """Return the JSON form. The nodes of a networkx graph are noted in `reading.own_nodes`."""
    network = fields.get("graph")
    document = {
        key: value if key in ("walls", "free") and hasattr(value, "__array__") else plain(value)
        for key, value in fields.items()
    }
    if is_networkx(network):
        document["graph"] = _graph(network, reading)
        for key in document.keys() & {"starts", "targets"}:
            if isinstance(document[key], list | tuple):
                document[key] = [*map(name_of, document[key])]
    return document


def plain(value: Any, depth: int = _DEEPEST) -> Any:
    """Turn arrays, NumPy's numbers and ranges into Python's lists and numbers."""
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if not depth:
        return value
    if isinstance(value, dict):
        return {plain(key, 0): plain(member, depth - 1) for key, member in value.items()}
    if isinstance(value, list | tuple | range) and not _is_plain(value):
        return [plain(member, depth - 1) for member in value]
    return value


def is_networkx(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed"))


def name_of(node: object) -> str:
    """Return the text that stands for a networkx node, alike for `(1, 2)` and `[1, 2]`."""
    node = plain(node)
    return str(tuple(node) if isinstance(node, list) else node)


def _is_plain(values: Iterable[Any]) -> bool:
    kinds = set(map(type, values))
    if kinds <= {list, tuple}:
        kinds = set(map(type, chain.from_iterable(values)))
    return kinds <= _SCALARS and not isinstance(values, range)


def _graph(network: Any, reading: Reading) -> dict[str, Any]:
    check_nodes(len(network.nodes), "graph", reading.limits)
    names: dict[Hashable, str] = {node: name_of(node) for node in network.nodes}
    for node, name in names.items():
        if (twin := reading.own_nodes.setdefault(name, node)) is not node:
            raise InputError(
                f"graph: the nodes {show(twin)} and {show(node)} are spelt alike; rename one"
            )
    arcs = [[names[a], names[b]] for a, b in network.edges()]
    if any(weight != 1 for *_, weight in network.edges(data="weight", default=1)):
        reading.remarks.append("graph: its weights are not used; every edge takes one timestep")
    positions = {
        names[node]: at
        for node, attributes in network.nodes(data=True)
        if (at := _position(node, attributes)) is not None
    }
    loops = [[name, name] for name in names.values()]  # They keep nodes that have no edge.
    if network.is_directed():
        return {"edges": loops, "one_way": arcs, "positions": positions}
    return {"edges": loops + arcs, "positions": positions}


def _position(node: object, attributes: Mapping[str, Any]) -> Any:
    """Take `pos`, or `x` and `y`, or else the node itself if it is a pair of numbers."""
    with suppress(KeyError, TypeError):
        at = plain(attributes["pos"] if "pos" in attributes else [attributes[k] for k in "xy"])
        return at[:2]
    at = plain(node)
    return at if is_pair(at) and set(map(type, at)) <= {int, float} else None
