"""Files of any format become an instance. Nothing here opens a path."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planner.errors import InputError, printable
from planner.formats import kei18, lif, maps, multi_robot, native, ros, scenarios, toio
from planner.formats.bounds import Bounds
from planner.formats.detect import (
    Kind,
    is_marked_up,
    kind_of_data,
    kind_of_lines,
    lowered,
    named_map,
)
from planner.formats.document import Document, parse_document, show
from planner.formats.listing import Listing, Reading, drawn
from planner.formats.text import Source, Text, decode
from planner.graph import Graph, Grid
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits

Finder = Callable[[Source, str], Source | None]
"""Returns the file that another one names, if it can be found."""

_GRIDS = (Kind.MAP, Kind.ROS_MAP)
_GROUNDS = (*_GRIDS, Kind.TOIO_GRAPH, Kind.LIF)
_PARTNERS = {
    Kind.MAP: "a scenario",
    Kind.ROS_MAP: "a scenario",
    Kind.SCENARIO: "its map",
    Kind.KEI18: "its map",
    Kind.LIF: "a file of starts and targets",
    Kind.TOIO_GRAPH: "a problem file",
    Kind.TOIO_PROBLEM: "its graph file",
}
_FORMATS = (
    "a map and a scenario, a Kei18/tswap instance, libMultiRobotPlanning or toio YAML, "
    "or JSON or YAML with map (or graph), starts and targets"
)


@dataclass(frozen=True)
class _File:
    kind: Kind
    source: Source
    text: Text
    document: Document

    def __str__(self) -> str:
        return f"{self.text.name} is {self.kind.value}"


class InstanceFiles:
    """A whole instance, or a map and a file of agents, in any order. A ROS map brings its image.

    `find` looks for a map or an image that a file names. An upload has no such thing.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        *,
        cell_size: float | None = None,
        limits: Limits = DEFAULT_LIMITS,
        find: Finder = lambda _source, _name: None,
    ) -> None:
        self._cell_size, self._limits, self._find = cell_size, limits, find
        self._images = [source for source in sources if ros.is_image(source)]
        files = [_recognise(source, limits) for source in sources if not ros.is_image(source)]
        if self._images[Kind.ROS_MAP in [file.kind for file in files] :]:
            raise InputError(
                f"{printable(self._images[-1].name)}: an image is read only as a ROS map; give "
                "one image, and the YAML file that names it and its resolution"
            )
        if len(files) not in (1, 2):
            raise InputError(
                f"{len(sources)} files were given; give one instance, or a map and a scenario"
            )
        self._ground = next((file for file in files if file.kind in _GROUNDS), None)
        rest = [file for file in files if file is not self._ground]
        self._agents = rest[0] if rest else None
        self._named = self._agents and _map_named_by(self._agents, limits)
        if len(files) == 2 and not self._is_pair():
            raise InputError(
                f"{files[0]} and {files[1]}; give a map with a scenario or an instance that names "
                "it, a toio graph or a LIF layout with its agents, or one whole instance alone"
            )
        if not self._ground and self._named and (found := find(files[0].source, self._named)):
            self._ground = _recognise(found, limits)
            if not self._is_pair():
                raise InputError(f"{files[0].text.name}: it names a map, but {self._ground}")
        if cell_size is not None and not (self._ground and self._ground.kind is Kind.ROS_MAP):
            raise InputError("cell size: only a ROS occupancy map takes one; drop it")

    @property
    def is_pool(self) -> bool:
        """A scenario's first N rows are a case for any N."""
        return bool(self._agents and self._agents.kind is Kind.SCENARIO)

    @property
    def is_lone_map(self) -> bool:
        return not self._agents

    @property
    def demo(self) -> Document | None:
        return self._agents.document if self._agents and self._agents.kind is Kind.DEMO else None

    def instance(self, agents: int | None = None) -> Instance:
        """Read the first so many starts and targets, or all."""
        reading, file = self._reading(agents), self._agents
        if not file or (not self._ground and (self._named or file.kind in _PARTNERS)):
            raise self._half()
        if self._ground and self._ground.kind is Kind.LIF:
            return lif.read_instance(file.document, reading, self._ground.document)
        graph = self._read_ground(self._ground, reading) if self._ground else None
        grid = graph if isinstance(graph, Grid) else None
        if self._named and (remark := scenarios.other_map(self._named, reading.files[1])):
            reading.remarks.append(f"{file.text.name}: {remark}")
        match file.kind:
            case Kind.NATIVE:
                return native.read_instance(file.document, reading, grid)
            case Kind.DEMO:
                return native.read_instance(_demo_instance(file.document), reading)
            case Kind.MULTI_ROBOT:
                return multi_robot.read_instance(file.document, reading, grid)
            case Kind.SCENARIO if grid is not None:
                return scenarios.read_scenario(file.text, grid, reading).on(grid, reading)
            case Kind.KEI18 if grid is not None:
                return kei18.read_listing(file.text, grid, reading).on(grid, reading)
            case Kind.TOIO_PROBLEM if graph is not None:
                return toio.read_problem(file.document, reading).on(graph, reading)
        raise InputError(f"{file.text.name}: this is a plan, not an instance; give {_FORMATS}")

    def random_instance(self, agents: int, seed: int = 0, blocks: int = 0) -> Instance:
        """Draw starts and targets on the map, whatever agents the files list."""
        reading = self._reading(agents)
        if self._ground:
            graph = self._read_ground(self._ground, reading)
        elif self._agents and self._agents.kind is Kind.NATIVE and not self._named:
            graph = native.read_map(self._agents.document, reading)
        else:
            graph = self.instance().graph
        return drawn(graph, reading, seed, blocks).on(graph, reading)

    def empty_instance(self) -> Instance:
        """Read a lone map."""
        assert self._ground
        reading = self._reading(None)
        graph = self._read_ground(self._ground, reading)
        return Listing("", [], []).on(graph, reading)

    def _is_pair(self) -> bool:
        if not self._ground or not self._agents:
            return False
        if self._ground.kind in _GRIDS:
            return bool(self._named) or self._agents.kind in (Kind.SCENARIO, Kind.KEI18)
        return self._agents.kind is (
            Kind.NATIVE if self._ground.kind is Kind.LIF else Kind.TOIO_PROBLEM
        )

    def _reading(self, agents: int | None) -> Reading:
        files = (
            self._agents.text.name if self._agents else "instance",
            self._ground.text.name if self._ground else "map",
        )
        return Reading(agents, self._limits, self._cell_size, files)

    def _read_ground(self, file: _File, reading: Reading) -> Graph:
        if file.kind is Kind.MAP:
            return maps.read_map(file.text, self._limits)
        if file.kind is Kind.TOIO_GRAPH:
            return toio.read_graph(file.document, self._limits)
        if file.kind is Kind.LIF:
            nobody = Document({"starts": [], "targets": []}, file.text.name)
            return lif.read_instance(nobody, replace(reading, agents=None), file.document).graph
        name = lowered(file.document.data).get("image")
        if not self._images and isinstance(name, str) and (found := self._find(file.source, name)):
            self._images.append(found)
        if not self._images:
            cause = f"its image, {show(name)}, is not at hand; give that file with it"
            raise file.document.error(cause, "image")
        return ros.read_grid(file.document, self._images[0], reading)

    def _half(self) -> InputError:
        file = self._agents or self._ground
        assert file
        if self._named:
            return InputError(
                f"{file.text.name}: it names a map that is not at hand; "
                f"give its map, {show(self._named)}, with it"
            )
        return InputError(
            f"{file.text.name}: this is {file.kind.value}, which is half of an instance; "
            f"give {_PARTNERS[file.kind]} with it"
        )


