"""BlueZ's objects, methods and signals. How an adapter behaves is up to the simulator."""

# ruff: noqa: N802

import asyncio
from contextlib import suppress
from functools import partial
from itertools import count

from bleak.exc import BleakDBusError
from dbus_fast import Message, MessageType, Variant

from robots.toio.protocol import SERVICE
from robots.toio.simulator.adapter import PROPERTIES

ADAPTER, DEVICE = "org.bluez.Adapter1", "org.bluez.Device1"
GATT_SERVICE, CHARACTERISTIC = "org.bluez.GattService1", "org.bluez.GattCharacteristic1"
MANAGER, DBUS = "org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus"
_OBJECT_PATHS = ("Adapter", "Device", "Service")
_SIGNATURES = {bool: "b", str: "s", bytes: "ay", list: "as", int: "n"}


def _variants(properties):
    return {
        name: Variant("o" if name in _OBJECT_PATHS else _SIGNATURES[type(value)], value)
        for name, value in properties.items()
    }


class BlueZ:
    def __init__(self, bus, adapters):
        self._bus, self._adapters = bus, adapters
        self._objects = {}  # By path: its interface, its properties, and what it stands for.
        self._calls, self._dialling = set(), {}
        self._listeners, self._scanners = {}, {}
        self._adverts = count()

    async def start(self):
        for adapter in self._adapters:
            properties = {"Powered": adapter.powered, "Roles": ["central", "peripheral"]}
            self._add(f"/org/bluez/{adapter.name}", ADAPTER, properties, adapter)
        self._bus.add_message_handler(self._receive)
        rule = "type='signal',member='NameOwnerChanged'"
        await self._bus.call(Message(DBUS, "/", DBUS, "AddMatch", signature="s", body=[rule]))
        await self._bus.request_name("org.bluez")

    def stop(self):
        for call in self._calls:
            call.cancel()
        for adapter in self._adapters:
            adapter.switch_off()
            adapter.end_scan()

    def _receive(self, message):
        if message.member == "NameOwnerChanged" and not message.body[2]:
            self._forget(message.body[0])
        if message.message_type is not MessageType.METHOD_CALL:
            return False
        self._calls.add(call := asyncio.create_task(self._answer(message)))
        call.add_done_callback(self._calls.discard)
        return True

    async def _answer(self, message):
        try:
            for adapter in self._adapters:  # One daemon serves them all.
                await adapter.answer()
                self._change(f"/org/bluez/{adapter.name}", Powered=adapter.powered)
            if message.path != "/" and message.path not in self._objects:
                raise BleakDBusError(f"{DBUS}.Error.UnknownObject", ["No such object"])
            things = self._objects[message.path][2] if message.path != "/" else ()
            result = await getattr(self, f"on_{message.member}")(message, *things)
            reply = Message.new_method_return(message, *(result or ()))
        except BleakDBusError as error:
            reply = Message.new_error(message, error.dbus_error, error.dbus_error_details or "")
        self._send(reply)

    def _forget(self, program):
        """A program's scans and subscriptions end with it. Its links do not."""
        for path, programs in self._listeners.items():
            programs.discard(program)
            if not programs and path in self._objects:
                self._change(path, Notifying=False)
        for adapter, programs in self._scanners.items():
            programs.discard(program)
            if not programs:
                adapter.end_scan()

    async def on_GetManagedObjects(self, _):
        objects = {path: {each[0]: _variants(each[1])} for path, each in self._objects.items()}
        return "a{oa{sa{sv}}}", [objects]

    async def on_SetDiscoveryFilter(self, *_):
        pass

    async def on_StartDiscovery(self, message, adapter):
        await adapter.start_scan(partial(self._hear, message.path, adapter))
        self._scanners.setdefault(adapter, set()).add(message.sender)

    async def on_StopDiscovery(self, message, adapter):
        self._scanners[adapter].discard(message.sender)
        if not self._scanners[adapter]:
            await adapter.stop_scan()

    def _hear(self, parent, adapter, cube, name):
        address = adapter.address(cube)
        path = f"{parent}/dev_{address.replace(':', '_')}"
        news = {"RSSI": -50 - next(self._adverts) % 17}
        news |= {"Name": name, "Alias": name} if name else {}
        if path in self._objects:
            self._change(path, **news)
            return
        properties = {"Address": address, "Alias": address.replace(":", "-"), "Adapter": parent}
        properties |= {"UUIDs": [SERVICE], "Connected": False, "ServicesResolved": False}
        self._add(path, DEVICE, properties | news, adapter, cube)

    async def on_Connect(self, message, adapter, cube):
        if cube in adapter.connections:
            return
        self._dialling[path := message.path] = asyncio.current_task()
        try:
            connection = await adapter.connect(cube)
        finally:
            del self._dialling[path]
        connection.on_drop = partial(self._dropped, path)
        self._change(path, Connected=True)
        service = f"{path}/service0010"
        self._add(service, GATT_SERVICE, {"UUID": SERVICE, "Device": path, "Primary": True})
        for handle, (channel, flags) in enumerate(PROPERTIES.items(), 0x11):
            properties = {"UUID": channel.value, "Service": service, "Flags": flags}
            properties |= {"Value": b"", "Notifying": False}
            self._add(
                f"{service}/char{handle:04x}", CHARACTERISTIC, properties, connection, channel
            )
        self._change(path, ServicesResolved=True)

    async def on_Disconnect(self, message, adapter, cube):
        if message.path in self._dialling:
            self._dialling[message.path].cancel()
        elif connection := adapter.connections.get(cube):
            await connection.close()

    def _dropped(self, device):
        self._change(device, ServicesResolved=False, Connected=False)
        for path in [each for each in reversed(self._objects) if each.startswith(f"{device}/")]:
            self._listeners.pop(path, None)
            self._signal(
                "/", MANAGER, "InterfacesRemoved", "oas", path, [self._objects.pop(path)[0]]
            )

    async def on_ReadValue(self, message, connection, channel):
        self._notify(message.path, value := connection.read(channel))  # BlueZ echoes every read.
        return "ay", [value]

    async def on_WriteValue(self, message, connection, channel):
        data, options = message.body
        connection.write(channel, bytes(data), response=options["type"].value == "request")

    async def on_StartNotify(self, message, connection, channel):
        connection.subscribe(channel, partial(self._notify, message.path))
        self._listeners.setdefault(message.path, set()).add(message.sender)
        self._change(message.path, Notifying=True)

    def _notify(self, path, value):
        self._objects[path][1]["Value"] = None
        self._change(path, Value=value)

    def _add(self, path, interface, properties, *things):
        self._objects[path] = interface, properties, things
        added = {interface: _variants(properties)}
        self._signal("/", MANAGER, "InterfacesAdded", "oa{sa{sv}}", path, added)

    def _change(self, path, **news):
        interface, properties, _ = self._objects[path]
        if news := {name: new for name, new in news.items() if properties.get(name) != new}:
            properties.update(news)
            changes = interface, _variants(news), []
            self._signal(path, f"{DBUS}.Properties", "PropertiesChanged", "sa{sv}as", *changes)

    def _signal(self, path, interface, name, signature, *body):
        if not any(adapter.hung for adapter in self._adapters):
            self._send(Message.new_signal(path, interface, name, signature, list(body)))

    def _send(self, message):
        if self._bus.connected:
            with suppress(OSError):
                self._bus.send(message)
