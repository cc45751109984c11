"""The routes that keep users' floors and shows under their names."""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Depends, HTTPException, Request, Response
from pydantic import BaseModel

from planner.errors import InputError
from planner.limits import Limits
from robots.errors import StateError
from robots.shows.document import bundled_shows

from ..documents import shows as schemas
from ..history.shelves import Shelf
from ..service.control import Control
from ..workers import saved_jobs
from ..workers.child import Call
from . import openapi
from .bodies import json_response, run_on_body
from .context import PREFIX, STRICT_QUERY, TheControl, TheService

router = APIRouter(prefix=PREFIX, tags=["saved"], dependencies=[STRICT_QUERY])

_LONGEST_NAME = 80


@dataclass(frozen=True)
class Kind:
    """A bundled document is found unless one is saved under its name."""

    noun: str
    shelf: Shelf
    schema: type[BaseModel]
    check: Callable[[Limits, Call], bytes]
    bundled: Mapping[str, bytes]

    async def find(self, control: Control, name: str) -> bytes | None:
        saved = await control.history.shelves(lambda shelves: shelves.get(self.shelf, name))
        return saved or self.bundled.get(name)

    def missing(self, name: str) -> str:
        return f"{self.noun} {name!r}: there is none; GET {PREFIX}/{self.shelf} lists them"


_BUNDLED_SHOWS = {name: orjson.dumps(show.to_json()) for name, show in bundled_shows().items()}
SHOWS = Kind("show", "shows", schemas.Show, saved_jobs.check_show, _BUNDLED_SHOWS)
FLOORS = Kind("floor", "floors", schemas.Floor, saved_jobs.check_floor, {})


async def proper_name(name: str) -> str:
    """Return a name in one spelling, however a keyboard composed its accents."""
    name = unicodedata.normalize("NFC", name).strip()
    controls = any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name)
    # Clients take . and .. out of an address, so those could never be opened again.
    if controls or name in ("", ".", "..") or len(name) > _LONGEST_NAME:
        raise InputError(
            f"name: {name!r:.100} will not do; give 1 to {_LONGEST_NAME} characters, "
            "other than . and .., and no control character"
        )
    return name


_Name = Annotated[str, Depends(proper_name)]


def _entry(name: str, saved_at: str | None) -> dict[str, Any]:
    return {"name": name, "bundled": saved_at is None, "saved_at": saved_at}


def _add_routes(kind: Kind) -> None:
    every, one = f"/{kind.shelf}", f"/{kind.shelf}/{{name:path}}"

    @router.get(
        every,
        name=f"list_{kind.shelf}",
        response_model=list[schemas.Saved],
        responses=openapi.problems(422, 507),
    )
    async def list_all(control: TheControl) -> Response:
        """List them by name."""
        saved = await control.history.shelves(lambda shelves: shelves.contents(kind.shelf))
        dates = dict.fromkeys(kind.bundled) | dict(saved)
        return json_response([_entry(name, dates[name]) for name in sorted(dates, key=str.lower)])

    @router.get(
        one,
        name=f"open_{kind.noun}",
        response_model=kind.schema,
        responses=openapi.problems(404, 422, 507),
    )
    async def open_one(name: _Name, control: TheControl) -> Response:
        """Give one as it was saved, in JSON."""
        if not (document := await kind.find(control, name)):
            raise HTTPException(404, kind.missing(name))
        return Response(document, media_type="application/json")

    @router.put(
        one,
        name=f"save_{kind.noun}",
        response_model=schemas.Saved,
        responses={201: {"model": schemas.Saved}} | openapi.problems(507, *openapi.WORKER_STATUSES),
        openapi_extra=openapi.json_body(kind.schema),
    )
    async def save(
        name: _Name, request: Request, service: TheService, control: TheControl
    ) -> Response:
        """Save one from JSON or YAML, in place of any other of that name."""
        job = partial(kind.check, service.settings.limits)
        body = (await run_on_body(request, control.reader, job)).body
        saved, replaced = await control.history.shelves(
            lambda shelves: shelves.put(kind.shelf, name, b"".join(body))
        )
        return json_response(_entry(*saved), 200 if replaced else 201)

    @router.delete(
        one,
        name=f"delete_{kind.noun}",
        status_code=204,
        responses=openapi.problems(404, 409, 422, 507),
    )
    async def delete(name: _Name, control: TheControl) -> None:
        """Delete one that was saved."""
        if await control.history.shelves(lambda shelves: shelves.delete(kind.shelf, name)):
            return
        if name in kind.bundled:
            raise StateError(f"{kind.noun} {name!r} ships with the product, and cannot be deleted")
        raise HTTPException(404, kind.missing(name))


_add_routes(SHOWS)
_add_routes(FLOORS)
