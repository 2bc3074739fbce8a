"""Declaring a command's options, and reading the text that they are given."""

import ast
from collections.abc import Container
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
    except ValueError, SyntaxError, TypeError:
        return text


def numbers(text: str, separator: str, counts: Container[int], usage: str) -> tuple[float, ...]:
    """The numbers in a text such as `1,2,3`. If they are not one of `counts`, `usage` is raised."""
    try:
        found = tuple(map(float, text.split(separator)))
    except ValueError:
        found = ()
    if len(found) not in counts:
        raise BadValueError(f"{usage}, got {text!r}")
    return found


def python_call(function: str, /, *code: str, **values: object) -> str:
    """A call as Python text: some arguments as `code`, and then the `values` that are not None."""
    named = [f"{name}={value!r}" for name, value in values.items() if value is not None]
    return f"{function}({', '.join([*code, *named])})"
