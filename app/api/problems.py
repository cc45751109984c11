"""The one place where an error becomes a response: an RFC 9457 problem document."""

import json
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from planner.errors import InputError, LimitError, OutOfTimeError
from robots.errors import BluetoothError, StateError

from ..documents.requests import explain
from ..service.errors import (
    HistoryError,
    MapInputError,
    QueueFullError,
    ShuttingDownError,
    WorkerLostError,
)

MEDIA_TYPE = "application/problem+json"

_STATUSES: dict[type[Exception], int] = {
    StateError: 409,
    LimitError: 413,
    InputError: 422,
    QueueFullError: 429,
    WorkerLostError: 500,
    BluetoothError: 503,
    ShuttingDownError: 503,
    OutOfTimeError: 504,
    HistoryError: 507,
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}
_CLIENT_HUNG_UP = 499
_MAX_TEXT = 2000


def problem(
    status: int,
    detail: str,
    *,
    cause: Exception | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    document: dict[str, object] = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail[:_MAX_TEXT],
    }
    if isinstance(cause, InputError) and cause.cell is not None and len(cause.cell) <= _MAX_TEXT:
        document["cell"] = cause.cell
    body = json.dumps(document).encode()
    if isinstance(cause, MapInputError):  # A worker has encoded the map: join the two objects.
        body = body[:-1] + b", " + cause.map_json[1:]
    return Response(body, status, {**_HEADERS.get(status, {}), **(headers or {})}, MEDIA_TYPE)


def install(app: FastAPI) -> None:
    for kind in (*_STATUSES, HTTPException, RequestValidationError, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _respond)


async def _respond(request: Request, error: Exception) -> Response:
    match error:
        case ClientDisconnect():
            return Response(status_code=_CLIENT_HUNG_UP)  # Only the log sees it.
        case RequestValidationError():
            return problem(422, explain(error.errors()))
        case HTTPException():
            return problem(error.status_code, _http_detail(request, error), headers=error.headers)
    for kind in type(error).__mro__:
        if kind in _STATUSES:
            return problem(_STATUSES[kind], str(error), cause=error)
    return problem(500, "the server failed on this request; its log has the cause")


def _http_detail(request: Request, error: HTTPException) -> str:
    if error.detail != HTTPStatus(error.status_code).phrase:
        return error.detail
    route = f"{request.method} {request.scope['path'][:100]}"
    if request.app.state.service.control is None:
        return f"{route}: no such route on this planning-only server; /openapi.json lists them"
    return f"{route}: no such route; /openapi.json lists them"
