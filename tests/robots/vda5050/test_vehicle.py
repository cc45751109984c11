"""One `Vehicle`, told states by hand: what counts as evidence, and what does not."""

import asyncio

import orjson
import pytest

from robots.geometry import Capsule, overlap
from robots.robot import Place
from robots.vda5050.channel import Channel
from robots.vda5050.site import Site
from robots.vda5050.vehicle import Vehicle
from tests.robots.vda5050.support import SPEC, in_virtual_time

A, B, C = (Place(complex(4 * index), name) for index, name in enumerate("abc"))
AHEAD = {"nodeStates": [{"released": True}], "driving": True}


class Bench:
    """The vehicle has been given the base a, b, c."""

    def __init__(self):
        self.sent, self.count, site = [], 0, Site(SPEC)
        channel = Channel("acme/v0", site, lambda m: self.sent.append(orjson.loads(m.payload)))
        self.vehicle = Vehicle("acme/v0", site, channel, print)
        self.tell(0, orderId="")
        self.command()
        self.tell(0)
        self.command()

    @property
    def orders(self):
        return [message for message in self.sent if "nodes" in message]

    @property
    def actions(self):
        return [action for message in self.sent for action in message.get("actions", ())]

    def command(self):
        next(self.vehicle.commands([A, B, C], [])).send()

    def state(self, x, **fields):
        self.count += 1
        order = self.orders[-1] if self.orders else {"orderId": "", "orderUpdateId": 0}
        return {
            "headerId": self.count,
            "timestamp": f"2026-01-31T08:00:{self.count:02}.00Z",
            "version": "2.1.0",
            "manufacturer": "acme",
            "serialNumber": "v0",
            "orderId": order["orderId"],
            "orderUpdateId": order["orderUpdateId"],
            "lastNodeSequenceId": 0,
            "nodeStates": [],
            "actionStates": [],
            "agvPosition": {"x": x, "y": 0, "theta": 0, "mapId": "floor"}
            | {"positionInitialized": True},
            "driving": False,
            "operatingMode": "AUTOMATIC",
            "errors": [],
            "batteryState": {"batteryCharge": 50},
            "safetyState": {"eStop": "NONE", "fieldViolation": False},
        } | fields

    def hear(self, state):
        self.vehicle.telemetry.listeners["state"](orjson.dumps(state))

    def tell(self, x, **fields):
        self.hear(self.state(x, **fields))

    def takes_room_at(self, x):
        return overlap([Capsule(complex(x), complex(x), 0)], self.vehicle.room())


@in_virtual_time
async def test_a_node_reported_early_is_not_reached_until_the_position_agrees():
    bench = Bench()
    bench.tell(1.5, lastNodeSequenceId=2, **AHEAD)
    assert not bench.vehicle.has_reached(A, B)
    assert [bench.takes_room_at(x) for x in (0.5, 1.2, 2.5, 8.44)] == [False, True, True, True]
    bench.tell(4.5, lastNodeSequenceId=2, **AHEAD)
    assert bench.vehicle.has_reached(A, B)
    assert not bench.takes_room_at(3.9)


@in_virtual_time
async def test_a_late_state_is_ignored_but_that_of_a_restarted_vehicle_is_not():
    bench = Bench()
    late = bench.state(1, **AHEAD)
    bench.tell(3, **AHEAD)
    bench.hear(late)
    assert bench.vehicle.telemetry.at == 3
    bench.tell(3.5, headerId=0, **AHEAD)
    assert bench.vehicle.telemetry.at == 3.5


@in_virtual_time
async def test_an_update_is_sent_again_unchanged_and_no_other_until_a_state_names_it():
    bench = Bench()
    bench.tell(0, orderUpdateId=0)
    assert not list(bench.vehicle.commands([A, B, C, Place(12 + 0j, "d")], []))
    await asyncio.sleep(1)
    bench.vehicle.tend()
    first, again = bench.orders[-2:]
    assert (again["orderUpdateId"], again["nodes"]) == (1, first["nodes"])
    assert again["version"] == "2.1.0"
    assert bench.takes_room_at(8)


@in_virtual_time
async def test_a_lost_order_keeps_its_room_until_a_new_one_is_taken():
    bench = Bench()
    bench.tell(1, **AHEAD)
    bench.tell(2, operatingMode="MANUAL")
    await asyncio.sleep(1000)
    bench.tell(2)
    assert bench.takes_room_at(8)
    assert not bench.vehicle.status().at_rest
    assert [node["nodePosition"]["x"] for node in bench.orders[-1]["nodes"]] == [2]
    bench.tell(2)
    assert not bench.takes_room_at(3)
    assert bench.vehicle.status().at_rest


@in_virtual_time
async def test_anothers_order_is_cancelled_before_the_error_that_holds_it_back_clears():
    bench = Bench()
    bench.tell(1, orderId="theirs", errors=[{"errorType": "x", "errorLevel": "FATAL"}], **AHEAD)
    assert "cancelOrder" in [action["actionType"] for action in bench.actions]


@in_virtual_time
async def test_a_vehicle_that_has_fallen_behind_is_asked_ever_more_seldom():
    bench = Bench()
    for _ in range(240):
        await asyncio.sleep(0.25)
        bench.vehicle.tend()
    assert 15 < len(bench.sent) < 40


@in_virtual_time
async def test_a_halt_is_repeated_until_confirmed_and_frees_no_room():
    bench = Bench()
    bench.vehicle.halt()
    await asyncio.sleep(1)
    bench.tell(1, paused=False, **AHEAD)
    await asyncio.sleep(1)
    bench.tell(1.5, paused=True, nodeStates=AHEAD["nodeStates"])
    assert [action["actionType"] for action in bench.actions].count("startPause") == 2
    assert bench.takes_room_at(8)


@in_virtual_time
async def test_a_pause_set_at_the_vehicle_is_never_lifted():
    bench = Bench()
    bench.tell(1, paused=True, **AHEAD)
    bench.vehicle.halt()
    bench.command()
    assert bench.vehicle.status().hindrance.cause == "was paused at the vehicle"
    assert "stopPause" not in [action["actionType"] for action in bench.actions]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"agvPosition": None}, "reports no position"),
        ({"safetyState": {"eStop": "MANUAL", "fieldViolation": False}}, "emergency stop"),
        ({"safetyState": {"eStop": "NONE", "fieldViolation": True}}, "protective field"),
        (
            {
                "agvPosition": {"x": 0, "y": 0, "theta": 0, "mapId": "roof"}
                | {"positionInitialized": True}
            },
            "is on map 'roof'",
        ),
    ],
)
@in_virtual_time
async def test_what_keeps_it_from_driving_is_named(fields, cause):
    bench = Bench()
    bench.tell(0, **fields)
    assert cause in bench.vehicle.status().hindrance.cause


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"orderUpdateId": "x"}, "orderUpdateId"),
        ({"version": "3.0.0"}, "version"),
        ({"serialNumber": "v1"}, "names another vehicle"),
        ({"agvPosition": {"x": 1e300}}, "agvPosition.x"),
    ],
)
@in_virtual_time
async def test_a_malformed_state_changes_nothing(fields, message):
    bench = Bench()
    before = bench.vehicle.status(), bench.vehicle.room()
    with pytest.raises(ValueError, match=message):
        bench.tell(5, **fields)
    assert (bench.vehicle.status(), bench.vehicle.room()) == before
