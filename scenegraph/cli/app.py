"""The `scenegraph` command, and its subcommands."""

import functools
import importlib
import sys
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from scenegraph.cli.output import terminal_output
from scenegraph.cli.status import Status, status_of
from scenegraph.support.version import __version__

#: Each subcommand's module in this package, in the order of --help. Its function has its name.
COMMANDS = {
    "export": "export",
    "tree": "tree",
    "features": "features",
    "bom": "bom",
    "mass": "mass",
    "check": "check",
    "free-range": "free_range",
    "reach": "robotics",
    "jacobian": "robotics",
    "efforts": "robotics",
    "render": "render",
    "sheet": "sheet",
    "view": "view",
}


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


def application(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """The command, with some of its subcommands. Only their modules are imported."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in names:
        module = importlib.import_module(f"scenegraph.cli.{COMMANDS[name]}")
        app.command(name)(_finishing(getattr(module, name.replace("-", "_"))))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"scenegraph {__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_show_version, help="Print the version.")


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
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    if first == ["--version"]:
        app = application([])
    else:  # the help, and the error for a wrong name, need them all
        app = application([name for name in first if name in COMMANDS] or COMMANDS)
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
