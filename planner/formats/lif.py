"""The Layout Interchange Format (VDMA, LIF 1.0), in which vehicle makers hand over a floor."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from planner.errors import InputError
from planner.formats.detect import lowered
from planner.formats.document import Document, Step, show
from planner.formats.listing import Listing, Reading
from planner.formats.values import check_nodes, node_name, position
from planner.graph import Lane, NamedGraph
from planner.instance import Instance

_NOT_SENT = ("theta", "vehicleOrientation", "maxRotationSpeed", "minHeight", "maxHeight")
_OFF_LINE = 0.01
"""A trajectory whose control points keep within these metres of its edge is straight."""


@dataclass(frozen=True)
class _Entry:
    """One object of the file. Fields that we do not read are let be, as the format asks."""

    document: Document
    path: tuple[Step, ...]
    fields: Mapping[str, Any]

    @classmethod
    def at(cls, document: Document, value: object, *path: Step) -> "_Entry":
        if not isinstance(value, Mapping):
            raise document.error(f"{show(value)} is not an object, as LIF has here", *path)
        return cls(document, path, lowered(value))

    def error(self, cause: str, *path: Step) -> InputError:
        return self.document.error(cause, *self.path, *path)

    def get(self, key: str) -> Any:
        return self.fields.get(key.lower())

    def need(self, key: str) -> Any:
        if self.get(key) is None:
            raise self.error(f"the field {key} is missing; add it")
        return self.get(key)

    def name(self, key: str) -> str:
        return node_name(self.document, self.need(key), *self.path, key)

    def child(self, key: str) -> "_Entry":
        return self.at(self.document, self.need(key), *self.path, key)

    def children(self, key: str) -> Iterator["_Entry"]:
        listed = self.document.entries(self.get(key) or [], *self.path, key, like="[{...}]")
        return (self.at(self.document, each, *self.path, key, i) for i, each in enumerate(listed))

    def point(self) -> tuple[float, float]:
        return position(self.document, (self.need("x"), self.need("y")), *self.path)


def read_instance(task: Document, reading: Reading, layout: Document | None = None) -> Instance:
    """`task` names the starts and targets. Without a `layout`, its `graph` holds the LIF object."""
    required = ("starts", "targets") if layout else ("graph", "starts", "targets")
    fields = task.fields(task.data, required=required, optional=("vehicle_type", "map_id"))
    root = _Entry.at(layout, layout.data) if layout else _Entry.at(task, fields["graph"], "graph")
    floor = _Floor(root, _Entry.at(task, fields), reading)
    starts, targets = (
        [
            floor.node_for(task, name, role, index)
            for index, name in enumerate(task.entries(fields[role], role, like='["a", "b"]'))
        ]
        for role in ("starts", "targets")
    )
    listing = Listing(task.name, starts, targets, lambda role, i: task.place(f"{role}s", i))
    return listing.on(floor.graph, reading)


def read_lanes(document: Document, value: object, *path: Step) -> dict[tuple[str, str], Lane]:
    """Read `lanes` of our own format, which keeps what a LIF file said of each edge."""
    lanes = {}
    like = '[{"from": "a", "to": "b", "id": "ab", "max_speed": 0.5}]'
    for index, each in enumerate(document.entries(value or [], *path, like=like)):
        document.fields(each, *path, index, required=("from", "to"), optional=Lane._fields)
        lane = _Entry.at(document, each, *path, index)
        name = None if lane.get("id") is None else lane.name("id")
        lanes[lane.name("from"), lane.name("to")] = Lane(name, _speed_limit(lane, "max_speed"))
    return lanes


class _Floor:
    """What one type of vehicle may drive on one map."""

    def __init__(self, root: _Entry, task: _Entry, reading: Reading) -> None:
        layouts = list(root.children("layouts"))
        nodes = _by_id(layouts, "nodes", "nodeId")
        if not nodes:
            raise root.error("it has no nodes; LIF 1.0 lists them in each layout", "layouts")
        check_nodes(len(nodes), root.document.place(*root.path), reading.limits)
        self._stations = _by_id(layouts, "stations", "stationId")
        kinds = [each for node in nodes.values() for each in _properties(node, "Node")]
        self._type = _choose(task, "vehicle_type", [each.name("vehicleTypeId") for each in kinds])
        maps = {name: node.name("mapId") for name, node in nodes.items() if node.get("mapId")}
        map_id = _choose(task, "map_id", list(maps.values()))
        self._nodes = nodes
        self._remarks: defaultdict[str, list[_Entry]] = defaultdict(list)
        self._positions = {
            name: node.child("nodePosition").point()
            for name, node in nodes.items()
            if maps.get(name, map_id) == map_id and self._open(node, "Node")
        }
        lanes: dict[tuple[str, str], Lane] = {}
        for name, edge in _by_id(layouts, "edges", "edgeId").items():
            ends = self._end(edge, "startNodeId"), self._end(edge, "endNodeId")
            if set(ends) <= self._positions.keys() and (rules := self._open(edge, "Edge", ends)):
                lanes.setdefault(ends, Lane(name, _speed_limit(rules, "maxSpeed")))
        self.graph = NamedGraph((), self._positions, lanes, lanes)
        for remark, (first, *others) in self._remarks.items():
            more = f" ({len(others)} more like it)" * bool(others)
            reading.remarks.append(str(first.error(remark + more)))

    def node_for(self, task: Document, value: object, *path: Step) -> str:
        """A station stands for the first of its nodes that is open."""
        name = node_name(task, value, *path)
        choices = [name]
        if name not in self._nodes and (station := self._stations.get(name)):
            at = (*station.path, "interactionNodeIds")
            listed = station.document.entries(station.need("interactionNodeIds"), *at, like='["a"]')
            choices = [node_name(station.document, each, *at) for each in listed]
        elif name not in self._nodes:
            raise task.error(f"{show(name)} is neither a node nor a station of the layout", *path)
        for choice in choices:
            if choice in self._positions:
                return choice
        raise task.error(f"{show(name)} is on another map, or closed to these vehicles", *path)

    def _end(self, edge: _Entry, key: str) -> str:
        if (name := edge.name(key)) not in self._nodes:
            raise edge.error(f"{show(name)} is not a node of any layout", key)
        return name

    def _open(self, entry: _Entry, kind: str, ends: Sequence[str] = ()) -> _Entry | None:
        """Return the rules for our vehicles there, or None if they must keep off."""
        for rules in _properties(entry, kind):
            if rules.name("vehicleTypeId") != self._type:
                continue
            if obstacle := self._beyond_us(rules, ends):
                self._remarks[f"left out, since {obstacle}"].append(entry)
                return None
            for key in _NOT_SENT:
                if rules.get(key):
                    self._remarks[f"{key} is not sent to vehicles"].append(entry)
            if rules.get("rotationAllowed") is False:
                self._remarks["rotationAllowed is not sent to vehicles"].append(entry)
            return rules
        return None

    def _beyond_us(self, rules: _Entry, ends: Sequence[str]) -> str | None:
        for action in rules.children("actions"):
            if str(action.get("requirementType")).upper() == "REQUIRED" or action.get("required"):
                return "it requires an action, and orders carry none"
        if rules.get("loadRestriction"):
            loads = rules.child("loadRestriction")
            if loads.get("loaded") is False or loads.get("unloaded") is False:
                return "it depends on a vehicle's load, which the fleet does not know"
        if ends and rules.get("trajectory"):
            a, b = (complex(*self._positions[name]) for name in ends)
            for control in rules.child("trajectory").children("controlPoints"):
                point = complex(*control.point())
                share = min(1, max(0, ((point - a) / (b - a)).real)) if a != b else 0
                if abs(a + (b - a) * share - point) > _OFF_LINE:
                    return "its trajectory is curved, and room is held only along straight lanes"
        return None


def _by_id(layouts: Sequence[_Entry], key: str, id_key: str) -> dict[str, _Entry]:
    found: dict[str, _Entry] = {}
    for entry in (entry for layout in layouts for entry in layout.children(key)):
        if found.setdefault(name := entry.name(id_key), entry) is not entry:
            raise entry.error(f"{show(name)} is given twice; ids are unique in a file", id_key)
    return found


def _properties(entry: _Entry, kind: str) -> Iterator[_Entry]:
    key = f"vehicleType{kind}Properties"
    entry.need(key)
    return entry.children(key)


def _choose(task: _Entry, key: str, found: Sequence[str]) -> str | None:
    choices = list(dict.fromkeys(found))
    listed = ", ".join(map(show, choices[:8])) or "none"
    if task.get(key) is None:
        if len(choices) > 1:
            raise task.error(f"the layout has several of {key}: {listed}; add {key} to choose one")
        return choices[0] if choices else None
    if task.name(key) not in choices:
        raise task.error(f"the layout has no {show(task.name(key))}; it has {listed}", key)
    return task.name(key)


def _speed_limit(rules: _Entry, key: str) -> float | None:
    if (written := rules.get(key)) is None:
        return None
    try:
        if not isinstance(written, bool) and 0 < (speed := float(written)) < math.inf:
            return speed
    except (TypeError, ValueError, OverflowError):
        pass
    raise rules.error(f"{show(written)} is not a speed above 0, in m/s", key)