def read_instance(
    sources: Sequence[Source], *, agents: int | None = None, limits: Limits = DEFAULT_LIMITS
) -> Instance:
    return InstanceFiles(sources, limits=limits).instance(agents)


def instance_from_json(
    document: object, *, agents: int | None = None, limits: Limits = DEFAULT_LIMITS
) -> Instance:
    """Read an instance from plain data in the JSON form."""
    return native.read_instance(Document(document), Reading(agents, limits))


def _recognise(source: Source, limits: Limits) -> _File:
    text = decode(source, limits.max_bytes)
    if kind := kind_of_lines(text):
        return _File(kind, source, text, Document(None))
    if is_marked_up(text):
        document = parse_document(text, Bounds.of_instance(limits), multi_robot.SHARED_KEY)
        if kind := kind_of_data(document.data):
            return _File(kind, source, text, document)
    raise InputError(f"{text.name}: this is in no format that is known; give {_FORMATS}")


def _map_named_by(file: _File, limits: Limits) -> str | None:
    if file.kind is Kind.KEI18:
        return kei18.map_file(file.text, limits)
    return named_map(file.document.data) if file.kind in (Kind.NATIVE, Kind.MULTI_ROBOT) else None


def _demo_instance(document: Document) -> Document:
    optional = ("name", "description", "plan")
    fields = document.fields(document.data, required=("instance",), optional=optional)
    return document.part(fields["instance"], "instance")
