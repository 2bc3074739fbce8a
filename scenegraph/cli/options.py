"""Declaring a command's options, and reading the text that they are given."""

from __future__ import annotations

import ast
from typing import Annotated, Any

import typer

from scenegraph.errors import BadValueError

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]

_PYTHON_SPELLING = {"true": "True", "false": "False"}


def option(flag: str, metavar: str | None, text: str, panel: str | None = None) -> Any:
    """A flag, and its line in --help."""
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


def assignments(
    items: list[str] | None, flag: str, *, names_are_paths: bool = False
) -> dict[str, str]:
    """The NAME=VALUE items of a repeatable option, as text by name.

    A path may hold an `=` itself, so with `names_are_paths` an item is split at its last one.
    """
    values = {}
    for item in items or ():
        name, equals, value = item.rpartition("=") if names_are_paths else item.partition("=")
        if not name or not equals:
            raise BadValueError(f"{flag} takes NAME=VALUE, got {item!r}")
        values[name.strip()] = value
    return values


def literal(text: str) -> Any:
    """A number, a truth value or a tuple if the text is one, or else the text."""
    try:
        return ast.literal_eval(_PYTHON_SPELLING.get(text, text).strip())
    except (ValueError, SyntaxError, TypeError):
        return text
