"""The one stream of events that the dashboard, the history and the traces all read."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from planner.errors import Node
from robots.options import CubeState, FaultKind, Policy, RunState

_log = logging.getLogger(__name__)

Json = dict[str, Any]
Position = tuple[float, float]
ChangeReason = Literal["battery", "lifted", "stuck", "lost", "out-of-service"]


class _Record:
    def to_json(self) -> Json:
        return {name: plain(value) for name, value in vars(self).items()}


def plain(value: object) -> object:
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value.to_json() if isinstance(value, _Record) else value


@dataclass(frozen=True, kw_only=True)
class Change(_Record):
    """A cube that a show does without, and what an attendant should do about it."""

    cube: str
    why: ChangeReason
    message: str


@dataclass(frozen=True, kw_only=True)
class ShowStatus(_Record):
    """`index` is the step that is playing, and `letter` the place in its `text`."""

    name: str | None
    loop: bool
    formations: int
    index: int
    label: str
    text: str | None
    letter: int | None
    holding: bool
    line: str
    parking: tuple[Node, ...]
    change: tuple[Change, ...]


@dataclass(frozen=True, kw_only=True)
class Run(_Record):
    """A run as it stands. Its times count from the end of gathering."""

    id: str
    policy: Policy
    demo: str | None
    state: RunState
    reason: str | None
    simulated: bool
    cubes: int
    targets: tuple[Node, ...]
    elapsed_seconds: float
    makespan_seconds: float
    sum_of_costs_seconds: float
    max_moves: int
    sum_of_moves: int
    contacts: int | None
    pitch: float
    step: int = 0
    """The formations that a show has completed."""
    show: ShowStatus | None = None

    @property
    def over(self) -> bool:
        return self.state in ("finished", "stopped", "failed")


@dataclass(frozen=True, kw_only=True)
class CubeStatus(_Record):
    id: str
    state: CubeState
    x: float | None
    y: float | None
    angle: int | None
    battery: int | None
    linked: bool
    held: tuple[Node, ...]
    target: Node | None
    fault: FaultKind | None
    in_service: bool = True
    removed: bool = False


@dataclass(frozen=True, kw_only=True)
class Event(_Record):
    """`run` is the id of the run under way, and `t` the seconds since the last run began."""

    event: ClassVar[str]
    t: float
    run: str | None

    def to_json(self) -> Json:
        fields = {"event": self.event, **super().to_json()}
        del fields["run"]
        if "record" in fields:
            fields["run"] = fields.pop("record")
        return fields


@dataclass(frozen=True, kw_only=True)
class Snapshot(Event):
    event = "snapshot"
    simulated: bool
    fixed: bool
    connected: bool
    problem: str | None
    layout: Json | None
    cubes: tuple[CubeStatus, ...]
    record: Run | None
    kind: str = "cubes"


@dataclass(frozen=True, kw_only=True)
class Started(Event):
    event = "start"
    targets: tuple[Position, ...]
    starts: tuple[Position, ...]
    id: str
    policy: Policy
    demo: str | None
    simulated: bool
    seed: int
    speed: int
    instance: Json
    layout: Json
    cubes: tuple[CubeStatus, ...]
    kind: str = "cubes"


@dataclass(frozen=True, kw_only=True)
class Posed(Event):
    event = "pose"
    cube: str
    x: float
    y: float
    angle: int


@dataclass(frozen=True, kw_only=True)
class CubeChanged(Event):
    event = "cube"
    cube: str
    state: CubeState
    battery: int | None
    linked: bool
    held: tuple[Node, ...]
    target: Node | None
    fault: FaultKind | None
    in_service: bool = True
    removed: bool = False


@dataclass(frozen=True, kw_only=True)
class Swapped(Event):
    event = "swap"
    kind: Literal["swap", "rotate"]
    cubes: tuple[str, ...]
    targets: tuple[Node | None, ...]


@dataclass(frozen=True, kw_only=True)
class Retargeted(Event):
    event = "targets"
    targets: tuple[Position, ...]
    nodes: tuple[Node, ...]


@dataclass(frozen=True, kw_only=True)
class RunChanged(Event):
    event = "run"
    record: Run


@dataclass(frozen=True, kw_only=True)
class Faulted(Event):
    event = "fault"
    cube: str
    fault: FaultKind
    active: bool
    seconds: float | None


@dataclass(frozen=True, kw_only=True)
class Contact(Event):
    event = "contact"
    cubes: tuple[str, str]


@dataclass(frozen=True, kw_only=True)
class Notice(Event):
    event = "notice"
    level: Literal["info", "warning", "error"]
    message: str
    cube: str | None = None


Listener = Callable[[Event], object]


class Stream:
    """Stamps events and hands them to listeners, none of which can upset the fleet."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._listeners: tuple[Listener, ...] = ()
        self._run: str | None = None
        self._began: float | None = None

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        def unsubscribe() -> None:
            self._listeners = tuple(each for each in self._listeners if each is not listener)

        self._listeners += (listener,)
        return unsubscribe

    @property
    def seconds(self) -> float:
        """Before any run, this counts from the first event."""
        now = self._clock()
        if self._began is None:
            self._began = now
        return round(now - self._began, 3)

    def begin_run(self, start: Started) -> None:
        self._run, self._began = start.id, self._clock()
        self.send(start)

    def end_run(self) -> None:
        self._run = None

    def emit(self, kind: type[Event], /, **fields: Any) -> None:
        if self._listeners:
            self.send(kind(t=self.seconds, run=self._run, **fields))

    def send(self, event: Event) -> None:
        for listener in self._listeners:
            try:
                listener(event)
            except Exception:
                _log.exception("a listener failed on a %s event", event.event)
