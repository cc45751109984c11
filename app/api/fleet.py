"""The routes about the cubes."""

import asyncio

from fastapi import APIRouter, HTTPException, Request, Response

from robots.shows.catalogue import catalogue

from ..documents import schemas, shows
from ..documents.requests import FaultRequest, ServiceRequest
from . import openapi
from .bodies import json_response, read_small
from .context import PREFIX, STRICT_QUERY, TheControl

router = APIRouter(prefix=PREFIX, tags=["fleet"])


@router.get("/fleet", response_model=schemas.Fleet)
async def describe_fleet(control: TheControl) -> Response:
    """Tell where every cube is, and what it holds."""
    return json_response(control.snapshot())


@router.post("/fleet/connect", response_model=schemas.Fleet, responses=openapi.problems(409, 503))
async def connect(control: TheControl) -> Response:
    """Bring the cubes up. Starting a run does this too."""
    await control.fleet.connect()
    return json_response(control.snapshot())


@router.post("/fleet/disconnect", response_model=schemas.Fleet)
async def disconnect(control: TheControl) -> Response:
    """Stop any run, and let the cubes go."""
    await control.fleet.disconnect()
    return json_response(control.snapshot())


@router.post("/fleet/stop", response_model=schemas.Fleet)
async def emergency_stop(control: TheControl) -> Response:
    """Stop every cube at once. It works in every state, whatever the query or the body."""
    await control.emergency_stop("emergency stop")
    return json_response(control.snapshot())


@router.put(
    "/fleet/cubes/{id:path}",
    response_model=schemas.Fleet,
    dependencies=[STRICT_QUERY],
    responses=openapi.problems(404, 409, 413, 422),
    openapi_extra=openapi.json_body(ServiceRequest),
)
async def set_service(id: str, request: Request, control: TheControl) -> Response:
    """Take a cube out of service, or put it back. It stays an obstacle until it is `removed`."""
    asked = await read_small(request, ServiceRequest)
    if all(cube.id != id for cube in control.fleet.snapshot().cubes):
        raise HTTPException(404, f"cube {id[:40]!r}: there is none; GET {PREFIX}/fleet lists them")
    await control.fleet.set_service(id, in_service=asked.in_service, removed=asked.removed)
    return json_response(control.snapshot())


@router.get("/shapes", response_model=list[shows.Shape])
async def list_shapes(control: TheControl) -> Response:
    """List the named formations, each fitted to the cubes and the floor as they are now."""
    return json_response(await asyncio.to_thread(catalogue, control.fleet.snapshot()))


@router.post(
    "/sim/faults",
    response_model=schemas.Fleet,
    dependencies=[STRICT_QUERY],
    responses=openapi.problems(409, 413, 422),
    openapi_extra=openapi.json_body(FaultRequest),
)
async def inject_fault(request: Request, control: TheControl) -> Response:
    """Give a simulated cube a fault. A second fault of the same kind replaces the first."""
    asked = await read_small(request, FaultRequest)
    control.fleet.inject(asked.cube, asked.fault, asked.seconds)
    return json_response(control.snapshot())
