"""What `Limits` means for a file that has not been parsed yet."""

from dataclasses import dataclass

from planner.errors import LimitError
from planner.limits import Limits
from planner.writing import BYTES_PER_POSITION

_VALUES_PER_AGENT = 16
_FEWEST_VALUES = 1_000_000  # A low `max_agents` must leave room for the map.
_VALUES_PER_POSITION = 8


@dataclass(frozen=True)
class Bounds:
    """How deep a JSON or YAML document may nest, and how many values it may hold."""

    depth: int
    values: int
    reason: str

    @classmethod
    def of_instance(cls, limits: Limits) -> "Bounds":
        values = max(_FEWEST_VALUES, _VALUES_PER_AGENT * limits.max_agents)
        return cls(limits.max_depth, values, f"{limits.max_agents:,} agents (max_agents)")

    @classmethod
    def of_plan(cls, limits: Limits) -> "Bounds":
        values = max(_FEWEST_VALUES, _VALUES_PER_POSITION * limits.max_plan_cells)
        reason = f"{limits.max_plan_cells:,} positions (max_plan_cells)"
        return cls(limits.max_depth, values, reason)

    def too_deep(self, place: str) -> LimitError:
        return LimitError(f"{place}: nesting is past the limit of depth {self.depth} (max_depth)")

    def too_many(self, place: str, subject: str = "the file holds") -> LimitError:
        return LimitError(
            f"{place}: {subject} more than {self.values:,} values, "
            f"which is past what the limit of {self.reason} allows"
        )


def max_plan_bytes(limits: Limits) -> int:
    """Return the size of the largest plan file: any that we write, even once saved as UTF-16."""
    return limits.max_bytes + 2 * BYTES_PER_POSITION * limits.max_plan_cells
