"""What one vehicle's messages tell of it."""

import asyncio
import math
from collections.abc import Callable
from datetime import datetime

from robots.geometry import Pose
from robots.robot import Hindrance
from robots.vda5050.reports import Connection, Position, State, Visualization

_SILENT_SECONDS = 4.0
"""A vehicle that leaves us without an answer for this long counts as lost."""
_COMMANDED_MODES = ("AUTOMATIC", "SEMIAUTOMATIC")
_OBJECTIONS = ("validationError", "orderError", "orderUpdateError", "noRouteError")


class Telemetry:
    """`at` comes from states alone, and is evidence. `pose` may be fresher, and is for show."""

    def __init__(
        self, name: str, map_id: str, on_state: Callable[[], None], on_news: Callable[[], None]
    ) -> None:
        self.state: State | None = None
        self.at: complex | None = None
        self.pose: Pose | None = None
        self.linked = self.paused = self.pause_asked = False
        self.listeners: dict[str, Callable[[bytes], None]] = {
            "state": self._hear_state,
            "visualization": self._hear_visualization,
            "connection": self._hear_connection,
        }
        self._clock = asyncio.get_running_loop().time
        self._name, self._map_id = name, map_id
        self._on_state, self._on_news = on_state, on_news
        self._our_pause = True  # An earlier fleet may have left it paused.
        self._heard_at = -math.inf
        self._asked_at: float | None = None
        self._posed_at: datetime | None = None

    def _hear_state(self, payload: bytes) -> None:
        state = State.parse(payload)
        if (sender := f"{state.manufacturer}/{state.serial_number}") != self._name:
            raise ValueError(f"its header names another vehicle, {sender}")
        if self.state and not state.follows(self.state):
            return
        if self.state and state.timestamp < self.state.timestamp:
            self._posed_at = None
        self.state, self.linked = state, True
        self._heard_at, self._asked_at = self._clock(), None
        if position := self._on_our_map(state.agv_position):
            self.at = position.point
            self._place(position, state.timestamp)
        self._note_pause(state)
        self._on_state()
        self._on_news()

    def _hear_visualization(self, payload: bytes) -> None:
        report = Visualization.parse(payload)
        if self.state and report.timestamp and (position := self._on_our_map(report.agv_position)):
            self._place(position, report.timestamp)
            self._on_news()

    def _hear_connection(self, payload: bytes) -> None:
        """Only a state is a sign of life: not every vehicle says that it is back."""
        if Connection.parse(payload).connection_state != "ONLINE":
            self.lose()

    def lose(self) -> None:
        if self.linked:
            self.linked = False
            self._on_news()

    def expect_answer(self) -> None:
        if self._asked_at is None:
            self._asked_at = self._clock()
        elif self.unanswered_for > _SILENT_SECONDS:
            self.lose()

    @property
    def unanswered_for(self) -> float:
        return 0.0 if self._asked_at is None else self._clock() - self._asked_at

    def doubt(self) -> None:
        """Have a fresh state asked for."""
        self._heard_at, self._asked_at = -math.inf, None

    @property
    def answered(self) -> bool:
        return self._heard_at > -math.inf

    def silent_for(self, seconds: float) -> bool:
        return self._clock() - self._heard_at >= seconds

    @property
    def battery(self) -> int | None:
        return round(self.state.battery_state.battery_charge) if self.state else None

    @property
    def paused_by_hand(self) -> bool:
        return self.paused and not self._our_pause

    @property
    def has_order(self) -> bool:
        return self.state is not None and bool(self.state.node_states or self.state.driving)

    @property
    def cancelling(self) -> bool:
        return self.state is not None and any(
            action.action_id.startswith("cancelOrder")
            and action.action_status not in ("FINISHED", "FAILED")
            for action in self.state.action_states
        )

    @property
    def objection(self) -> str | None:
        """Return the kind of rejection that it lists. That may be of an earlier order."""
        errors = self.state.errors if self.state else []
        return next((each.error_type for each in errors if each.error_type in _OBJECTIONS), None)

    @property
    def commanded(self) -> bool:
        """Tell whether it is ours to command, and not in a person's hands."""
        return self.linked and bool(self.state and self.state.operating_mode in _COMMANDED_MODES)

    @property
    def takes_orders(self) -> bool:
        return self.state is not None and self.linked and self._defect(self.state) is None

    def hindrance(self) -> Hindrance | None:
        if self.state is None or not self.linked:
            return Hindrance("lost", "does not answer")
        safety, cause = self.state.safety_state, self._defect(self.state)
        if cause is None and safety.field_violation:
            cause = "has something in its protective field"
        if cause is None and self.paused_by_hand:
            cause = "was paused at the vehicle"
        return Hindrance("stuck", cause) if cause else None

    def _defect(self, state: State) -> str | None:
        position = state.agv_position
        if state.operating_mode not in _COMMANDED_MODES:
            return f"is in {state.operating_mode:.40} mode"
        for error in state.errors:
            if error.error_level == "FATAL":
                return f"reports the fatal error {error.error_type!r:.60}"
        if state.safety_state.e_stop != "NONE":
            return "has its emergency stop engaged"
        if position is None or not position.position_initialized:
            return "reports no position"
        if position.map_id != self._map_id:
            return f"is on map {position.map_id!r:.60}, and not on {self._map_id!r}"
        return None

    def _on_our_map(self, position: Position | None) -> Position | None:
        known = position and position.position_initialized and position.map_id == self._map_id
        return position if known else None

    def _place(self, position: Position, when: datetime) -> None:
        if self._posed_at is None or when >= self._posed_at:
            self._posed_at = when
            self.pose = Pose(position.point, math.degrees(position.theta) % 360)

    def _note_pause(self, state: State) -> None:
        """The field `paused` is optional, and a button on the vehicle sets it too."""
        ours = [
            action.action_id.startswith("startPause")
            for action in state.action_states
            if action.action_id.startswith(("startPause", "stopPause"))
            and action.action_status == "FINISHED"
        ]
        if state.paused is not None:
            self.paused = state.paused
        elif ours:
            self.paused = ours[-1]
        if self.pause_asked or not self.paused:
            self._our_pause = self.pause_asked
        elif ours:
            self._our_pause = ours[-1]
