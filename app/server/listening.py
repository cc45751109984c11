"""The server's socket."""

import errno
import ipaddress
import socket
import sys

from ..service.errors import StartupError


def bind(host: str, port: int) -> socket.socket:
    """Claim the port before the slow part of a start. Connections are refused until `listen`."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise StartupError(f"--host: {host!r} is no known address; try 127.0.0.1") from None
    family, kind, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    listener = None
    try:
        # Unless the protocol is named, asyncio leaves Nagle's delay of 40 ms switched on.
        listener = socket.socket(family, kind, socket.IPPROTO_TCP)
        if sys.platform != "win32":  # There it would let two servers share a port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, True)
        listener.bind(address)
    except OSError as error:
        if listener:
            listener.close()
        raise _refusal(error, host, port) from None
    return listener


def listen(listener: socket.socket) -> None:
    try:
        listener.listen()
    except OSError as error:
        raise _refusal(error, *listener.getsockname()[:2]) from None


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url(listener: socket.socket) -> str:
    """Return an address that a browser on this machine can open."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _refusal(error: OSError, host: str, port: int) -> StartupError:
    if error.errno == errno.EADDRINUSE:
        return StartupError(
            f"port {port} is already in use; stop the program that has it, or choose another "
            "with --port"
        )
    return StartupError(
        f"cannot listen on {host} port {port}: {error.strerror}; check --host and --port"
    )
