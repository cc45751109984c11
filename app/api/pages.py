"""The dashboard's files."""

import mimetypes
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.staticfiles import StaticFiles

router = APIRouter(include_in_schema=False)

_FILES = StaticFiles(directory=Path(__file__).parent.parent / "dashboard")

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
