"""Describes what FastAPI cannot see: bodies that a worker parses, and problem documents."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from ..documents import requests, schemas
from .access import PUBLIC_PATHS
from .problems import MEDIA_TYPE

Responses = dict[int | str, dict[str, Any]]

_REFERENCE = "#/components/schemas/{model}"
_EVENT_STREAMS = ("text/event-stream", "application/x-ndjson")
_MEANINGS = {
    401: "The token is missing or wrong.",
    403: "The Host or the Origin is not this server's.",
    404: "There is no such run, cube, floor or show.",
    409: "The fleet or the run is in the wrong state.",
    413: "The request is past a limit.",
    422: "The body or an option is wrong.",
    429: "The queue is full. Try again after `Retry-After` seconds.",
    500: "The worker was killed, and is being replaced.",
    503: "There is no Bluetooth, or the server is shutting down.",
    504: "Time ran out with no plan at all.",
    507: "The history's disk is full or failing.",
}
WORKER_STATUSES = (413, 422, 429, 500, 503, 504)

_INSTANCE = {"map": ["..@", "..."], "starts": [[0, 0], [0, 1]], "targets": [[1, 0], [1, 1]]}
_PATHS = [[[0, 0], [1, 0]], [[0, 1], [1, 1]]]
_INSTANCE_FILES = {
    "instance": "A whole instance, or one that names its `map`.",
    "map": "A map, for a `scenario` or an `instance`.",
    "scenario": "The agents.",
    "image": "The image that a ROS `map` names.",
}

_UNSEEN_MODELS: tuple[type[BaseModel], ...] = (
    schemas.Problem,
    schemas.Event,
    schemas.CheckRequest,
    requests.RunRequest,
    requests.TargetsRequest,
    requests.FaultRequest,
    requests.ServiceRequest,
    requests.SignIn,
)


def _reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def problems(*statuses: int) -> Responses:
    content = {MEDIA_TYPE: {"schema": _reference(schemas.Problem)}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def text_content(*media_types: str) -> Responses:
    """Describe an answer that is no JSON document. A stream of events has the schema of one."""
    text = {"type": "string"}
    content = {
        kind: {"schema": _reference(schemas.Event) if kind in _EVENT_STREAMS else text}
        for kind in media_types
    }
    return {200: {"content": content}}


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    return _body({"application/json": {"schema": _reference(model)}})


def instance_body() -> dict[str, Any]:
    either = {"oneOf": [_reference(schemas.GridInstance), _reference(schemas.GraphInstance)]}
    return _document_or_files({"schema": either, "example": _INSTANCE}, _INSTANCE_FILES)


def check_body() -> dict[str, Any]:
    example = {"instance": _INSTANCE, "plan": {"paths": _PATHS}}
    document = {"schema": _reference(schemas.CheckRequest), "example": example}
    return _document_or_files(document, {**_INSTANCE_FILES, "plan": "A plan, in any format."})


def _document_or_files(document: dict[str, Any], files: dict[str, str]) -> dict[str, Any]:
    fields = {
        name: {"type": "string", "format": "binary", "description": meaning}
        for name, meaning in files.items()
    }
    form = {"type": "object", "properties": fields, "additionalProperties": False}
    return _body(
        {
            "application/json": document,
            "application/yaml": document,
            "multipart/form-data": {"schema": form},
        }
    )


def _body(content: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": content}}


def complete(app: FastAPI) -> None:
    """Build the document now, as no request should pay for it, and add the missing parts."""
    document = app.openapi()
    _, unseen = models_json_schema(
        [(model, "validation") for model in _UNSEEN_MODELS], ref_template=_REFERENCE
    )
    components = document["components"]
    components["schemas"] = unseen["$defs"] | components["schemas"]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    if app.state.access.token_required:
        for path in document["paths"].keys() - PUBLIC_PATHS:
            for operation in document["paths"][path].values():
                operation["security"] = [{"token": []}]
