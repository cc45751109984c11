"""The stream of server-sent events."""

from collections.abc import AsyncIterator

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse
from starlette.background import BackgroundTask

from . import openapi
from .context import PREFIX, TheControl

router = APIRouter(prefix=PREFIX, tags=["fleet"])

_MEDIA_TYPE = "text/event-stream"


@router.get("/events", response_class=Response, responses=openapi.text_content(_MEDIA_TYPE))
async def stream_events(control: TheControl) -> Response:
    """Send a snapshot and then changes, one JSON object a message, told apart by `event`."""
    batches = control.feed.batches()

    async def messages() -> AsyncIterator[bytes]:
        opening = b"retry: 1000\n"
        async for batch in batches:
            yield opening + b"data: " + b"\n\ndata: ".join(batch) + b"\n\n"
            opening = b""

    async def leave() -> None:
        await batches.aclose()

    return StreamingResponse(
        messages(),
        media_type=_MEDIA_TYPE,
        headers={"X-Accel-Buffering": "no"},  # Or nginx would hold events back.
        background=BackgroundTask(leave),
    )
