"""One picture an experiment: a row for each figure, and a column for each map or demo."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .statistics import Summary

_MARKERS = "osD^v<>PXh"


def plot(summaries: Sequence[Summary], figures: Sequence[str], path: Path) -> None:
    """The setting's last entry runs along each x axis, and the others make the columns."""
    columns: dict[str, list[Summary]] = defaultdict(list)
    for summary in summaries:
        *rest, _ = summary.setting.values()
        columns["\n".join(str(part) for part in rest if part != "uniform")].append(summary)
    methods = list({summary.method: None for summary in summaries})
    picture = Figure((max(8, 1 + 2.9 * len(columns)), 1 + 2.3 * len(figures)), layout="constrained")
    panels = picture.subplots(len(figures), len(columns), squeeze=False)
    for row, figure in zip(panels, figures, strict=True):
        row[0].set_ylabel(figure.replace("_", " "))
        for axes, column in zip(row, columns.values(), strict=True):
            _draw(axes, column, methods, figure)
    for top, bottom, title in zip(panels[0], panels[-1], columns, strict=True):
        top.set_title(title, fontsize="medium")
        bottom.set_xlabel(list(summaries[0].setting)[-1])
    handles, labels = panels[0, 0].get_legend_handles_labels()
    picture.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False)
    picture.savefig(path, dpi=90, bbox_inches="tight")  # A long legend may be wider.


def _draw(axes: Axes, column: Sequence[Summary], methods: Sequence[str], figure: str) -> None:
    ticks = list({list(summary.setting.values())[-1]: None for summary in column})
    for index, method in enumerate(methods):
        shown = [one for one in column if one.method == method and figure in one.estimates]
        shift = 0.5 * ((index + 0.5) / len(methods) - 0.5)  # Side by side, so that none is hidden.
        axes.errorbar(
            [ticks.index(list(one.setting.values())[-1]) + shift for one in shown],
            [one.estimates[figure].mean for one in shown],
            [one.estimates[figure].margin for one in shown],
            label=method,
            marker=_MARKERS[index % len(_MARKERS)],
            markersize=4,
            linewidth=1,
            elinewidth=1,
            linestyle="none" if isinstance(ticks[0], str) else "--" if index >= 10 else "-",
        )
    axes.set_xticks(range(len(ticks)), list(map(str, ticks)), fontsize="small")
    axes.set_xlim(-0.5, len(ticks) - 0.5)
    axes.grid(alpha=0.3)
    if figure == "milliseconds" and any(figure in one.estimates for one in column):
        axes.set_yscale("log", nonpositive="mask")
    elif isinstance(ticks[0], str):
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])  # Such points are compared by their height.
