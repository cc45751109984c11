"""A stand-in for BlueZ on a private D-Bus, so that tests run bleak's real Linux backend."""

import asyncio
import os
import tempfile
from contextlib import asynccontextmanager
from pathlib import Path

from dbus_fast.aio import MessageBus

from robots.toio.simulator.adapter import SimulatedAdapter
from tests.bluez.service import BlueZ
from tests.programs import needed

_CONFIG = """<busconfig>
  <listen>unix:path={socket}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""


def realistic(world, name="hci0", **settings):
    """Return an adapter that takes its time, as real ones do."""
    pace = {"connect_seconds": 0.3, "disconnect_seconds": 2.0, "name_seconds": 0.2}
    return SimulatedAdapter(world, name, **pace | settings)


@asynccontextmanager
async def private_bus():
    """Yield the address of a new D-Bus."""
    program = needed("dbus-daemon", package="dbus-daemon")
    with tempfile.TemporaryDirectory() as folder:  # A socket's path must be short.
        config = Path(folder, "bus.conf")
        await asyncio.to_thread(config.write_text, _CONFIG.format(socket=Path(folder, "bus")))
        daemon = await asyncio.create_subprocess_exec(
            *(program, "--nofork", "--print-address", f"--config-file={config}"),
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
        )
        try:
            address = (await daemon.stdout.readline()).decode().strip()
            assert address, "dbus-daemon did not start"
            yield address
        finally:
            daemon.terminate()
            await daemon.wait()


@asynccontextmanager
async def stand_in(*adapters):
    """Serve these `SimulatedAdapter`s, and yield the bus's address.

    Meanwhile this process and its children take that bus for the system's.
    """
    async with private_bus() as address:
        before = os.environ.get("DBUS_SYSTEM_BUS_ADDRESS")
        os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = address
        bus = await MessageBus(address).connect()
        service = BlueZ(bus, adapters)
        try:
            await service.start()
            yield address
        finally:
            service.stop()
            bus.disconnect()
            del os.environ["DBUS_SYSTEM_BUS_ADDRESS"]
            if before is not None:
                os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = before
