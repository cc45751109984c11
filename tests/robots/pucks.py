"""The least that a make of robot can be: round pucks that glide, with no radio and no protocol."""

import asyncio
from functools import partial
from itertools import combinations

from robots.geometry import Capsule, Pose
from robots.layout import Layout, Mat
from robots.robot import Chassis, Command, Status

TICK = 0.05
PUCK = Chassis(
    noun="puck",
    radius=0.3,
    roams=False,
    speed=2,
    reaction=TICK,
    look_ahead=0.5,
    noise=0.01,
    tolerance=0.2,
    stall_seconds=1,
)


class Puck:
    def __init__(self, name, point):
        self.id, self.pose, self.goal = name, Pose(point, 0), None
        self.on_news = lambda: None

    def status(self):
        return Status(self.pose, linked=True, busy=self.goal is not None, at_rest=self.goal is None)

    def room(self):
        return PUCK.room_to(self.pose, self.goal)

    def commands(self, way, intent):
        goal = way[:2][-1].point
        if self.goal is None and goal != self.pose.centre:
            room = [Capsule(self.pose.centre, goal, PUCK.radius)]
            yield Command(room, partial(setattr, self, "goal", goal))

    def has_reached(self, behind, ahead):
        return self.stands_on(ahead)

    def stands_on(self, place):
        return self.pose.centre == place.point

    def halt(self):
        self.goal = None
        self.on_news()

    def show(self, state):
        pass

    def glide(self):
        if self.goal is not None:
            left, step = self.goal - self.pose.centre, PUCK.speed * TICK
            if abs(left) <= step:
                self.pose, self.goal = Pose(self.goal, 0), None
            else:
                self.pose = Pose(self.pose.centre + left / abs(left) * step, 0)
            self.on_news()


class Pucks:
    kind, count, simulator = "pucks", None, None

    def __init__(self, hooks):
        self.robots, self.connected, self._hooks = [], False, hooks

    def lay_out(self, graph):
        points = [complex(*graph.node(cell)) for cell in range(len(graph))]
        mat = Mat(left=-1, top=-1, right=graph.width, bottom=graph.height)
        return Layout(graph, mat, points, 1, 0j, 2 * PUCK.radius)

    def open_floor(self):
        return None

    def chassis(self, layout):
        return PUCK

    async def connect(self, layout, starts=()):
        if not self.connected:
            self.robots = [Puck(f"p{cell}", layout.points[cell]) for cell in starts]
            self.connected = True
            self._tick()
        return []

    async def disconnect(self):
        self.connected = False

    close = disconnect

    def _tick(self):
        for puck in self.robots:
            puck.glide()
        for one, other in combinations(self.robots, 2):
            if abs(one.pose.centre - other.pose.centre) < 2 * PUCK.radius:
                self._hooks.contact(one.id, other.id)
        if self.connected:
            asyncio.get_running_loop().call_later(TICK, self._tick)
