"""The planning routes' work: read the body, solve, write the answer."""

from dataclasses import asdict, dataclass
from typing import get_args

import orjson

from planner import formats, solvers
from planner.errors import InputError
from planner.formats import movingai
from planner.formats.detect import Kind as FileKind
from planner.formats.detect import kind_of_lines
from planner.formats.text import decode
from planner.limits import Limits
from planner.options import Options, PlanFormat

from ..service.errors import MapInputError
from . import uploads
from .child import Call
from .wire import Kind

_OVERRUN_SECONDS = 10.0
_WRITING_SECONDS = 120.0


@dataclass(frozen=True)
class Upload:
    """What is needed to read a request's body."""

    content_type: str
    agents: int | None
    limits: Limits


def plan(upload: Upload, options: Options, format: PlanFormat, call: Call) -> bytes:
    limits = upload.limits
    sources = uploads.sources(upload.content_type, call.body)
    instance = formats.read_instance(sources, agents=upload.agents, limits=limits)
    formats.check_format(instance, format)
    call.send(Kind.ALLOW_SECONDS, options.seconds(limits) + _OVERRUN_SECONDS)
    solved = solvers.solve(
        instance, **asdict(options), limits=limits, progress=call.check_cancelled
    )
    call.send(Kind.ALLOW_SECONDS, _WRITING_SECONDS)
    return formats.write_plan(solved, format, sources=sources, limits=limits)


def convert(upload: Upload, call: Call) -> bytes:
    """Return the JSON form. An error at a cell brings its map along, so that it can be drawn."""
    sources = uploads.sources(upload.content_type, call.body)
    text = decode(sources[0], upload.limits.max_bytes)
    if len(sources) == 1 and kind_of_lines(text) is FileKind.MAP:
        grid = movingai.read_map(text, upload.limits)
        return orjson.dumps({**grid.to_json(), "starts": [], "targets": []})
    try:
        instance = formats.read_instance(sources, agents=upload.agents, limits=upload.limits)
    except InputError as error:
        if error.graph is None or error.cell is None:
            raise
        located = MapInputError(str(error), error.cell)
        located.map_json = orjson.dumps(error.graph.to_json())
        raise located from None
    return orjson.dumps(instance.to_json())


def rehearse() -> None:
    """Reach every kernel once, those of the readers and writers too."""
    solvers.warm_up()
    source = formats.Source("rehearsal", b"{map: ['..'], starts: [[0, 0]], targets: [[1, 0]]}")
    solved = solvers.solve(formats.read_instance([source]))
    for format in get_args(PlanFormat):
        formats.write_plan(solved, format)
