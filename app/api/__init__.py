"""The HTTP interface."""

import asyncio
from importlib.metadata import version

from fastapi import FastAPI
from starlette.types import ASGIApp, Message

from ..service.lifecycle import Service
from . import (
    events,
    fleet,
    library,
    openapi,
    pages,
    planning,
    problems,
    reference,
    runs,
    saved,
    status,
)
from .access import Access, Guard
from .context import PREFIX
from .observing import Observer


async def create_app(service: Service, *, loopback: bool) -> ASGIApp:
    app = FastAPI(
        title="tswap-fleet",
        version=version("tswap-fleet"),
        summary="Plans for interchangeable robots, and drives toio cubes to their targets.",
        docs_url=None,  # Both of FastAPI's pages load their scripts from the internet.
        redoc_url=None,
        redirect_slashes=False,
        responses=openapi.problems(401, 403),
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.access = access = Access(service.settings, loopback=loopback)
    modules = [
        planning,
        library,
        status,
        pages,
        *([fleet, runs, saved, events] if service.control else []),
    ]
    for module in modules:
        app.include_router(module.router)
    problems.install(app)
    openapi.complete(app)
    app.state.reference = reference.render(app.openapi()).encode()
    for path in ("/", f"{PREFIX}/examples", "/nowhere"):
        await _rehearse(app, path)
    return Observer(Guard(app, access), service.metrics)


async def _rehearse(app: ASGIApp, path: str) -> None:
    """FastAPI leaves imports and caches to its first requests, which would stall moving cubes."""

    async def ignore(_: Message) -> None:
        pass

    scope = {"type": "http", "method": "GET", "path": path, "query_string": b"", "headers": []}
    await app(scope, asyncio.Queue[Message]().get, ignore)
