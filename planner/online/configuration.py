"""Who holds which cell, and what an activation can do about it."""

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple


class Configuration:
    """Each agent holds a trail: the cell that it last reached, then those it has reserved."""

    def __init__(self, cells: Mapping[int, int]) -> None:
        self.trails: defaultdict[int, deque[int]] = defaultdict(deque)
        self.holder: dict[int, int] = {}
        for agent, cell in cells.items():
            self.reserve(agent, cell)

    def head(self, agent: int) -> int:
        """Return the cell where the agent will stand once its moves are done."""
        return self.trails[agent][-1]

    def reserve(self, agent: int, cell: int) -> None:
        if cell in self.holder:
            raise ValueError(f"cell {cell} is held by agent {self.holder[cell]}")
        self.holder[cell] = agent
        self.trails[agent].append(cell)

    def release(self, agent: int) -> None:
        """Free the oldest cell of a trail."""
        del self.holder[self.trails[agent].popleft()]


class Move(NamedTuple):
    """The agent has reserved `cell` and may drive there."""

    cell: int


class Exchange(NamedTuple):
    """Each of `agents` has passed its target to the next, and the last to the first."""

    kind: Literal["swap", "rotate"]
    agents: tuple[int, ...]


class Wait(NamedTuple):
    """Nothing changed, and nothing will until `blocker` acts."""

    blocker: int


Step = Move | Exchange | Wait


class Rules(ABC):
    """A policy's state. An agent without an entry in `targets` is a spare."""

    def __init__(self, configuration: Configuration, targets: Mapping[int, int]) -> None:
        self.configuration = configuration
        self.targets = dict(targets)

    @abstractmethod
    def ahead(self, agent: int) -> int | None:
        """Return the cell that the agent wants next, or None if it is content."""

    def route(self, agent: int) -> Iterable[int]:
        """Return the cells that the agent means to take after its head, as far as is known."""
        cell = self.ahead(agent)
        return () if cell is None else (cell,)

    @abstractmethod
    def activate(self, agent: int) -> Step | None:
        """Take the agent's atomic step. Return None if it has nothing to do."""
