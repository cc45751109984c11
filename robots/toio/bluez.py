"""What Linux's BlueZ knows and bleak does not pass on, asked over D-Bus."""

from typing import Any

from bleak.backends.bluezdbus.utils import get_dbus_authenticator
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason
from dbus_fast import AuthError, BusType, Message, unpack_variants
from dbus_fast.aio import MessageBus

_ROOT = "/org/bluez/"


async def adapters() -> list[str]:
    """Return the name of each adapter, whether or not it works."""
    names = [path.removeprefix(_ROOT) for path in await _objects("org.bluez.Adapter1")]
    return sorted(names, key=lambda name: (len(name), name))


async def check(adapter: str) -> None:
    """bleak checks only an adapter that it chose itself."""
    found = (await _objects("org.bluez.Adapter1")).get(_ROOT + adapter)
    if found is None:
        raise BleakBluetoothNotAvailableError(adapter, Reason.NO_BLUETOOTH)
    if "central" not in found.get("Roles", ["central"]):
        raise BleakBluetoothNotAvailableError(adapter, Reason.NO_BLE_CENTRAL_ROLE)
    if not found["Powered"]:
        raise BleakBluetoothNotAvailableError(adapter, Reason.POWERED_OFF)


async def has_listener(device_path: str) -> bool:
    """A link outlives the program that made it, but that program's subscriptions do not."""
    characteristics = await _objects("org.bluez.GattCharacteristic1")
    return any(
        path.startswith(f"{device_path}/") and properties.get("Notifying")
        for path, properties in characteristics.items()
    )


async def call_device(device_path: str, method: str) -> None:
    await _call(device_path, "org.bluez.Device1", method)


async def _objects(interface: str) -> dict[str, dict[str, Any]]:
    (objects,) = await _call("/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
    return {
        path: unpack_variants(each[interface])
        for path, each in objects.items()
        if interface in each
    }


async def _call(path: str, interface: str, method: str) -> list[Any]:
    bus = MessageBus(bus_type=BusType.SYSTEM, auth=get_dbus_authenticator())
    try:
        await bus.connect()
        reply = await bus.call(Message("org.bluez", path, interface, method))
    except AuthError as error:
        raise PermissionError from error
    finally:
        bus.disconnect()
    if reply.error_name:
        raise BleakDBusError(reply.error_name, reply.body)
    return list(reply.body)
