"""The routes about the server itself: health, figures and signing in."""

from fastapi import APIRouter, HTTPException, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from ..documents import schemas
from ..documents.requests import SignIn
from . import openapi
from .access import Access
from .bodies import read_small
from .context import PREFIX, TheService

router = APIRouter(tags=["service"])


@router.get("/healthz")
@router.head("/healthz", include_in_schema=False)
async def health() -> schemas.Health:
    """Answer once every worker is warm. It needs no token."""
    return schemas.Health()


@router.get("/metrics", response_class=Response, responses=openapi.text_content("text/plain"))
async def metrics(service: TheService) -> Response:
    """Give figures for Prometheus."""
    return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_LATEST)


@router.get(f"{PREFIX}/service")
async def describe_service(request: Request, service: TheService) -> schemas.ServiceInfo:
    """Tell the version, the mode and the limits. It needs no token."""
    access: Access = request.app.state.access
    return schemas.ServiceInfo(
        version=request.app.version,
        planning_only=service.settings.planning_only,
        token_required=access.token_required,
        signed_in=access.signed_in(request),
        limits=service.settings.limits,
    )


@router.post(
    f"{PREFIX}/session",
    status_code=204,
    responses=openapi.problems(413, 422),
    openapi_extra=openapi.json_body(SignIn),
)
async def sign_in(request: Request, response: Response) -> None:
    """Trade the token for a cookie, which a browser also sends with streams and downloads."""
    access: Access = request.app.state.access
    if not access.accepts((await read_small(request, SignIn)).token.strip()):
        raise HTTPException(401, "token: it is wrong; use the one the server was given or printed")
    secure = request.headers.get("origin", "").startswith("https:")
    response.set_cookie(
        *access.cookie(request), path=PREFIX, httponly=True, samesite="strict", secure=secure
    )


@router.delete(f"{PREFIX}/session", status_code=204)
async def sign_out(request: Request, response: Response) -> None:
    """Make the browser forget the cookie."""
    name, _ = request.app.state.access.cookie(request)
    response.delete_cookie(name, path=PREFIX)
