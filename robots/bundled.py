"""The demos, examples and mats that ship in `configs`."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from planner.checking import review
from planner.formats import Document, Source, open_files, read_document
from planner.formats.detect import lowered
from planner.formats.objects import plain
from planner.formats.plans import listed_paths
from planner.instance import Instance
from robots.events import Json
from robots.layout import Mat
from robots.options import chosen

# The folder is installed inside this package. In a checkout it stands beside it.
_HERE = Path(__file__).parent
CONFIGS = _HERE / "configs" if (_HERE / "configs").is_dir() else _HERE.parent / "configs"
_DEMO_FOLDERS = {"cubes": CONFIGS / "demos", "vehicles": CONFIGS / "demos" / "vehicles"}


@dataclass(frozen=True)
class Demo:
    """`plan` is what the MCP policies follow: each agent's vertex at each timestep."""

    name: str
    description: str
    instance: Instance
    plan: list[list[int]] | None

    @property
    def kind(self) -> str:
        """The robots that it is for."""
        return "vehicles" if self.name in demo_files("vehicles") else "cubes"

    def to_json(self) -> Json:
        about = {"name": self.name, "description": self.description, "kind": self.kind}
        return about | {"instance": self.instance.to_json()}


@cache
def demos(kind: str = "cubes") -> dict[str, Demo]:
    found = [*map(_bundled_demo, demo_files(kind).values())]
    # The largest and simplest come first, since a menu's first entry is its default.
    found.sort(key=lambda demo: (-len(demo.instance.starts), -len(demo.instance.graph), demo.name))
    return {demo.name: demo for demo in found}


def demo(name: str) -> Demo:
    known = demos() | demos("vehicles")
    return known[chosen("demo", name, tuple(known))]


@cache
def demo_files(kind: str = "cubes") -> dict[str, Path]:
    return {file.stem: file for file in sorted(_DEMO_FOLDERS[kind].glob("*.yaml"))}


def example_files() -> dict[str, Path]:
    return {file.stem: file for file in sorted((CONFIGS / "examples").glob("*.json"))}


@cache
def mats() -> dict[str, Mat]:
    sides = read_document(Source("mats.yaml", (CONFIGS / "mats.yaml").read_bytes())).data
    return {name: Mat(name=name, **each) for name, each in sides.items()}


def read_demo(document: Document, instance: Instance) -> Demo:
    """Read the rest of a demo's file. Robots follow its plan, so that must be valid."""
    fields, plan = lowered(document.data), None
    if fields.get("plan"):
        judged = review(instance, listed_paths(document, fields["plan"], "plan"))
        for violation in judged.verdict.violations[:1]:
            raise document.error(violation.message, "plan")
        plan = [[instance.graph.vertex(node) for node in plain(path)] for path in judged.plan.paths]
    return Demo(Path(document.name).stem, str(fields.get("description") or ""), instance, plan)


def _bundled_demo(file: Path) -> Demo:
    files = open_files([file])
    assert files.demo
    return read_demo(files.demo, files.instance())
