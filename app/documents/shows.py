"""Shapes, shows and saved floors, as the OpenAPI document promises them."""

from pydantic import BaseModel, ConfigDict, Field, RootModel

from robots.shows.document import DEFAULT_HOLD, MAX_HOLD, MAX_STEPS, MAX_TEXT

from .schemas import Cell, InstanceDocument, Node


class Shape(BaseModel):
    name: str
    title: str
    cells: list[Cell] = Field(description="The shape as eight cubes make it, for an icon.")
    width: int
    height: int
    targets: list[Cell] | None = Field(
        description="The shape fitted to the working cubes and the floor, if it fits now."
    )


class ShowStep(BaseModel):
    """Give exactly one of `shape`, `text` and `targets`."""

    model_config = ConfigDict(extra="forbid")

    shape: str | None = Field(None, description="A name from `GET /shapes`.")
    text: str | None = Field(None, max_length=MAX_TEXT, description="A to Z, 0 to 9 and spaces.")
    targets: list[Node] | None = None
    hold: float = Field(DEFAULT_HOLD, ge=0, le=MAX_HOLD, description="Seconds, for each letter.")


class Show(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={"examples": [{"steps": [{"shape": "ring"}, {"text": "HI", "hold": 1}]}]},
    )

    steps: list[ShowStep] = Field(min_length=1, max_length=MAX_STEPS)
    loop: bool = False


class Floor(RootModel[InstanceDocument]):
    """An instance, which need not be solvable."""


class Saved(BaseModel):
    name: str
    bundled: bool = Field(description="Whether it ships with the product.")
    saved_at: str | None = Field(json_schema_extra={"format": "date-time"})
