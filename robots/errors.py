"""What the fleet raises. Bad input raises the planner's `InputError`."""


class FleetError(Exception):
    """The root of the fleet's errors."""


class StateError(FleetError):
    """The fleet or one of its cubes is in no state to do this."""


class BluetoothError(FleetError):
    """This machine's Bluetooth cannot be used. The message gives the remedy."""


class GiveUpError(FleetError):
    """A run's goals cannot be reached. The message becomes its reason."""


class LinkError(FleetError):
    """A link to one cube failed. Trying again may work."""


class RefusedError(LinkError):
    """An adapter made no link. Only by happening again does this show that it has none left."""

    def __init__(self, message: str, *, timed_out: bool = False) -> None:
        super().__init__(message)
        self.timed_out = timed_out


class OutOfLinksError(LinkError):
    """No adapter that sees the cube has a link to spare."""
