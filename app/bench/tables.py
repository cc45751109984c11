"""Outcomes as CSV, and their summaries as a Markdown table."""

import csv
import io
import math
from collections.abc import Sequence

from .statistics import Estimate, Summary
from .study import Outcome


def as_csv(outcomes: Sequence[Outcome]) -> str:
    rows = [
        {**one.setting, "method": one.method, "seed": one.seed, "status": one.status, **one.figures}
        for one in outcomes
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_markdown(summaries: Sequence[Summary]) -> str:
    figures = list({name: None for summary in summaries for name in summary.estimates})
    head = [
        *summaries[0].setting,
        "method",
        "solved",
        *(name.replace("_", " ") for name in figures),
    ]
    rows = [head] + [
        [
            *map(str, one.setting.values()),
            one.method,
            f"{one.solved}/{one.tried}",
            *(_show(one.estimates.get(name)) for name in figures),
        ]
        for one in summaries
    ]
    if len(summaries) == 1:  # One row of many figures reads better on its side.
        rows = [list(row) for row in zip(*rows, strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
    return "\n".join(
        [*lines, "", "Means of the solved cases, +- their 95% confidence interval.", ""]
    )


def _show(estimate: Estimate | None) -> str:
    if estimate is None:
        return ""
    size = abs(estimate.mean)
    digits = 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 2 else 3
    margin = "" if math.isnan(estimate.margin) else f" +- {estimate.margin:.{digits}f}"
    return f"{estimate.mean:.{digits}f}{margin}"
