"""The `tswap` command. Each command imports what is heavy only when it runs."""

import atexit
import gc
from typing import Annotated

import typer

from .bench import bench
from .calibrate import calibrate
from .check import check
from .doctor import doctor
from .exits import exit_statuses
from .plan import plan
from .relay import relay
from .run import run
from .serve import serve
from .show import show
from .soak import soak

cli = typer.Typer(
    name="tswap",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,  # Plain help appears at once; Rich takes longer to import than to draw.
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
cli.command()(serve)
cli.command()(plan)
cli.command()(check)
cli.command()(run)
cli.command()(show)
cli.command()(doctor)
cli.command()(calibrate)
cli.command()(relay)
cli.command()(soak)
cli.command()(bench)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"tswap {version('tswap-fleet')}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan for interchangeable robots, and drive toio cubes to their targets.

    Exit status: 0 done, 1 no plan or the run did not finish, 2 bad input.
    """


def main() -> None:
    atexit.register(gc.freeze)  # Collecting Numba's objects at exit takes a quarter of a second.
    with exit_statuses():
        cli(prog_name="tswap")
