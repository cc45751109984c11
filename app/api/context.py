"""What a route can ask for."""

from collections import Counter
from difflib import get_close_matches
from typing import Annotated

from fastapi import Depends, Request

from planner.errors import InputError

from ..service.control import Control
from ..service.lifecycle import Service

PREFIX = "/api/v1"


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _control(service: TheService) -> Control:
    assert service.control, "these routes exist only with a fleet"
    return service.control


TheControl = Annotated[Control, Depends(_control)]


async def _refuse_stray_options(request: Request) -> None:
    known = [option.alias for option in request.scope["route"].dependant.query_params]
    for name, times in Counter(name for name, _ in request.query_params.multi_items()).items():
        if name not in known:
            close = get_close_matches(name[:40].lower(), known, n=1)
            remedy = f"this route takes {', '.join(known) or 'none'}"
            if close:
                remedy = f"did you mean {close[0]}?"
            raise InputError(f"query: unknown option {name[:40]!r}; {remedy}")
        if times > 1:
            raise InputError(f"query: {name} is given {times} times; give it once")
        if not request.query_params[name]:
            raise InputError(f"query: {name} is empty; give it a value, or leave it out")


STRICT_QUERY = Depends(_refuse_stray_options)
"""Refuses an option that is unknown, repeated or empty, which FastAPI would pass over."""
