"""How large a problem may be."""

from dataclasses import dataclass

from planner.errors import LimitError


def plain(value: object) -> object:
    """Return a NumPy scalar as Python's own, and anything else as it is."""
    return value.item() if getattr(value, "shape", None) == () and hasattr(value, "item") else value


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds that are checked before memory is spent."""

    max_bytes: int = 32 * 2**20
    max_side: int = 2048
    max_agents: int = 200_000
    max_depth: int = 32
    max_seconds: float = 600.0
    max_plan_cells: int = 50_000_000
    max_solver_bytes: int = 2 * 2**30

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, plain(value))

    def check_map(self, width: int, height: int, place: str = "map") -> None:
        if max(width, height) > self.max_side:
            raise LimitError(
                f"{place}: {width} by {height} cells is past the limit of "
                f"{self.max_side} by {self.max_side} (max_side)"
            )

    def check_agents(self, count: int, place: str = "starts") -> None:
        if count > self.max_agents:
            raise LimitError(
                f"{place}: {count:,} entries is past the limit of "
                f"{self.max_agents:,} agents (max_agents)"
            )

    def check_plan(self, cells: int, place: str = "plan") -> None:
        if cells > self.max_plan_cells:
            raise LimitError(
                f"{place}: it needs more than the limit of {self.max_plan_cells:,} positions "
                "(max_plan_cells); use fewer agents or raise the limit"
            )


DEFAULT_LIMITS = Limits()
