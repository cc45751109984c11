"""What counts as evidence that a cube is done with a command."""

import pytest

from robots.geometry import Capsule, Pose, overlap
from robots.robot import Place
from robots.toio.chassis import cube_chassis
from robots.toio.cube import Cube
from robots.toio.orders import Order, Orders
from robots.toio.protocol import OffMat, Outcome, Position, Reply
from robots.toio.steering import Steering

CHASSIS = cube_chassis()
START = Pose(100 + 100j, 0)
A_DAY = 86_400


def sent(*goals):
    orders = Orders()
    for goal in goals:
        orders.add(Order(START, 80, 1, Place(goal), goal))
    return orders


def covers(orders, point, pose=START):
    return overlap(orders.room(CHASSIS, pose), [Capsule(point, point, 0)])


def reply(orders, index, outcome=Outcome.REPLACED, now=0):
    orders.answer(Reply(orders.outstanding[index].request, outcome), now)


def fenced(orders):
    orders.answer(Reply(orders.fence(), Outcome.NOTHING_TO_DO), 0)


def test_neither_time_nor_a_stop_nor_standing_still_ends_an_order():
    orders = sent(200 + 100j)
    orders.call_off()
    orders.locate(START.centre, A_DAY, still=True)
    assert covers(orders, 200 + 100j)


def test_a_reply_ends_an_order_once_the_cube_has_had_time_to_coast_and_is_seen_at_rest():
    orders = sent(200 + 100j)
    reply(orders, 0)
    orders.locate(START.centre, 0.05, still=True)
    orders.locate(START.centre, 1, still=False)
    assert covers(orders, 200 + 100j)
    orders.locate(START.centre, 1, still=True)
    assert not covers(orders, 130 + 100j)


@pytest.mark.parametrize(("outcome", "left"), [(Outcome.ARRIVED, 0), (Outcome.QUEUE_FULL, 1)])
def test_a_reply_ends_the_earlier_orders_unless_it_is_a_refusal(outcome, left):
    orders = sent(200 + 100j, 200 + 150j)
    reply(orders, 1, outcome)
    assert len(orders.unanswered) == left


def test_a_reply_does_not_end_a_later_order():
    orders = sent(150 + 100j, 200 + 100j)
    reply(orders, 0)
    orders.locate(START.centre, 1, still=True)
    assert covers(orders, 200 + 100j)


def test_a_cube_that_is_still_coasting_to_a_corner_keeps_the_corner():
    orders = sent(200 + 100j, 200 + 150j)
    reply(orders, 0, Outcome.ARRIVED)
    orders.locate(191 + 100j, 1, still=False)
    assert len(orders.outstanding) == 2
    orders.locate(199 + 110j, 1, still=False)
    assert len(orders.outstanding) == 1


def test_it_takes_two_fences_since_the_stop_before_the_first_may_be_lost():
    orders = sent(200 + 100j)
    first = orders.fence()
    for _ in range(2):  # The first fence was written twice.
        orders.answer(Reply(first, Outcome.NOTHING_TO_DO), 0)
    assert orders.unanswered
    fenced(orders)
    assert not orders.unanswered


def test_a_fence_says_nothing_of_an_order_that_was_sent_after_it():
    orders = sent(105 + 100j)
    early = orders.fence()
    orders.add(Order(START, 80, 1, Place(200 + 100j), 200 + 100j))
    orders.answer(Reply(early, Outcome.NOTHING_TO_DO), 0)
    fenced(orders)
    assert [order.goal for order in orders.unanswered] == [105 + 100j, 200 + 100j]


def test_the_room_has_every_way_that_a_lost_order_opens():
    orders = sent(300 + 100j, 300 + 300j, 100 + 300j)
    assert all(covers(orders, point) for point in (300 + 200j, 150 + 150j, 250 + 150j, 100 + 200j))


@pytest.mark.parametrize(
    ("goals", "seen_at", "left"),
    [
        ((150 + 100j, 200 + 100j), 200 + 100j, 1),
        ((150 + 100j, 200 + 100j), 160 + 100j, 2),
        pytest.param((250 + 100j, 150 + 100j), 150 + 100j, 2, id="it passes under the first"),
    ],
)
def test_a_position_ends_only_orders_that_cannot_have_led_there(goals, seen_at, left):
    orders = sent(*goals)
    orders.locate(seen_at, 1, still=False)
    assert len(orders.unanswered) == left


async def test_a_cube_that_was_carried_to_a_goal_may_not_have_had_its_orders():
    cube = Cube("a1A")
    cube.receive(Position(100, 100, 0))
    cube.orders = sent(150 + 100j, 200 + 100j)
    for message in (OffMat(), Position(200, 100, 0), Position(200, 100, 0)):
        cube.receive(message)
    assert cube.pose.centre == 200 + 100j
    assert len(cube.orders.unanswered) == 2


@pytest.mark.parametrize(("to_go", "queued"), [(40, True), (60, False), (200, False)])
def test_a_corner_is_queued_only_from_near_by(to_go, queued):
    """From further out, the room between the two legs would go unchecked."""
    way = [Place(0j), Place(300 + 0j), Place(300 + 300j)]
    steering = Steering(sent(300 + 0j), cube_chassis(speed=115, report_ms=100))
    offers = list(steering.offers(Pose(300 - to_go + 0j, 0), way, ()))
    assert [order.queued for order, _ in offers] == [True] * queued
    for _, room in offers:
        assert all(overlap(room, [Capsule(at, at, 0)]) for at in (245 + 0j, 319 + 0j))


def test_the_room_for_a_jammed_wheel_is_held_until_a_wide_turn_is_done():
    steering = Steering(orders := Orders(), CHASSIS)
    order, _ = next(steering.offers(START, [Place(100 + 100j), Place(100j)], ()))
    orders.add(order)
    assert covers(orders, 103 + 135j)
    steering.watch_wheels(Pose(START.centre, 180))
    assert not covers(orders, 103 + 135j)
