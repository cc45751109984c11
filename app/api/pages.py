"""The dashboard's files, and the page that shows the API."""

import mimetypes
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

router = APIRouter(include_in_schema=False)

_FILES = StaticFiles(directory=Path(__file__).parent.parent / "dashboard")
_REFERENCE_STYLE = Path(__file__).with_name("reference.css").read_bytes()

# Windows' registry often calls these text/plain, and a browser then refuses them.
mimetypes.add_type("text/javascript", ".js")
mimetypes.add_type("text/css", ".css")
mimetypes.add_type("image/svg+xml", ".svg")


@router.api_route("/", methods=["GET", "HEAD"])
async def front_page(request: Request) -> Response:
    return await _FILES.get_response("index.html", request.scope)


@router.api_route("/dashboard/{path:path}", methods=["GET", "HEAD"])
async def dashboard_file(request: Request, path: str) -> Response:
    return await _FILES.get_response(path, request.scope)


@router.api_route("/docs", methods=["GET", "HEAD"])
async def reference_page(request: Request) -> Response:
    return HTMLResponse(request.app.state.reference)


@router.api_route("/docs.css", methods=["GET", "HEAD"])
async def reference_style() -> Response:
    return Response(_REFERENCE_STYLE, media_type="text/css")
