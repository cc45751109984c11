"""One log line and one count for each request."""

import logging
import time
from http import HTTPMethod
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..service.metrics import Metrics

log = logging.getLogger(__name__)


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = time.perf_counter()

        async def send_observed(message: Message) -> None:
            await send(message)
            if message["type"] == "http.response.start":
                self._note(scope, message["status"], time.perf_counter() - began)

        await self._app(scope, receive, send_observed)

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels come from fixed sets, so that no client can make the figures grow.
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "OTHER"
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.requests.labels(method, route, status).inc()
        self._metrics.request_seconds.labels(route).observe(seconds)
        # Pages and probes would drown the rest. The query stays out, as it may hold a secret.
        routine = method in ("GET", "HEAD") and status < 400
        level = logging.DEBUG if routine else logging.WARNING if status >= 500 else logging.INFO
        client = scope["client"][0] if scope.get("client") else "-"
        path = scope["path"].replace("\n", quote("\n"))
        log.log(level, "%s %s %s %d %.0f ms", client, method, path, status, seconds * 1000)
