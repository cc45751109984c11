"""The demos, examples and mats that ship in `configs`."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from planner.formats import Source, instance_from_json, read_document
from planner.instance import Instance
from robots.events import Json
from robots.layout import Mat
from robots.options import chosen

# The folder is installed inside this package. In a checkout it stands beside it.
_HERE = Path(__file__).parent
CONFIGS = _HERE / "configs" if (_HERE / "configs").is_dir() else _HERE.parent / "configs"


@dataclass(frozen=True)
class Demo:
    """`plan` is what the MCP policies follow: each agent's vertex at each timestep."""

    name: str
    description: str
    instance: Instance
    plan: list[list[int]] | None

    def to_json(self) -> Json:
        instance = self.instance.to_json()
        return {"name": self.name, "description": self.description, "instance": instance}


@cache
def demos() -> dict[str, Demo]:
    found = [_demo(file) for file in (CONFIGS / "demos").glob("*.yaml")]
    # The largest and simplest come first, since a menu's first entry is its default.
    found.sort(key=lambda demo: (-len(demo.instance.starts), -len(demo.instance.graph), demo.name))
    return {demo.name: demo for demo in found}


def demo(name: str) -> Demo:
    return demos()[chosen("demo", name, tuple(demos()))]


def example_files() -> dict[str, Path]:
    return {file.stem: file for file in sorted((CONFIGS / "examples").glob("*.json"))}


@cache
def mats() -> dict[str, Mat]:
    sides = _read(CONFIGS / "mats.yaml")
    return {name: Mat(name=name, **each) for name, each in sides.items()}


def _demo(file: Path) -> Demo:
    data = _read(file)
    instance = instance_from_json(data["instance"])
    plan = [[instance.graph.vertex(node) for node in path] for path in data.get("plan", ())]
    return Demo(file.stem, data["description"], instance, plan or None)


def _read(file: Path) -> Any:
    return read_document(Source(file.name, file.read_bytes())).data
