"""The shapes that the OpenAPI document promises. Tests hold the real answers to them."""

from functools import reduce
from operator import or_
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, RootModel

from planner.limits import Limits
from planner.options import Solver
from planner.validation import Rule
from robots import events

from .derived import derived_from, model_of

Cell = Annotated[
    list[int], Field(min_length=2, max_length=2, description="`[x, y]`, from 0 at the top left.")
]
Node = Cell | str
Point = Annotated[
    list[float],
    Field(min_length=2, max_length=2, description="In mat units; for vehicles, metres."),
]
Rows = Annotated[list[str], Field(description="Rows of `.` for a free cell and `@` for a wall.")]
Edge = Annotated[list[str], Field(min_length=2, max_length=2)]
Paths = Annotated[
    list[list[Node]],
    Field(description="`paths[i][t]` is where the agent from `starts[i]` stands at time `t`."),
]
Remarks = Annotated[
    list[str], Field(description="Where the input may have been read otherwise than it was meant.")
]


class Lane(BaseModel):
    """What vehicles are told of one direction of an edge."""

    model_config = ConfigDict(extra="forbid")

    tail: str = Field(alias="from")
    head: str = Field(alias="to")
    id: str | None = None
    max_speed: float | None = Field(None, description="In m/s.")


class GraphDocument(BaseModel):
    model_config = ConfigDict(extra="forbid")

    edges: list[Edge] = []
    one_way: list[Edge] = Field([], description="Edges that run from the first node only.")
    lanes: list[Lane] = []
    positions: dict[str, Point] = Field({}, description="Needed only to draw or to drive.")


class GridInstance(BaseModel):
    model_config = ConfigDict(extra="forbid")

    map: Rows
    starts: list[Cell]
    targets: list[Cell]
    remarks: Remarks = []


class GraphInstance(BaseModel):
    model_config = ConfigDict(extra="forbid")

    graph: GraphDocument
    starts: list[str]
    targets: list[str]
    remarks: Remarks = []


InstanceDocument = GridInstance | GraphInstance


class Plan(BaseModel):
    solver: Solver
    makespan: int
    sum_of_costs: int
    max_moves: int
    sum_of_moves: int
    lower_bound: int = Field(description="No plan has a smaller makespan.")
    optimal: bool = Field(description="True only when the makespan is proved to be the least.")
    seconds: float = Field(description="The time that solving took.")
    remarks: Remarks
    paths: Paths


class PlanDocument(BaseModel):
    """Any metric that it claims is checked too."""

    paths: Paths


class CheckRequest(BaseModel):
    """Text stands for a file in any format."""

    model_config = ConfigDict(extra="forbid")

    instance: InstanceDocument | str
    plan: PlanDocument | Paths | str


class Violation(BaseModel):
    rule: Rule
    message: str
    agent: int | None = Field(description="Its index in `starts`.")
    time: int | None
    cell: Node | None


class Verdict(BaseModel):
    """The metrics are left out where the paths cannot be paired with the agents."""

    valid: bool
    agents: int
    makespan: int | None = None
    sum_of_costs: int | None = None
    max_moves: int | None = None
    sum_of_moves: int | None = None
    violation_count: int
    violations: list[Violation] = Field(description="The earliest 20 against each rule.")
    remarks: Remarks
    instance: InstanceDocument | None = Field(None, description="With `echo`.")
    paths: Paths | None = Field(None, description="With `echo`.")


class Example(BaseModel):
    name: str
    instance: InstanceDocument


class Demo(Example):
    description: str
    kind: Literal["cubes", "vehicles"]


@derived_from(events.Run, contacts="How often two bodies touched. Simulation only.")
class Run(BaseModel):
    """Times count from the end of gathering, and read so far while the run is under way."""

    started_at: str = Field(json_schema_extra={"format": "date-time"})


@derived_from(
    events.CubeStatus,
    angle="Degrees clockwise from the x axis.",
    held="Every cell that its body may touch.",
)
class Cube(BaseModel):
    pass


@derived_from(
    events.Snapshot,
    fixed="Whether a fleet file names the cubes.",
    problem="The last failed connection or check.",
    layout="The map, and where it lies on the mat.",
    run="The present run, or else the last.",
)
class Fleet(BaseModel):
    history_error: str | None = Field(description="Why runs are not reaching the disk.")
    emergency_stop: str | None = Field(description="When the last one came, until a run starts.")


@derived_from(events.Started)
class StartEvent(BaseModel):
    instance: InstanceDocument


class HeartbeatEvent(BaseModel):
    event: Literal["heartbeat"]


_EVENTS = reduce(or_, map(model_of, events.Event.__subclasses__()), HeartbeatEvent)


class Event(RootModel[Any]):
    """A message of the stream, or a line of a trace. `t` is seconds since the run began."""

    root: Annotated[_EVENTS, Field(discriminator="event")]  # type: ignore[valid-type]


class ServiceInfo(BaseModel):
    version: str
    planning_only: bool
    token_required: bool
    signed_in: bool
    limits: Limits


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str
    title: str
    status: int
    detail: str = Field(description="The place, the cause and the likely remedy.")
    cell: Node | None = Field(None, description="The cell or node at fault.")
    map: Rows | None = Field(None, description="From `POST /instance`: the map with that cell.")
    graph: GraphDocument | None = Field(None, description="Likewise, for a graph.")
