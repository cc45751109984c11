"""`tswap relay`."""

import re
from collections.abc import Callable
from typing import Annotated, TypeVar

import typer

from planner.errors import InputError
from robots.options import MAX_CUBES

_Value = TypeVar("_Value")


def relay(
    broker: Annotated[
        str, typer.Option(metavar="URL", help="mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS.")
    ],
    name: Annotated[str, typer.Option(help="The relay's name in the fleet file.")],
    adapter: Annotated[
        str | None, typer.Option(metavar="hciN", help="The adapter to lend [default: the first].")
    ] = None,
    simulated: Annotated[
        int | None,
        typer.Option(min=1, max=MAX_CUBES, metavar="N", help="Lend N simulated cubes instead."),
    ] = None,
) -> None:
    """Lend this machine's Bluetooth to a fleet, through an MQTT broker.

    The broker's password is read from TSWAP_BROKER_PASSWORD, and the file of a private certificate
    authority from TSWAP_BROKER_CA.
    """
    import asyncio
    import logging

    from robots.mqtt.broker import Broker, topic_level

    address = _checked("--broker", Broker.parse, broker)
    name = _checked("--name", topic_level, name)
    if adapter is not None and simulated:
        raise InputError("--adapter: simulated cubes use no adapter; drop one of the two options")
    if adapter is not None and not re.fullmatch(r"hci\d{1,3}", adapter):
        raise InputError(f"--adapter: {adapter!r:.40} is not an adapter's name, such as hci0")

    from robots.toio.relay.program import lend

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("robots").setLevel(logging.INFO)
    asyncio.run(lend(address, name, adapter, simulated))


def _checked(option: str, read: Callable[[str], _Value], text: str) -> _Value:
    try:
        return read(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
