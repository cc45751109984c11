"""Real servers, each in a process of its own."""

from contextlib import ExitStack

import pytest

from app.bench.service.process import Server
from tests.app.support import client_of


@pytest.fixture(scope="session")
def server():
    with Server("--workers", 1) as shared:
        yield shared


@pytest.fixture
def api(server):
    with client_of(server) as client:
        yield client
        client.post("/fleet/disconnect")


@pytest.fixture
def start_server():
    """Start servers that end with the test. Each has one worker, unless a flag says more."""
    with ExitStack() as servers:

        def start(*flags, env=None, **details):
            env = {"TSWAP_WORKERS": "1", **(env or {})}
            return servers.enter_context(Server(*flags, env=env, **details))

        yield start
