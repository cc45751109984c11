"""A small HTTP client that keeps its connection, and spends little time of its own."""

import http.client
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, Self

import orjson

from .process import Server

Figures = dict[str, float]

FINAL_STATES = ("finished", "stopped", "failed")


class Reply(NamedTuple):
    status: int
    body: bytes


class Client:
    def __init__(self, server: Server) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def send(self, method: str, path: str, body: bytes | None = None) -> Reply:
        self.connection.request(method, f"/api/v1{path}", body)
        response = self.connection.getresponse()
        return Reply(response.status, response.read())

    def json(self, method: str, path: str, document: object = None) -> Any:
        reply = self.send(method, path, None if document is None else orjson.dumps(document))
        if reply.status >= 400:
            raise RuntimeError(f"{method} {path}: {reply.status} {reply.body.decode()}")
        return orjson.loads(reply.body)

    def follow(self, run: Any, deadline: float) -> Any:
        """Return a run once it is over, or as it stands at `deadline`."""
        while run["state"] not in FINAL_STATES and time.monotonic() < deadline:
            time.sleep(0.1)
            run = self.json("GET", f"/runs/{run['id']}")
        return run


@contextmanager
def watching(server: Server) -> Iterator[None]:
    """Read the event stream meanwhile, as an open dashboard does."""
    done = threading.Event()

    def watch() -> None:
        with Client(server) as client, suppress(ConnectionError):
            client.connection.request("GET", "/api/v1/events")
            stream = client.connection.getresponse()
            while not done.is_set() and stream.read1():
                pass

    with ThreadPoolExecutor(1) as thread:
        watcher = thread.submit(watch)
        try:
            yield
        finally:
            done.set()
        watcher.result()


def random_body(side: int, agents: int, seed: int = 0) -> bytes:
    """Return an instance as JSON, on a map that is one fifth walls."""
    from planner import random_instance

    from ..maps import random_map

    return orjson.dumps(random_instance(random_map(side, 0.2, seed), agents, seed).to_json())
