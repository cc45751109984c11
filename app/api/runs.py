"""The routes that start, steer and recall runs."""

import pickle
from functools import partial
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import StreamingResponse

import robots
from planner.errors import InputError
from planner.limits import Limits
from robots.errors import StateError
from robots.shows.document import Show

from ..documents import schemas
from ..documents.requests import RunRequest, TargetsRequest
from ..service.control import Control
from ..workers import run_jobs
from . import openapi, saved
from .bodies import json_response, run_on_body, taking_turns
from .context import PREFIX, STRICT_QUERY, TheControl, TheService

router = APIRouter(prefix=f"{PREFIX}/runs", tags=["runs"])

_TRACE_TYPE = "application/x-ndjson"
_ONE_RUN = openapi.problems(404, 422, 507)
_STEERING: dict[str, Any] = {
    "response_model": schemas.Run,
    "responses": _ONE_RUN | openapi.problems(409),
}


@router.post(
    "",
    status_code=201,
    response_model=schemas.Run,
    dependencies=[STRICT_QUERY],
    responses=openapi.problems(409, 507, *openapi.WORKER_STATUSES),
    openapi_extra=openapi.json_body(RunRequest),
)
async def start_run(request: Request, service: TheService, control: TheControl) -> Response:
    """Start a demo or an instance, or else a formation or a show from where the cubes stand."""
    job = partial(run_jobs.read_order, service.settings.limits)
    with control.unless_stopped():
        task, policy = (await run_on_body(request, control.reader, job)).value
        if isinstance(task, run_jobs.ShowName):
            task = await _saved_show(control, task.name, service.settings.limits)
    if (present := control.fleet.run) and not present.over:
        raise StateError(f"run {present.id} is under way; stop it, or wait until it is over")
    if isinstance(task, Show):
        run = await control.fleet.start(task, policy=policy)
    elif isinstance(task, list):
        run = await control.fleet.start_formation(task, policy=policy)
    else:
        task = robots.demo(task) if isinstance(task, str) else pickle.loads(task)
        run = await control.fleet.start(task, policy=policy)
    response = json_response(control.describe(run), 201)
    response.headers["Location"] = f"{router.prefix}/{run.id}"
    return response


@router.get(
    "",
    response_model=list[schemas.Run],
    dependencies=[STRICT_QUERY],
    responses=openapi.problems(422, 507),
)
async def list_runs(
    control: TheControl,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> Response:
    """List runs, the newest first."""
    runs = await control.history.newest_runs(limit, offset)
    return json_response([orjson.Fragment(run) for run in runs])


@router.get("/{id}", response_model=schemas.Run, responses=_ONE_RUN)
async def describe_run(id: str, control: TheControl) -> Response:
    """Tell a run's state and metrics."""
    if run := control.under_way(id):
        return json_response(control.describe(run))
    return json_response(orjson.Fragment(await _recorded(control, id)))


@router.delete("/{id}", status_code=204, responses=_STEERING["responses"])
async def delete_run(id: str, control: TheControl) -> None:
    """Delete a run that is over, with its trace."""
    if control.under_way(id):
        raise StateError(f"run {id} is under way; stop it first")
    await _recorded(control, id)
    await control.history.delete(id)


@router.get(
    "/{id}/trace", response_class=Response, responses=_ONE_RUN | openapi.text_content(_TRACE_TYPE)
)
async def download_trace(id: str, control: TheControl) -> Response:
    """Give a run's events so far, as JSON Lines."""
    await _recorded(control, id)
    return StreamingResponse(
        taking_turns(control.history.trace(id)),
        media_type=_TRACE_TYPE,
        headers={"Content-Disposition": f'attachment; filename="run-{id}.jsonl"'},
    )


@router.post("/{id}/pause", **_STEERING)
async def pause_run(id: str, control: TheControl) -> Response:
    """Halt the cubes, and keep the run."""
    await _require_under_way(control, id)
    return json_response(control.describe(await control.fleet.pause()))


@router.post("/{id}/resume", **_STEERING)
async def resume_run(id: str, control: TheControl) -> Response:
    """Go on after a pause."""
    await _require_under_way(control, id)
    return json_response(control.describe(await control.fleet.resume()))


@router.post("/{id}/stop", **_STEERING)
async def stop_run(id: str, control: TheControl) -> Response:
    """End the run."""
    await _require_under_way(control, id)
    return json_response(control.describe(await control.fleet.stop()))


@router.put(
    "/{id}/targets",
    response_model=schemas.Run,
    dependencies=[STRICT_QUERY],
    responses=_STEERING["responses"] | openapi.problems(*openapi.WORKER_STATUSES),
    openapi_extra=openapi.json_body(TargetsRequest),
)
async def change_targets(
    id: str, request: Request, service: TheService, control: TheControl
) -> Response:
    """Give moving cubes new targets."""
    await _require_under_way(control, id)
    job = partial(run_jobs.read_targets, service.settings.limits)
    targets = (await run_on_body(request, control.reader, job)).value
    await _require_under_way(control, id)  # It may have ended meanwhile.
    return json_response(control.describe(await control.fleet.retarget(targets)))


async def _saved_show(control: Control, name: str, limits: Limits) -> Show:
    name = await saved.proper_name(name)
    if not (document := await saved.SHOWS.find(control, name)):
        raise InputError(saved.SHOWS.missing(name))
    job = partial(run_jobs.read_saved_show, name, limits)
    show: Show = (await control.reader.run(job, [document], limits.max_seconds)).value
    return show


async def _recorded(control: Control, run_id: str) -> str:
    if run := await control.history.run(run_id):
        return run
    raise HTTPException(404, f"run {run_id[:40]!r}: there is none; GET {router.prefix} lists them")


async def _require_under_way(control: Control, run_id: str) -> None:
    if not control.under_way(run_id):
        state = orjson.loads(await _recorded(control, run_id))["state"]
        raise StateError(f"run {run_id} is over ({state}); start a new one")
