"""One or two files of any format become an instance. Nothing here opens a path."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.errors import InputError
from planner.formats import kei18, movingai, multi_robot, native, toio
from planner.formats.bounds import Bounds
from planner.formats.detect import Kind, kind_of_data, kind_of_lines
from planner.formats.document import Document, parse_document, show
from planner.formats.listing import Wanted
from planner.formats.text import Source, Text, decode
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits

_WHOLE = {Kind.NATIVE: native.read_instance, Kind.MULTI_ROBOT: multi_robot.read_instance}
_PARTNERS = {
    Kind.MAP: "a scenario",
    Kind.SCENARIO: "its map",
    Kind.KEI18: "its map",
    Kind.TOIO_GRAPH: "a problem file",
    Kind.TOIO_PROBLEM: "its graph file",
}
_FORMATS = (
    "a MovingAI map or scenario, a Kei18/tswap instance, libMultiRobotPlanning or toio YAML, "
    "or JSON or YAML with map (or graph), starts and targets"
)


@dataclass(frozen=True)
class _File:
    kind: Kind
    text: Text
    document: Document


def read_instance(
    sources: Sequence[Source], *, agents: int | None = None, limits: Limits = DEFAULT_LIMITS
) -> Instance:
    """Read a whole instance from one file, or its two halves in either order."""
    wanted = Wanted(agents, limits)
    if len(sources) not in (1, 2):
        raise InputError(
            f"{len(sources)} files were given; give one instance, or a map and a scenario"
        )
    files = [_recognise(source, limits) for source in sources]
    if len(files) == 1:
        return _from_one(files[0], wanted)
    return _from_two(files[0], files[1], wanted)


def instance_from_json(
    document: object, *, agents: int | None = None, limits: Limits = DEFAULT_LIMITS
) -> Instance:
    """Read an instance from plain data in the JSON form."""
    return native.read_instance(Document(document), Wanted(agents, limits))


def lists_a_pool(sources: Sequence[Source], limits: Limits = DEFAULT_LIMITS) -> bool:
    """Tell whether one file is a MovingAI scenario, whose first N rows are a case for any N."""
    return any(kind_of_lines(decode(s, limits.max_bytes)) is Kind.SCENARIO for s in sources)


def _recognise(source: Source, limits: Limits) -> _File:
    text = decode(source, limits.max_bytes)
    if kind := kind_of_lines(text):
        return _File(kind, text, Document(None))
    document = parse_document(text, Bounds.of_instance(limits), multi_robot.SHARED_KEY)
    if kind := kind_of_data(document.data):
        return _File(kind, text, document)
    raise document.error(f"this is in no format that is known; give {_FORMATS}")


def _from_one(file: _File, wanted: Wanted) -> Instance:
    if file.kind in _WHOLE:
        return _WHOLE[file.kind](file.document, wanted)
    what = f"{file.text.name}: this is {file.kind.value}"
    if file.kind is Kind.PLAN:
        raise InputError(f"{what}, not an instance; give {_FORMATS}")
    partner = _PARTNERS[file.kind]
    if file.kind is Kind.KEI18 and (name := kei18.read_problem(file.text, wanted).map_file):
        partner += f", {show(name)},"
    raise InputError(f"{what}, which is half of an instance; give {partner} with it")


def _from_two(first: _File, second: _File, wanted: Wanted) -> Instance:
    ground, agents = first, second
    if second.kind in (Kind.MAP, Kind.TOIO_GRAPH):
        ground, agents = second, first
    match ground.kind, agents.kind:
        case Kind.MAP, Kind.SCENARIO:
            grid = movingai.read_map(ground.text, wanted.limits)
            listing = movingai.read_scenario(agents.text, grid, ground.text.name, wanted)
            return listing.on(grid, wanted)
        case Kind.MAP, Kind.KEI18:
            listing = kei18.read_problem(agents.text, wanted).listing
            return listing.on(movingai.read_map(ground.text, wanted.limits), wanted)
        case Kind.TOIO_GRAPH, Kind.TOIO_PROBLEM:
            graph = toio.read_graph(ground.document, wanted.limits)
            return toio.read_problem(agents.document, wanted).on(graph, wanted)
    raise InputError(
        f"{first.text.name} is {first.kind.value} and {second.text.name} is {second.kind.value}; "
        "give a map with a scenario or a Kei18/tswap instance, a toio graph with its problem, "
        "or one whole instance alone"
    )
