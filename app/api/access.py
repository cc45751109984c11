"""Who may use the service: the Host, Origin and token checks, and the security headers."""

import hmac
import ipaddress

from fastapi import Request, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..service.settings import AUTHORITY, Settings
from .context import PREFIX
from .problems import problem

PUBLIC_PATHS = {
    "/",
    "/docs",
    "/docs.css",
    "/healthz",
    "/openapi.json",
    f"{PREFIX}/service",
    f"{PREFIX}/session",
}
_SECURITY_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; "
        b"font-src 'self'; connect-src 'self'; worker-src 'self'; base-uri 'none'; "
        b"form-action 'self'; frame-ancestors 'none'",
    ),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-cache"),
]


class Access:
    def __init__(self, settings: Settings, *, loopback: bool) -> None:
        self._token = settings.token
        self._proxies = {host.lower() for host in settings.allowed_hosts}
        self._names = {*map(_name, self._proxies), "localhost", settings.host.lower()}
        self._loopback = loopback
        # Off loopback the server has names that it cannot know. A site that points its own name
        # at it gains nothing, for that site has neither the token nor the cookie.
        self._any_name = not loopback and not self._proxies

    @property
    def token_required(self) -> bool:
        return bool(self._token)

    def refusal(self, request: Request) -> Response | None:
        host, path = request.headers.get("host", ""), request.scope["path"]
        # A load balancer's probe comes under whatever name it likes.
        if not self._knows(_name(host)) and not (path == "/healthz" and self._proxies):
            return problem(
                403,
                f"Host: {host[:100]!r} is not a name of this server; use its address, or start "
                "it with --allow-host NAME",
            )
        for origin in request.headers.getlist("origin"):
            authority = origin.lower().partition("://")[2]
            if authority != host.lower() and authority not in self._proxies:
                return problem(
                    403,
                    f"Origin: {origin[:100]!r} is another site, and only this server's own "
                    "pages may call it from a browser; behind a proxy, set --allow-host NAME",
                )
        if path in PUBLIC_PATHS or path.startswith("/dashboard/") or self.signed_in(request):
            return None
        return problem(
            401,
            "Authorization: the token is missing or wrong; send `Authorization: Bearer TOKEN` "
            "with the one that the server was given or printed",
        )

    def signed_in(self, request: Request) -> bool:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self.accepts(token.strip())
        name, value = self.cookie(request)
        return not self._token or _same(request.cookies.get(name, ""), value)

    def accepts(self, token: str) -> bool:
        return not self._token or _same(token, self._token)

    def cookie(self, request: Request) -> tuple[str, str]:
        """Return the sign-in cookie's name and value. Replicas that share a token agree on it."""
        authority = AUTHORITY.fullmatch(request.headers.get("host", "").lower())
        port = (authority and authority["port"]) or ""  # Browsers share cookies between ports.
        return f"tswap{port}", hmac.digest((self._token or "").encode(), b"session", "sha256").hex()

    def _knows(self, name: str) -> bool:
        if self._any_name or name in self._names:
            return True
        try:
            address = ipaddress.ip_address(name.strip("[]"))
        except ValueError:
            return False
        return address.is_loopback or not self._loopback


class Guard:
    """Applies `Access` before any route, and puts the security headers on every response."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_secured(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_SECURITY_HEADERS]
            await send(message)

        responder = self._access.refusal(Request(scope)) or self._app
        await responder(scope, receive, send_secured)


def _name(authority: str) -> str:
    found = AUTHORITY.fullmatch(authority.lower())
    return found["name"] if found else ""


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
