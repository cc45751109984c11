"""A broker in memory, whose network loses, delays and doubles messages on the loop's clock."""

import asyncio
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from robots.mqtt.bus import Message


@dataclass(frozen=True, kw_only=True)
class Network:
    """What befalls a message. Each is delayed by itself, so one may overtake another."""

    delay: tuple[float, float] = (0.0, 0.0)
    lost: float = 0.0
    doubled: float = 0.0
    late: float = 0.0
    latest: float = 0.0
    """The share of messages that is `late` takes up to these seconds more."""

    def delays(self, chance: random.Random) -> list[float]:
        """Return the seconds after which each copy of a message arrives."""
        copies = 0 if chance.random() < self.lost else 1 + (chance.random() < self.doubled)
        return [
            chance.uniform(*self.delay)
            + (chance.uniform(0, self.latest) if chance.random() < self.late else 0)
            for _ in range(copies)
        ]


class MemoryBroker:
    """Topics are matched exactly, without wildcards."""

    def __init__(self, network: Network, seed: int = 0) -> None:
        self._network = network
        self._chance = random.Random(seed)
        self._listeners: defaultdict[str, list[MemoryBus]] = defaultdict(list)
        self._retained: dict[str, Message] = {}

    def subscribe(self, bus: "MemoryBus", topic: str) -> None:
        self._listeners[topic].append(bus)
        if topic in self._retained:
            self._carry(self._retained[topic], bus)

    def unsubscribe(self, bus: "MemoryBus", topic: str) -> None:
        self._listeners[topic].remove(bus)

    def publish(self, message: Message) -> None:
        if message.retained:
            self._retained[message.topic] = message
        for bus in self._listeners[message.topic]:
            self._carry(message._replace(retained=False), bus)

    def _carry(self, message: Message, bus: "MemoryBus") -> None:
        for delay in self._network.delays(self._chance):
            asyncio.get_running_loop().call_later(delay, bus.deliver, message)


class MemoryBus:
    """One client of a `MemoryBroker`."""

    def __init__(self, broker: MemoryBroker) -> None:
        self._broker = broker
        self._topics: Sequence[str] = ()
        self._on_message: Callable[[Message], None] | None = None

    async def open(
        self,
        topics: Sequence[str],
        on_message: Callable[[Message], None],
        on_change: Callable[[bool], None],
        will: Message | None = None,
    ) -> None:
        """This connection never breaks, so no `will` is ever published."""
        self._topics, self._on_message = topics, on_message
        for topic in topics:
            self._broker.subscribe(self, topic)
        on_change(True)

    def publish(self, message: Message) -> None:
        if self._on_message:
            self._broker.publish(message)

    async def close(self) -> None:
        for topic in self._topics:
            self._broker.unsubscribe(self, topic)
        self._topics, self._on_message = (), None

    def deliver(self, message: Message) -> None:
        if self._on_message:
            self._on_message(message)
