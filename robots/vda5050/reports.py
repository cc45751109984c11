"""What vehicles send, as far as we read it. A malformed message raises `ValueError`."""

from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

_Text = Annotated[str, Field(max_length=1000)]
_Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, frozen=True)


class _Report(_Part):
    @classmethod
    def parse(cls, payload: bytes) -> Self:
        try:
            return cls.model_validate_json(payload)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"])) or "the message"
            raise ValueError(f"{place}: {fault['msg']}") from None


class Position(_Part):
    x: _Coordinate
    y: _Coordinate
    theta: _Coordinate
    map_id: _Text
    position_initialized: bool

    @property
    def point(self) -> complex:
        return complex(self.x, self.y)


class NodeState(_Part):
    released: bool


class ActionState(_Part):
    action_id: _Text
    action_status: _Text


class Error(_Part):
    error_type: _Text
    error_level: _Text


class Battery(_Part):
    battery_charge: float


class Safety(_Part):
    e_stop: _Text
    field_violation: bool


class Connection(_Report):
    connection_state: Literal["ONLINE", "OFFLINE", "CONNECTIONBROKEN"]


class Visualization(_Report):
    timestamp: AwareDatetime | None = None
    agv_position: Position | None = None


class State(_Report):
    header_id: int
    timestamp: AwareDatetime
    version: Annotated[str, Field(pattern=r"^2\.\d{1,3}(\.\d{1,3})?$")]
    manufacturer: _Text
    serial_number: _Text
    order_id: _Text
    order_update_id: int
    last_node_sequence_id: int
    node_states: list[NodeState]
    action_states: list[ActionState]
    agv_position: Position | None = None
    driving: bool
    paused: bool | None = None
    operating_mode: _Text
    errors: list[Error]
    battery_state: Battery
    safety_state: Safety

    def follows(self, earlier: "State") -> bool:
        """Tell a new state from a late or doubled one. A restart resets `header_id`."""
        if self.timestamp > earlier.timestamp:
            return True
        # Its clock is coarse, or has been set back.
        return self.header_id > earlier.header_id
