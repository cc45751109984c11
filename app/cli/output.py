"""What commands print and save. Nothing here reads markup, so users' text stays text."""

import json
from collections.abc import Mapping

import typer

from planner.saving import check_writable as check_writable
from planner.saving import save as save


def print_table(rows: Mapping[str, object], *, to_stderr: bool = False) -> None:
    width = max(map(len, rows))
    lines = [f"{label:<{width}}  {value}" for label, value in rows.items()]
    typer.echo("\n".join(lines), err=to_stderr)


def print_json(document: object) -> None:
    typer.echo(json.dumps(document))


def metric_rows(metrics: Mapping[str, object]) -> dict[str, object]:
    return {name.replace("_", " "): value for name, value in metrics.items()}
