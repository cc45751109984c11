"""The instances that ship with the product."""

import orjson
from fastapi import APIRouter, Response

import robots
from robots.bundled import example_files

from ..documents import schemas
from .bodies import json_response
from .context import PREFIX, TheService

router = APIRouter(prefix=PREFIX, tags=["library"])

# Read and encoded at start-up, so that no request waits for the disk.
_EXAMPLES = [
    {"name": name, "instance": orjson.Fragment(file.read_bytes())}
    for name, file in example_files().items()
]


@router.get("/demos", response_model=list[schemas.Demo])
async def list_demos(service: TheService) -> Response:
    """List the demos that `POST /runs` can start by name, for the server's kind of robot."""
    kind = service.control.fleet.snapshot().kind if service.control else "cubes"
    return json_response([demo.to_json() for demo in robots.demos(kind).values()])


@router.get("/examples", response_model=list[schemas.Example])
async def list_examples() -> Response:
    """List instances to try the planner on."""
    return json_response(_EXAMPLES)
