"""The instances that ship with the product."""

from importlib.resources import files

import orjson
from fastapi import APIRouter, Response

import robots

from ..documents import schemas
from .bodies import json_response
from .context import PREFIX

router = APIRouter(prefix=PREFIX, tags=["library"])

# Read and encoded at start-up, so that no request waits for the disk.
_EXAMPLES = [
    {"name": file.name.removesuffix(".json"), "instance": orjson.Fragment(file.read_bytes())}
    for file in sorted((files("configs") / "examples").iterdir(), key=lambda file: file.name)
    if file.name.endswith(".json")
]


@router.get("/demos", response_model=list[schemas.Demo])
async def list_demos() -> Response:
    """List the demos that `POST /runs` can start by name."""
    return json_response([demo.to_json() for demo in robots.demos().values()])


@router.get("/examples", response_model=list[schemas.Example])
async def list_examples() -> Response:
    """List instances to try the planner on."""
    return json_response(_EXAMPLES)
