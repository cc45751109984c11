"""The routes that plan. A worker does all but check the options."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from planner.options import (
    DEFAULT_SUBOPTIMALITY,
    DEFAULT_TIME_LIMIT,
    MAX_SUBOPTIMALITY,
    Assignment,
    Options,
    PlanFormat,
    Routes,
)
from planner.writing import MEDIA_TYPES

from ..documents import schemas
from ..service.lifecycle import Service
from ..workers import jobs
from . import openapi
from .bodies import chunks_response, run_on_body
from .context import PREFIX, STRICT_QUERY, TheService

router = APIRouter(
    prefix=PREFIX,
    tags=["planning"],
    dependencies=[STRICT_QUERY],
    responses=openapi.problems(*openapi.WORKER_STATUSES),
)

Agents = Annotated[int | None, Query(ge=1, description="Use only the first so many agents.")]
CellSize = Annotated[
    float | None, Query(gt=0, description="The cell to plan at on a ROS map, in metres.")
]
Following = Annotated[
    bool,
    Query(description="Whether an agent may enter a cell in the timestep in which another leaves."),
]
FewMoves = Annotated[
    bool, Query(description="Among plans of the least makespan, find one with few moves.")
]
Echo = Annotated[bool, Query(description="Also return the `instance` and the `paths` as read.")]
TimeLimit = Annotated[
    float | None, Query(gt=0, description=f"Seconds to solve; {DEFAULT_TIME_LIMIT:g} by default.")
]
Format = Annotated[PlanFormat, Query(description="How the plan is written.")]
Suboptimality = Annotated[
    float,
    Query(ge=1, le=MAX_SUBOPTIMALITY, description="The sum of costs over the least, at most."),
]

_PLAN_ROUTE: dict[str, Any] = {
    "response_model": schemas.Plan,
    "responses": openapi.text_content(*sorted({*MEDIA_TYPES.values()} - {MEDIA_TYPES["json"]})),
    "openapi_extra": openapi.instance_body(),
}


@router.post("/plan/tswap", **_PLAN_ROUTE)
async def plan_with_tswap(
    request: Request,
    service: TheService,
    agents: Agents = None,
    cell_size: CellSize = None,
    time_limit: TimeLimit = None,
    format: Format = "json",
    assignment: Assignment = "bottleneck",
    routes: Routes = "spread",
    following: Following = True,
) -> Response:
    """Plan with TSWAP: the quickest, and near the least makespan."""
    options = Options(
        solver="tswap",
        time_limit=time_limit,
        assignment=assignment,
        routes=routes,
        following=following,
    )
    return await _plan(
        request, service, options, _upload(request, service, agents, cell_size), format
    )


@router.post("/plan/flow", **_PLAN_ROUTE)
async def plan_with_flow(
    request: Request,
    service: TheService,
    agents: Agents = None,
    cell_size: CellSize = None,
    time_limit: TimeLimit = None,
    format: Format = "json",
    minimize_moves: FewMoves = False,
) -> Response:
    """Find the least makespan. Out of time, return the best plan so far with `optimal: false`."""
    options = Options(solver="flow", time_limit=time_limit, minimize_moves=minimize_moves)
    return await _plan(
        request, service, options, _upload(request, service, agents, cell_size), format
    )


@router.post("/plan/ecbs-ta", **_PLAN_ROUTE)
async def plan_with_ecbs_ta(
    request: Request,
    service: TheService,
    agents: Agents = None,
    cell_size: CellSize = None,
    time_limit: TimeLimit = None,
    format: Format = "json",
    suboptimality: Suboptimality = DEFAULT_SUBOPTIMALITY,
) -> Response:
    """Find a sum of costs within a factor of the least."""
    options = Options(solver="ecbs-ta", time_limit=time_limit, suboptimality=suboptimality)
    return await _plan(
        request, service, options, _upload(request, service, agents, cell_size), format
    )


@router.post(
    "/instance", response_model=schemas.InstanceDocument, openapi_extra=openapi.instance_body()
)
async def read_instance(
    request: Request, service: TheService, agents: Agents = None, cell_size: CellSize = None
) -> Response:
    """Check an instance in any format, and return it as JSON. A lone map has no agents."""
    job = partial(jobs.convert, _upload(request, service, agents, cell_size))
    answer = await run_on_body(request, service.planners, job)
    return chunks_response(answer.body, MEDIA_TYPES["json"])


@router.post("/check", response_model=schemas.Verdict, openapi_extra=openapi.check_body())
async def check_plan(
    request: Request,
    service: TheService,
    agents: Agents = None,
    cell_size: CellSize = None,
    following: Following = True,
    echo: Echo = False,
) -> Response:
    """Judge any solver's plan, and measure it. An invalid plan is answered with 200 too."""
    job = partial(jobs.check, _upload(request, service, agents, cell_size), following, echo)
    answer = await run_on_body(request, service.planners, job)
    return chunks_response(answer.body, MEDIA_TYPES["json"])


async def _plan(
    request: Request, service: Service, options: Options, upload: jobs.Upload, format: PlanFormat
) -> Response:
    job = partial(jobs.plan, upload, options, format)
    seconds = options.seconds(service.settings.limits)
    answer = await run_on_body(request, service.planners, job, seconds)
    return chunks_response(answer.body, MEDIA_TYPES[format])


def _upload(
    request: Request, service: Service, agents: int | None, cell_size: float | None
) -> jobs.Upload:
    content_type = request.headers.get("content-type", "")
    return jobs.Upload(content_type, agents, service.settings.limits, cell_size)
