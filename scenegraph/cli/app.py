"""The `scenegraph` command: its subcommands, and how it reports errors and warnings."""

from __future__ import annotations

import io
import sys
import warnings
from typing import Annotated

import typer

from scenegraph.cli.bom import bom
from scenegraph.cli.check import check
from scenegraph.cli.export import export
from scenegraph.cli.mass import mass
from scenegraph.cli.output import print_problem
from scenegraph.cli.render import render
from scenegraph.cli.tree import tree
from scenegraph.cli.view import view
from scenegraph.errors import SceneGraphError, SceneGraphWarning
from scenegraph.support.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in export, tree, bom, mass, check, render, view:
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"scenegraph {__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_show_version, help="Print the version.")


@app.callback()
def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """Export, inspect, check and see mechanical assemblies.

    The exit status is 0 for success, 1 when a check finds something, and 2 for bad input.
    """


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows has a narrow code page
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", SceneGraphWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="scenegraph")
        except SceneGraphError as error:
            print_problem("error", error)
            return 2
        except SystemExit as stop:
            return int(stop.code or 0)
    return 0


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Stands in for `warnings.showwarning`, and leaves out the file and the line."""
    print_problem("warning", message)
