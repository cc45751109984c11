"""The bodies of the fleet's requests, and plain words for what is wrong with one."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, SkipValidation, model_validator

from robots.options import FaultKind, Policy

from .schemas import InstanceDocument, Node
from .shows import Show

_DAY = 86_400

# The planner judges these, in the same words as everywhere else.
Nodes = list[SkipValidation[Node]]


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class RunRequest(_Request):
    """Give exactly one of `demo`, `instance`, `targets` and `show`."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"demo": "eight-open"}]})

    demo: Annotated[str, Field(max_length=100)] | None = None
    instance: SkipValidation[InstanceDocument] | None = None
    targets: Nodes | None = Field(None, description="A formation, from where the cubes stand.")
    show: SkipValidation[str | Show] | None = Field(None, description="Or a saved one's name.")
    policy: Policy = "tswap"

    @model_validator(mode="after")
    def _one_task(self) -> Self:
        tasks = (self.demo, self.instance, self.targets, self.show)
        if sum(task is not None for task in tasks) != 1:
            raise ValueError('give exactly one of demo, instance, targets and show: {"demo": NAME}')
        return self


class TargetsRequest(_Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"targets": [[3, 3], [4, 4]]}]})

    targets: Nodes


class FaultRequest(_Request):
    cube: str = Field(description="A cube's `id`.")
    fault: FaultKind
    seconds: float | None = Field(None, ge=0, le=_DAY, description="0 or none lasts for good.")


class ServiceRequest(_Request):
    """Give either field, or both."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"in_service": False}]})

    in_service: bool | None = None
    removed: bool | None = Field(None, description="It is off the mat, and no longer an obstacle.")

    @model_validator(mode="after")
    def _some_change(self) -> Self:
        if self.in_service is None and self.removed is None:
            raise ValueError('give in_service, removed or both: {"in_service": false}')
        return self


class SignIn(_Request):
    token: str


def explain(errors: Sequence[Mapping[str, Any]], model: type[BaseModel] | None = None) -> str:
    """Say what pydantic found. A misspelt field comes first, as it explains a missing one."""
    error = min(errors, key=lambda error: error["type"] != "extra_forbidden")
    path = [str(step)[:40] for step in error["loc"]]
    place = ": ".join(["body", *path] if model else path)
    if error["type"] == "extra_forbidden" and model:
        close = get_close_matches(path[-1].lower(), model.model_fields, n=1)
        remedy = f"did you mean {close[0]}?" if close else f"use {', '.join(model.model_fields)}"
        return f"{place}: unknown field; {remedy}"
    if error["type"] == "model_type" and model:
        return f"{place}: it must be an object with the fields {', '.join(model.model_fields)}"
    cause = error["msg"].removeprefix("Value error, ")
    return f"{place}: {cause[0].lower()}{cause[1:]}"
