"""Moves bodies between the client and a worker in pieces, so that no large copy stalls a cube."""

import asyncio
from collections.abc import AsyncIterable, AsyncIterator
from typing import TypeVar

import orjson
from fastapi import HTTPException, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ValidationError
from starlette.requests import ClientDisconnect

from planner.errors import InputError, LimitError
from planner.options import DEFAULT_TIME_LIMIT

from ..documents.requests import explain
from ..workers.child import Job
from ..workers.pool import WorkerPool
from ..workers.process import Answer
from ..workers.wire import Chunks

Model = TypeVar("Model", bound=BaseModel)

_SMALL_BODY_BYTES = 4096
_SILENT_UPLOAD_SECONDS = 30
_READING_SECONDS = 5.0
_READING_SECONDS_A_MEBIBYTE = 4.0


async def run_on_body(
    request: Request, pool: WorkerPool, job: Job, seconds: float = DEFAULT_TIME_LIMIT
) -> Answer:
    """Give the body to a job, which has `seconds` beyond reading it. A hang-up cancels it."""
    limit = request.app.state.service.settings.limits.max_bytes
    with pool.place():
        body = await _read(request, limit, "a request (max_bytes)")
        seconds += _READING_SECONDS + _READING_SECONDS_A_MEBIBYTE * sum(map(len, body)) / 2**20
        working = asyncio.create_task(pool.run(job, body, seconds))
        hanging_up = asyncio.ensure_future(request.receive())  # All that is left to receive.
        try:
            await asyncio.wait([working, hanging_up], return_when=asyncio.FIRST_COMPLETED)
            if not working.done():
                raise ClientDisconnect
            return working.result()
        finally:
            hanging_up.cancel()
            working.cancel()
            del working  # Or an error's traceback would form a cycle that keeps the body.


async def read_small(request: Request, model: type[Model]) -> Model:
    """Parse a body of a few fields on the spot."""
    body = await _read(request, _SMALL_BODY_BYTES, "for this route")
    try:
        return model.model_validate_json(b"".join(body))
    except ValidationError as error:
        raise InputError(explain(error.errors(), model)) from None


def json_response(document: object, status: int = 200) -> Response:
    return Response(orjson.dumps(document), status, media_type="application/json")


def chunks_response(body: Chunks, media_type: str) -> Response:
    if len(body) <= 1:
        return Response(b"".join(body), media_type=media_type)

    async def pieces() -> AsyncIterator[bytes]:
        body.reverse()
        while body:
            yield body.pop()

    size = {"Content-Length": str(sum(map(len, body)))}
    return StreamingResponse(taking_turns(pieces()), headers=size, media_type=media_type)


async def taking_turns(pieces: AsyncIterable[bytes]) -> AsyncIterator[bytes]:
    """Let the cubes run between pieces: sending to a quick client never waits by itself."""
    async for piece in pieces:
        yield piece
        await asyncio.sleep(0)


async def _read(request: Request, limit: int, limit_name: str) -> Chunks:
    def check(size: int) -> None:
        if size > limit:
            raise LimitError(f"body: it is past the limit of {limit:,} bytes {limit_name}")

    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise HTTPException(415, "Content-Encoding: send the body uncompressed")
    check(int(request.headers.get("content-length", 0)))
    body, size, loop = [], 0, asyncio.get_running_loop()
    try:
        async with asyncio.timeout(_SILENT_UPLOAD_SECONDS) as silence:
            async for chunk in request.stream():
                size += len(chunk)
                check(size)
                body.append(chunk)
                silence.reschedule(loop.time() + _SILENT_UPLOAD_SECONDS)
    except TimeoutError:
        detail = f"body: nothing came for {_SILENT_UPLOAD_SECONDS} s; send the request again"
        raise HTTPException(408, detail, {"Connection": "close"}) from None
    return body
