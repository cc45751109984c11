"""The demos and mats that ship in `configs`."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from planner.formats import Source, instance_from_json, read_document
from planner.instance import Instance
from robots.events import Json
from robots.layout import Mat
from robots.options import chosen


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
    found = [_demo(file) for file in (files("configs") / "demos").iterdir()]
    # The largest and simplest come first, since a menu's first entry is its default.
    found.sort(key=lambda demo: (-len(demo.instance.starts), -len(demo.instance.graph), demo.name))
    return {demo.name: demo for demo in found}


def demo(name: str) -> Demo:
    return demos()[chosen("demo", name, tuple(demos()))]


@cache
def mats() -> dict[str, Mat]:
    sides = _read(files("configs") / "mats.yaml")
    return {name: Mat(name=name, **each) for name, each in sides.items()}


def _demo(file: Traversable) -> Demo:
    data = _read(file)
    instance = instance_from_json(data["instance"])
    plan = [[instance.graph.vertex(node) for node in path] for path in data.get("plan", ())]
    return Demo(file.name.removesuffix(".yaml"), data["description"], instance, plan or None)


def _read(file: Traversable) -> Any:
    return read_document(Source(file.name, file.read_bytes())).data
