"""The options that every command shares, and how commands print."""

from __future__ import annotations

import ast
import contextlib
import inspect
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import attrs
import typer

from scenegraph.assembly.convert import as_scene
from scenegraph.assembly.motion import Motion
from scenegraph.cli import model_file
from scenegraph.cli.model_file import Loaded
from scenegraph.errors import BadValueError
from scenegraph.formats import api
from scenegraph.scene import selection
from scenegraph.scene.scene import arrays_of

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]


def option(flag: str, metavar: str | None, text: str, panel: str | None = None) -> Any:
    """A flag, and its line in --help."""
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


_POSE, _FILE = "The model", "Reading a file"
_MODEL = typer.Argument(
    metavar="MODEL", help="A CAD or mesh file, or a Python file that defines model or build()."
)
_SET = option("--set", "NAME=VALUE", "A parameter of build(). Repeatable.", _POSE)
_JOINT = option("--joint", "PATH=VALUE", "A joint's value, in degrees or mm. Repeatable.", _POSE)
_SELECT = option(
    "--select", "PATTERN", "Only these paths (* is any text), or #tag. Repeatable.", _POSE
)
_UNITS = option("--units", "UNIT", "The file's unit: um, mm, cm, m, in or ft.", _FILE)
_UP = option("--up", "y|z", "The file's up axis.", _FILE)
_CHORD = option("--chord-error", "MM", "How closely STEP surfaces are faceted.", _FILE)
_GEOMETRY = option("--geometry", "visual|collision", "Which shapes of a URDF to read.", _FILE)
_PACKAGE = option("--package", "NAME=FOLDER", "Where a URDF's package is. Repeatable.", _FILE)


@attrs.frozen
class Source:
    """The MODEL argument and the shared options, as typed."""

    path: Annotated[Path, _MODEL]
    parameters: Annotated[list[str] | None, _SET] = None
    joints: Annotated[list[str] | None, _JOINT] = None
    select: Annotated[list[str] | None, _SELECT] = None
    units: Annotated[str | None, _UNITS] = None
    up: Annotated[str | None, _UP] = None
    chord_error: Annotated[float | None, _CHORD] = None
    geometry: Annotated[str | None, _GEOMETRY] = None
    packages: Annotated[list[str] | None, _PACKAGE] = None

    def load(self) -> Loaded:
        """Read or run the file. The model is an `Assembly`, unless it is posed or selected."""
        loaded = self._read()
        if not self.joints and not self.select:
            return loaded
        scene = as_scene(loaded.model)
        if self.joints:
            scene = scene.posed({k: literal(v) for k, v in pairs(self.joints, "--joint").items()})
        if self.select:
            for pattern in self.select:
                if not selection.matching(arrays_of(scene).hierarchy, pattern).any():
                    raise selection.no_match(arrays_of(scene).hierarchy, pattern)
            scene = scene.select(*self.select)
        return loaded._replace(model=scene)

    def motion(self, loaded: Loaded) -> Motion:
        """The motion that --motion asks for."""
        if loaded.motion is None:
            raise BadValueError(f"{self.path}: --motion needs a Python file that defines `motion`")
        return loaded.motion

    def _read(self) -> Loaded:
        options: dict[str, Any] = {
            "units": self.units and literal(self.units),
            "up": self.up,
            "chord_error": self.chord_error,
            "geometry": self.geometry,
            "packages": pairs(self.packages, "--package") or None,
        }
        if self.path.suffix.lower() != ".py":
            if self.parameters:
                raise BadValueError(f"{self.path}: --set is only for a Python model file")
            return Loaded(api.load(self.path, **options), None, [self.path])
        if any(value is not None for value in options.values()):
            raise BadValueError(
                f"{self.path}: --units, --up and the other reading options are not for a Python "
                "model, which is in mm with Z up; give them to sg.load in it"
            )
        given = pairs(self.parameters, "--set")
        return model_file.run(self.path, {name: literal(text) for name, text in given.items()})


def takes_model(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command MODEL and the shared options, which reach it as its first argument."""
    hints = get_type_hints(Source, include_extras=True)
    keyword = inspect.Parameter.KEYWORD_ONLY
    model, *shared = (
        p.replace(annotation=hints[p.name], kind=keyword)
        for p in inspect.signature(Source).parameters.values()
    )
    own = [
        p.replace(kind=keyword)
        for p in inspect.signature(command, eval_str=True).parameters.values()
    ]
    parameters = [model, *own[1:], *shared]

    def with_source(**given: Any) -> None:
        command(Source(**{name: given.pop(name) for name in hints}), **given)

    with_source.__name__, with_source.__doc__ = command.__name__, command.__doc__
    with_source.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_source.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_source


def pairs(items: list[str] | None, flag: str) -> dict[str, str]:
    """The NAME=VALUE items of a repeatable option."""
    result = {}
    for item in items or ():
        name, equals, value = item.rpartition("=") if flag == "--joint" else item.partition("=")
        if not (name and equals):
            raise BadValueError(f"{flag} takes NAME=VALUE, got {item!r}")
        result[name.strip()] = value
    return result


def literal(text: str) -> Any:
    """A number, a truth value or a tuple if the text is one, or else the text."""
    try:
        return ast.literal_eval({"true": "True", "false": "False"}.get(text, text).strip())
    except (ValueError, SyntaxError, TypeError):
        return text


def print_json(report: Any) -> None:
    """Write a report to standard output."""
    print(json.dumps(report, indent=2, allow_nan=False))


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A `progress(done, total)` that draws on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
