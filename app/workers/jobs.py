"""The planning routes' work: read the body, solve or judge, write the answer."""

from dataclasses import asdict, dataclass
from typing import get_args

import orjson

from planner import checking, formats, solvers, writing
from planner.errors import InputError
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
    cell_size: float | None = None

    def files(self, sources: list[formats.Source]) -> formats.InstanceFiles:
        return formats.InstanceFiles(sources, cell_size=self.cell_size, limits=self.limits)


def plan(upload: Upload, options: Options, format: PlanFormat, call: Call) -> bytes:
    limits = upload.limits
    instance = upload.files(uploads.sources(upload.content_type, call.body)).instance(upload.agents)
    writing.check_format(instance.graph, format)
    call.send(Kind.ALLOW_SECONDS, options.seconds(limits) + _OVERRUN_SECONDS)
    solved = solvers.solve(
        instance, **asdict(options), limits=limits, progress=call.check_cancelled
    )
    call.send(Kind.ALLOW_SECONDS, _WRITING_SECONDS)
    return solved.to_bytes(format, limits=limits)


def convert(upload: Upload, call: Call) -> bytes:
    """Return the JSON form. An error at a cell brings its map along, so that it can be drawn."""
    files = upload.files(uploads.sources(upload.content_type, call.body))
    try:
        instance = files.empty_instance() if files.is_lone_map else files.instance(upload.agents)
    except InputError as error:
        if error.graph is None or error.cell is None:
            raise
        located = MapInputError(str(error), error.cell)
        located.map_json = orjson.dumps(error.graph.to_json())
        raise located from None
    remarks = {"remarks": instance.remarks} if instance.remarks else {}
    return orjson.dumps(instance.to_json() | remarks)


def check(upload: Upload, following: bool, echo: bool, call: Call) -> bytes:
    """With `echo` the answer also holds the instance and the paths that were judged."""
    sources, source = uploads.sources_and_plan(upload.content_type, call.body, upload.limits)
    files, written = upload.files(sources), formats.read_paths(source, upload.limits)
    instance = files.instance(upload.agents)
    if upload.agents is None:
        instance = checking.as_planned(instance, files, written)
    review = checking.review(instance, written, following=following)
    answer = review.to_json()
    if echo:
        answer |= {"instance": instance.to_json(), "paths": review.plan.paths}
    return orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)


def rehearse() -> None:
    """Reach every kernel once, those of the readers and writers too."""
    solvers.warm_up()
    source = formats.Source("rehearsal", b"{map: ['..'], starts: [[0, 0]], targets: [[1, 0]]}")
    solved = solvers.solve(formats.read_instance([source]))
    for format in get_args(PlanFormat):
        solved.to_bytes(format)
