"""A broker in memory whose lines can be cut, and relays on it, for tests in virtual time."""

import asyncio
from collections import deque
from contextlib import suppress

from robots.toio.bluetooth import LocalCentral
from robots.toio.relay.server import Relay


class Network:
    """`route` gives each message's delays: none loses it, and two double it."""

    def __init__(self):
        self.route = lambda message: [0.002]
        self.said, self.buses = [], []
        self._up = True
        self._loop = asyncio.get_running_loop()
        self._due = {}

    def bus(self, *_):
        return _Bus(self)

    def publish(self, message):
        self.said.append(message)
        for delay in self.route(message) if self._up else ():
            in_order = self._due.setdefault((message.topic, delay), deque())
            in_order.append(message)
            self._loop.call_later(delay, self._deliver, in_order)

    def switch(self, up):
        self._up = up
        for bus in self.buses:
            bus.on_change(up)

    def _deliver(self, in_order):
        message = in_order.popleft()
        for bus in self.buses:
            if self._up and message.topic in bus.topics:
                with suppress(ValueError):
                    bus.on_message(message)


class _Bus:
    def __init__(self, network):
        self._network = network

    async def open(self, topics, on_message, on_change, will=None):
        self.topics, self.on_message, self.on_change, self.will = (
            topics,
            on_message,
            on_change,
            will,
        )
        self._network.buses.append(self)
        on_change(True)

    def publish(self, message):
        if self in self._network.buses:
            self._network.publish(message)

    async def close(self):
        if self in self._network.buses:
            self._network.buses.remove(self)

    def die(self):
        self._network.buses.remove(self)
        self._network.publish(self.will)


def relay_on(network, name, adapter, backend):
    central = LocalCentral(adapter, backend)
    return Relay(network.bus(), name, lambda site: central)
