"""A relay's process, from checking its adapter to stopping its cubes."""

import asyncio
import logging
import signal
from collections.abc import Callable
from contextlib import AsyncExitStack

from robots.mqtt.broker import Broker
from robots.mqtt.client import Client
from robots.toio.bluetooth import Backend, LocalCentral
from robots.toio.central import Central
from robots.toio.relay.server import Relay
from robots.toio.relay.wire import Site

_log = logging.getLogger(__name__)


async def lend(broker: Broker, name: str, adapter: str | None, simulated: int | None) -> None:
    """Serve fleets until a signal comes."""
    lent: Callable[[Site], Central]
    async with AsyncExitStack() as stack:
        if simulated:
            from robots.toio.relay.simulation import Simulation  # A real relay needs none of it.

            simulation = Simulation(Client(broker), name, simulated)
            lent = (await stack.enter_async_context(simulation)).adapter
        else:
            lent = await _real(adapter)
        await stack.enter_async_context(Relay(Client(broker), name, lent))
        signalled = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is not signal.SIG_IGN:  # As under nohup.
                asyncio.get_running_loop().add_signal_handler(number, signalled.set)
        _log.info("relay %s is ready on %s", name, broker)
        await signalled.wait()


async def _real(adapter: str | None) -> Callable[[Site], Central]:
    backend = Backend()
    central = LocalCentral(adapter or (await backend.adapters())[0], backend)
    async with central.scanning(lambda _: None):  # A fault shows now, not at the first demo.
        return lambda _: central
