"""The `scenegraph` command, and its subcommands."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Annotated, Any

import typer

from scenegraph.cli.bom import bom
from scenegraph.cli.check import check
from scenegraph.cli.export import export
from scenegraph.cli.features import features
from scenegraph.cli.free_range import free_range
from scenegraph.cli.mass import mass
from scenegraph.cli.output import terminal_output
from scenegraph.cli.render import render
from scenegraph.cli.robotics import efforts, jacobian, reach
from scenegraph.cli.sheet import sheet
from scenegraph.cli.status import Status, status_of
from scenegraph.cli.tree import tree
from scenegraph.cli.view import view
from scenegraph.support.version import __version__


class _Finished(BaseException):
    """Carries a subcommand's status past typer, which would give some failures the status 1."""

    def __init__(self, status: Status) -> None:
        self.status = status


def _finishing(command: Callable[..., Status | None]) -> Callable[..., None]:
    """The same subcommand, which raises `_Finished` however it ends."""

    @functools.wraps(command)
    def run(**given: Any) -> None:
        raise _Finished(status_of(lambda: command(**given)))

    return run


app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    export,
    tree,
    features,
    bom,
    mass,
    check,
    free_range,
    reach,
    jacobian,
    efforts,
    render,
    sheet,
    view,
):
    app.command()(_finishing(_command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"scenegraph {__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_show_version, help="Print the version.")


@app.callback()
def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """Export, inspect, check and see mechanical assemblies.

    The exit status is 0 for success, 1 when a check finds something, 2 for bad input, 3 when a
    proof is required and missing, and 70 for a bug.
    """


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    with terminal_output():
        return int(status_of(lambda: _dispatch(arguments)))


def _dispatch(arguments: list[str] | None) -> Status:
    """Parse the arguments, and run their subcommand."""
    try:
        # A wildcard is a pattern for paths in the model, so it must not be matched against files.
        app(arguments, prog_name="scenegraph", windows_expand_args=False)
    except _Finished as finished:
        return finished.status
    except SystemExit as stop:  # after the help, the version or a mistake in the usage
        if stop.code == 1:  # typer's and rich's status when the help's reader has gone
            raise BrokenPipeError from stop
        return Status(int(stop.code or 0))
    return Status.SUCCESS
