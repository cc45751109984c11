"""What the fleet raises. Bad input raises the planner's `InputError`."""


class FleetError(Exception):
    """The root of the fleet's errors."""


class StateError(FleetError):
    """The fleet or one of its cubes is in no state to do this."""


class BluetoothError(FleetError):
    """This machine's Bluetooth cannot be used. The message gives the remedy."""


class LinkError(FleetError):
    """A link to one cube failed. Trying again may work."""
