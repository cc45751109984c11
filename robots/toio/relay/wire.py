"""What a fleet and a relay say to each other, as JSON."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from robots.mqtt.bus import Message
from robots.toio.protocol import Channel

VERSION = 1

_Hex = Annotated[str, Field(pattern=r"^([0-9a-f]{2}){0,512}$")]
_Coordinate = Annotated[int, Field(ge=0, le=0xFFFF)]


def commands_topic(relay: str) -> str:
    return f"tswap/relay/{relay}/commands"


def reports_topic(relay: str) -> str:
    return f"tswap/relay/{relay}/reports"


class Model(BaseModel):
    def message(self, topic: str, *, retained: bool = False) -> Message:
        return Message(topic, self.model_dump_json().encode(), retained)

    @classmethod
    def read(cls, payload: bytes) -> Self:
        try:
            return cls.model_validate_json(payload)
        except ValidationError as error:
            first = error.errors()[0]
            raise ValueError(": ".join([*map(str, first["loc"]), first["msg"]])) from None


class Site(Model):
    """The fleet's mat and all its relays. Only a simulated relay needs them, to place its cubes."""

    mat: tuple[_Coordinate, _Coordinate, _Coordinate, _Coordinate]
    relays: tuple[str, ...] = Field(max_length=1000)


class Hello(Model):
    """A fleet asks for a session. The answer repeats `ticket`, so an old answer is known."""

    kind: Literal["hello"] = "hello"
    version: int = VERSION
    ticket: str
    site: Site


class Welcome(Model):
    kind: Literal["welcome"] = "welcome"
    ticket: str


class Refusal(Model):
    kind: Literal["refusal"] = "refusal"
    ticket: str
    reason: str


class Beat(Model):
    kind: Literal["beat"] = "beat"


class Bye(Model):
    """It is also each end's last will, and then names no session."""

    kind: Literal["bye"] = "bye"


class Scan(Model):
    """Begins a call. The relay answers `Started`, and in the end always `Ended`."""

    kind: Literal["scan"] = "scan"
    call: int


class Open(Model):
    """Begins a call that lasts as long as one link."""

    kind: Literal["open"] = "open"
    call: int
    address: str
    report_ms: int = Field(ge=10, le=2550)


class Started(Model):
    kind: Literal["started"] = "started"
    call: int
    version: str | None = None
    interval_ms: FiniteFloat | None = None


class Heard(Model):
    kind: Literal["heard"] = "heard"
    call: int
    address: str
    name: str | None
    in_use: bool


class Data(Model):
    """A write to a cube, or a notification from it."""

    kind: Literal["data"] = "data"
    call: int
    channel: Channel
    data: _Hex


class End(Model):
    kind: Literal["end"] = "end"
    call: int


class Ended(Model):
    kind: Literal["ended"] = "ended"
    call: int
    failure: Literal["adapter", "link", "refused", "timed-out"] = "link"
    reason: str = "the link ended"


Body = Hello | Welcome | Refusal | Beat | Bye | Scan | Open | Started | Heard | Data | End | Ended


class Frame(Model):
    """Each end numbers its frames in a session from 1. `echo` is the last number that it heard."""

    sender: str
    session: str = ""
    number: int = 0
    echo: int = 0
    body: Body = Field(discriminator="kind")


def frames(message: Message) -> list[Frame]:
    """Return a message's frames, one on each line, or raise `ValueError`."""
    if message.retained:
        raise ValueError("it is retained, so it may be of any age")
    return [Frame.read(line) for line in message.payload.split(b"\n")]
