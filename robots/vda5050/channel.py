"""The messages that we send to one vehicle."""

import itertools
import secrets
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, Literal

import orjson

from robots.mqtt.bus import Message
from robots.robot import Place
from robots.vda5050.order import Order
from robots.vda5050.site import Site

Action = Literal["startPause", "stopPause", "cancelOrder", "stateRequest"]

_MADE_UP_NODE = "here"


class Channel:
    """Nothing is retained, since a vehicle would carry it out again on every reconnect."""

    def __init__(self, name: str, site: Site, publish: Callable[[Message], None]) -> None:
        self.version = "2.0.0"
        """Some vehicles take no version but their own, so theirs is echoed once it is known."""
        self._name, self._site, self._deliver = name, site, publish
        self._sent: Counter[str] = Counter()
        # An order id that came again after a restart would be taken for an update.
        session = secrets.token_hex(4)
        self._ids = (f"{session}-{number}" for number in itertools.count())

    def new_id(self) -> str:
        return next(self._ids)

    def act(self, kind: Action) -> None:
        """The id begins with the kind, which a state need not repeat."""
        action = {"actionId": f"{kind}-{self.new_id()}", "blockingType": "NONE"}
        # The schema of 2.0.0 says `actionName`, and vda-5050-lib reads `instantActions`.
        actions = [action | {"actionType": kind, "actionName": kind}]
        self._publish("instantActions", {"actions": actions, "instantActions": actions})

    def send(self, order: Order) -> None:
        """Send the order's latest update: nodes have even sequence ids, and edges odd ones."""
        first, released, horizon = order.update
        places = [*released, *horizon]
        nodes, edges = [], []
        for index, place in enumerate(places):
            sequence, is_released = first + 2 * index, index < len(released)
            nodes.append(_step(sequence, is_released) | self._node(place))
            if index:
                lane = self._edge(places[index - 1 : index + 1], order)
                edges.append(_step(sequence - 1, is_released) | lane)
        head = {"orderId": order.id, "orderUpdateId": order.update_id}
        self._publish("order", head | {"nodes": nodes, "edges": edges})

    def _node(self, place: Place) -> dict[str, Any]:
        spec = self._site.spec
        position = {"x": place.point.real, "y": place.point.imag, "mapId": spec.map_id}
        # The schema of 2.0.0, and vehicles built on it, spell this in the second way.
        deviation = {"allowedDeviationXY": spec.deviation, "allowedDeviationXy": spec.deviation}
        return {"nodeId": _node_id(place), "nodePosition": position | deviation}

    def _edge(self, ends: Sequence[Place], order: Order) -> dict[str, Any]:
        start, end = map(_node_id, ends)
        lane = self._site.lane(order.came_from if ends[0].node is None else ends[0], ends[1])
        edge: dict[str, Any] = {"edgeId": f"{start}-{end}", "startNodeId": start, "endNodeId": end}
        if lane and lane.id:
            edge["edgeId"] = lane.id
        if lane and lane.max_speed:
            edge["maxSpeed"] = lane.max_speed
        return edge

    def _publish(self, topic: str, body: dict[str, Any]) -> None:
        manufacturer, serial = self._name.split("/")
        header = {
            "headerId": self._sent[topic] % 2**32,
            "timestamp": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S.%f}"[:-4] + "Z",
            "version": self.version,
            "manufacturer": manufacturer,
            "serialNumber": serial,
        }
        self._sent[topic] += 1
        address = self._site.spec.topic(self._name, topic)
        self._deliver(Message(address, orjson.dumps(header | body)))


def _step(sequence: int, released: bool) -> dict[str, Any]:
    return {"sequenceId": sequence, "released": released, "actions": []}


def _node_id(place: Place) -> str:
    if isinstance(place.node, tuple):
        return "{}_{}".format(*place.node)
    return _MADE_UP_NODE if place.node is None else place.node
