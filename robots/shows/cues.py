"""A show's formations one by one, each with the words that tell an onlooker of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planner.errors import InputError
from planner.graph import Graph, Grid
from robots.shows.document import Show, Step
from robots.shows.figures import Figure, font, shapes
from robots.shows.stage import Stage


@dataclass(frozen=True, kw_only=True)
class Cue:
    """One formation of the show's step `index`: a `figure`, or else these `cells`."""

    index: int
    step: Step
    label: str
    line: str
    letter: int | None = None
    figure: Figure | None = None
    shift: int = 0
    cells: Sequence[int] = ()

    def picture(self, stage: Stage) -> list[int]:
        return stage.draw(self.figure, self.shift) if self.figure else stage.fill(self.cells)


def cues_of(show: Show, graph: Graph, cubes: int) -> list[Cue]:
    """Return one round of the show, or say which step this floor or fleet could never make."""
    cues = [cue for entry in enumerate(show.steps) for cue in _cues(*entry, graph, cubes)]
    for cue in cues:
        if not cue.figure:
            continue
        least = cue.figure.smallest.squat()
        if not isinstance(graph, Grid):
            cause = "the floor is a graph, and it needs a grid"
        elif least.width > graph.width or least.height > graph.height:
            cause = f"the floor's {graph.width} by {graph.height} cells are too few"
        else:
            continue
        raise InputError(
            f"steps[{cue.index}]: {cue.label} cannot be drawn, as {cause}; disconnect the cubes to "
            "get the open mat back, or use a larger one"
        )
    return cues


def _cues(index: int, step: Step, graph: Graph, cubes: int) -> Iterator[Cue]:
    if step.shape:
        figure = shapes()[step.shape]
        line = f"Making a shape: {figure.title}"
        yield Cue(index=index, step=step, label=figure.title, line=line, figure=figure)
    elif step.text:
        shift, last = 0, ""
        for at, letter in enumerate(step.text):
            if letter == " ":
                continue
            shift, last = (1 - shift if letter == last else 0), letter  # Or LL would look like L.
            yield Cue(
                index=index,
                step=step,
                label=letter,
                line=f"Spelling {step.text}: {letter}",
                letter=at,
                figure=font()[letter],
                shift=shift,
            )
    else:
        cells = _cells(step.targets or (), graph, cubes, f"steps[{index}].targets")
        yield Cue(index=index, step=step, label="Pattern", line="Making a pattern", cells=cells)


def _cells(nodes: Sequence[object], graph: Graph, cubes: int, place: str) -> list[int]:
    if len(nodes) > cubes:
        raise InputError(f"{place}: {len(nodes)} are too many for {cubes} cubes; remove some")
    try:
        return list(map(graph.vertex, nodes))
    except InputError as error:
        raise InputError(f"{place}: {error}", error.cell) from None
