"""`tswap serve`: the socket, the signals and uvicorn."""

import asyncio
import gc
import logging
import secrets
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import uvicorn

import robots

from ..api import create_app
from ..service.lifecycle import FleetMaker, open_service
from ..service.settings import Settings
from . import listening
from .logs import logging_to_stderr

log = logging.getLogger(__name__)

_SECONDS_TO_DRAIN = 1.0


def serve(settings: Settings, make_fleet: FleetMaker = lambda spec: robots.Fleet(spec)) -> None:
    """Run until a signal ends it."""
    with listening.bind(settings.host, settings.port) as listener:
        address = listening.url(listener)
        greeting = f"tswap is ready at {address} (Ctrl-C stops it)"
        if not settings.token and not listening.is_loopback(listener):
            settings = replace(settings, token=secrets.token_urlsafe(24))
            greeting += (
                f"\nOther machines can reach it, so it needs this token: {settings.token}"
                f"\nSign in at {address}/#token={settings.token}"
            )
        with logging_to_stderr(settings.log_level, settings.token):
            asyncio.run(_serve(settings, make_fleet, listener, greeting))


async def _serve(
    settings: Settings, make_fleet: FleetMaker, listener: socket.socket, greeting: str
) -> None:
    signalled: asyncio.Future[str] = asyncio.get_running_loop().create_future()
    starting = asyncio.current_task()

    def on_signal(name: str) -> None:
        if not signalled.done():
            signalled.set_result(name)
            if starting:
                starting.cancel()

    _handle_signals(on_signal)
    try:
        async with open_service(settings, make_fleet) as service:
            server = _Uvicorn(await create_app(service, loopback=listening.is_loopback(listener)))
            _favour_the_loop()
            listening.listen(listener)
            starting = None
            serving = asyncio.create_task(server.serve([listener]))
            print(greeting, flush=True)
            serving.add_done_callback(lambda _: on_signal("the web server failed"))
            reason = await signalled
            await service.stop_work(reason)
            log.info("Shutting down (%s)", reason)
            server.finish()
            await serving
    except asyncio.CancelledError:
        if not signalled.done():
            raise


class _Uvicorn(uvicorn.Server):
    def __init__(self, app: Callable[..., object]) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                http="h11",
                ws="none",
                lifespan="off",
                log_config=None,
                access_log=False,
                server_header=False,
                # Longer than clients and load balancers keep an idle connection, so that they
                # never send into one that we are closing.
                timeout_keep_alive=75,
            )
        )

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # Ours must come first: uvicorn would drain connections before the cubes stop.

    def finish(self) -> None:
        self.should_exit = True
        asyncio.get_running_loop().call_later(_SECONDS_TO_DRAIN, self._cut_connections)

    def _cut_connections(self) -> None:
        for connection in list(self.server_state.connections):
            connection.transport.abort()


def _handle_signals(handler: Callable[[str], None]) -> None:
    loop = asyncio.get_running_loop()
    if sys.platform == "win32":

        def relay(number: int, _: object) -> None:
            loop.call_soon_threadsafe(handler, signal.Signals(number).name)

        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK):
            signal.signal(number, relay)
    else:
        under_nohup = signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
        for number in (signal.SIGINT, signal.SIGTERM, *([] if under_nohup else [signal.SIGHUP])):
            loop.add_signal_handler(number, handler, number.name)


def _favour_the_loop() -> None:
    """Shorten the two pauses that Python itself can put between a report and its command."""
    gc.collect()
    gc.freeze()
    sys.setswitchinterval(0.001)
