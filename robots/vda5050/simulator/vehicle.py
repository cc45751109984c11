"""A simulated vehicle: the standard's rules for orders, with every liberty that it allows."""

import asyncio
import cmath
import math
import random
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from typing import Any

import orjson

from robots.options import FaultKind
from robots.vda5050.simulator.body import Body

_Json = dict[str, Any]

_STATE_SECONDS = 30.0
_VISUALIZATION_SECONDS = 0.19
_EARLIEST_REPORT = 0.4
_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)


class SimulatedVehicle:
    """Each has habits of its own: its version, how early it reports a node, how it cancels."""

    def __init__(
        self, name: str, body: Body, top_speed: float, map_id: str, chance: random.Random
    ) -> None:
        self.name, self.body = name, body
        self.publish: Callable[[str, bytes], None] = lambda topic, payload: None
        self.faults: set[FaultKind] = set()
        self.rejections: Counter[str] = Counter()
        self.lanes_given: set[tuple[str, str]] = set()
        self._top_speed, self._map_id, self._chance = top_speed, map_id, chance
        self._version = chance.choice(["2.0.0", "2.1.0"])
        self._reports_early = chance.uniform(0, _EARLIEST_REPORT)
        self._cancels_at_node = chance.random() < 0.5
        self._clock = asyncio.get_running_loop().time
        self.restart()

    def restart(self) -> None:
        self._sent: Counter[str] = Counter()
        self._sent_at = dict.fromkeys(("state", "visualization"), -math.inf)
        self._order_id, self._update_id = "", 0
        self._last: _Json = {"nodeId": "", "sequenceId": 0}
        self._actions: list[_Json] = []
        self._errors: list[_Json] = []
        self._cancelling: list[_Json] = []
        self.paused = self._driving = False
        self.wipe_order()

    def wipe_order(self) -> None:
        self._nodes: list[_Json] = []
        """Those that it has yet to get to, each with the `edge` to it and the point to `aim` at."""
        self.body.speed = 0.0

    def receive(self, topic: str, payload: bytes) -> None:
        message = orjson.loads(payload)
        if topic == "instantActions":
            for action in message["actions"]:
                self._act(action["actionType"], action["actionId"])
        elif (message["orderId"], message["orderUpdateId"]) == (self._order_id, self._update_id):
            return
        elif reason := self._objection(message):
            self._warn(reason)
        else:
            self._accept(message)
        self.send_state()

    def tick(self, seconds: float) -> None:
        before = self._driving, self._last["sequenceId"]
        self._drive(seconds)
        now, finished = self._clock(), self._cancelling and not self._driving
        if finished:
            for action in self._cancelling:
                action["actionStatus"] = "FINISHED"
            self._cancelling = []
            self.wipe_order()
        changed = finished or before != (self._driving, self._last["sequenceId"])
        if changed or now - self._sent_at["state"] > _STATE_SECONDS:
            self.send_state()
        elif self._driving and now - self._sent_at["visualization"] >= _VISUALIZATION_SECONDS:
            self._send("visualization", {"agvPosition": self._position()})

    def send_connection(self, state: str) -> None:
        self._send("connection", {"connectionState": state})

    def send_state(self) -> None:
        ahead = self._unreported()
        fatal = [{"errorType": "driveFault", "errorLevel": "FATAL"}] * ("error" in self.faults)
        state = {
            "orderId": self._order_id,
            "orderUpdateId": self._update_id,
            "lastNodeId": self._last["nodeId"],
            "lastNodeSequenceId": self._last["sequenceId"],
            "nodeStates": [_entry(node, "nodeId") for node in ahead],
            "edgeStates": [_entry(node["edge"], "edgeId") for node in ahead],
            "actionStates": self._actions,
            "agvPosition": self._position(),
            "driving": self._driving,
            "paused": self.paused,
            "operatingMode": "MANUAL" if "manual" in self.faults else "AUTOMATIC",
            "errors": self._errors + fatal,
            "batteryState": {"batteryCharge": 80.0, "charging": False},
            "safetyState": {"eStop": "NONE", "fieldViolation": False},
        }
        self._send("state", state)

    def _drive(self, seconds: float) -> None:
        base = list(takewhile(lambda node: node["released"], self._nodes))
        if self._cancelling and self._cancels_at_node:
            base = base[:1]
        if not base or self.faults & {"hold", "error", "manual", "power-off"}:
            self.body.speed, self._driving = 0.0, False
            return
        limit = min(self._top_speed, base[0]["edge"].get("maxSpeed", math.inf))
        if self.paused or (self._cancelling and not self._cancels_at_node):
            limit = 0
        aims = [node["aim"] for node in base]
        there = self.body.drive(aims, limit / (1 + ("slow" in self.faults)), seconds)
        if abs(aims[0] - self.body.at) <= self._reports_early:
            self._last = base[0]
        if there:
            del self._nodes[0]
        self._driving = bool(limit or self.body.speed) and not (there and len(base) == 1)

    def _unreported(self) -> list[_Json]:
        return [node for node in self._nodes if node is not self._last]

    def _objection(self, order: _Json) -> str | None:
        first = order["nodes"][0]
        if self.faults & {"refuse", "manual", "error"}:
            return "orderError"
        if order["version"] != self._version or not _well_formed(order):
            return "validationError"
        if self._cancelling:
            return "orderUpdateError"
        if order["orderId"] == self._order_id:
            base = [node for node in self._nodes if node["released"]]
            end = base[-1] if base else self._last
            stitches = all(first[key] == end[key] for key in ("nodeId", "sequenceId"))
            if not stitches or order["orderUpdateId"] < self._update_id:
                return "orderUpdateError"
            if base:
                return None
        elif self._unreported():
            return "orderUpdateError"
        reach = first["nodePosition"]["allowedDeviationXY"]
        return "noRouteError" if abs(_point(first) - self.body.at) > reach else None

    def _accept(self, order: _Json) -> None:
        first, *rest = order["nodes"]
        if order["orderId"] != self._order_id:
            self._last, self._actions = first, []
            self.wipe_order()
        self._order_id, self._update_id = order["orderId"], order["orderUpdateId"]
        for node, edge in zip(rest, order["edges"], strict=True):
            error = self._chance.uniform(0, 0.9 * node["nodePosition"]["allowedDeviationXY"])
            aim = _point(node) + cmath.rect(error, self._chance.uniform(0, math.tau))
            node.update(edge=edge, aim=aim)
            self.lanes_given.add((edge["startNodeId"], edge["endNodeId"]))
        self._nodes = [node for node in self._nodes if node["released"]] + rest
        self._errors = []

    def _act(self, kind: str, action_id: str) -> None:
        action = {"actionId": action_id, "actionStatus": "FINISHED"}
        self._actions.append(action)
        if kind in ("startPause", "stopPause"):
            self.paused = kind == "startPause"
        elif kind == "cancelOrder" and self._nodes:
            action["actionStatus"] = "RUNNING"
            self._cancelling.append(action)
        elif kind == "cancelOrder":
            action["actionStatus"] = "FAILED"
            self._warn("noOrderToCancel")

    def _warn(self, kind: str) -> None:
        self.rejections[kind] += 1
        self._errors = [{"errorType": kind, "errorLevel": "WARNING"}]

    def _position(self) -> _Json:
        at, theta = self.body.at, math.remainder(self.body.heading, math.tau)
        pose = {"x": at.real, "y": at.imag, "theta": theta}
        return pose | {"mapId": self._map_id, "positionInitialized": True}

    def _send(self, topic: str, body: _Json) -> None:
        manufacturer, serial = self.name.split("/")
        self._sent[topic] += 1
        self._sent_at[topic] = now = self._clock()
        header = {
            "headerId": self._sent[topic],
            "timestamp": _EPOCH + timedelta(seconds=round(now, 2)),
            "version": self._version,
            "manufacturer": manufacturer,
            "serialNumber": serial,
        }
        self.publish(topic, orjson.dumps(header | body, option=orjson.OPT_UTC_Z))


def _well_formed(order: _Json) -> bool:
    nodes, edges = order["nodes"], order["edges"]
    return (
        nodes[0]["released"]
        and len(edges) == len(nodes) - 1
        and all(
            (edge["startNodeId"], edge["endNodeId"]) == (start["nodeId"], end["nodeId"])
            and start["sequenceId"] + 2 == edge["sequenceId"] + 1 == end["sequenceId"]
            and start["released"] >= edge["released"] == end["released"]
            for start, edge, end in zip(nodes, edges, nodes[1:], strict=False)
        )
    )


def _entry(step: _Json, name: str) -> _Json:
    return {key: step[key] for key in (name, "sequenceId", "released")}


def _point(node: _Json) -> complex:
    return complex(node["nodePosition"]["x"], node["nodePosition"]["y"])
