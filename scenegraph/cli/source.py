"""`Source`: the MODEL argument and the options that every command shares."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import attrs
import typer

from scenegraph.assembly.convert import as_scene
from scenegraph.assembly.motion import Motion
from scenegraph.cli import model_file
from scenegraph.cli.model_file import Loaded
from scenegraph.cli.options import assignments, literal, option, python_call
from scenegraph.cli.status import Status
from scenegraph.errors import BadValueError
from scenegraph.formats import api, dependencies, folders
from scenegraph.scene import selection
from scenegraph.scene.scene import Scene, arrays_of

# The panels of --help
_POSE = "The model"
_FILE = "Reading a file"

_MODEL = typer.Argument(
    metavar="MODEL",
    help="A CAD or mesh file, a folder of them, or a Python file that defines model or build().",
)
_SET = option(
    "--set", "NAME=VALUE", "A parameter of build(), or of a xacro file. Repeatable.", _POSE
)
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

    @property
    def is_python(self) -> bool:
        """Whether the file is run, and not read."""
        return self.path.suffix.lower() == ".py" and not folders.is_folder(self.path)

    def load(self) -> Loaded:
        """Read or run the file. The model is an `Assembly`, unless it is posed or selected."""
        loaded = self._run() if self.is_python else self._read()
        if not self.joints and not self.select:
            return loaded
        scene = as_scene(loaded.model)
        if self.joints:
            scene = scene.posed(self._joint_values())
        if self.select:
            scene = _selected(scene, self.select)
        return loaded._replace(model=scene, was_scene=isinstance(loaded.model, Scene))

    def as_python(self, loaded: Loaded) -> list[str]:
        """The statements that leave what `load` gave in `model`.

        Those for a Python file go after its own code, so it may need none.
        """
        statements = []
        if not self.is_python:
            statements.append(
                python_call("sg.load", repr(str(self.path)), **self._reading_options())
            )
        elif self.parameters:
            statements.append(
                python_call("build", **_literals(assignments(self.parameters, "--set")))
            )
        joints = repr(self._joint_values()) if self.joints else ""
        if self.joints or self.select:
            if not loaded.was_scene:
                statements.append(f"model.flatten({joints})")
            elif joints:
                statements.append(f"model.posed({joints})")
        if self.select:
            statements.append(python_call("model.select", *map(repr, self.select)))
        return [f"model = {each}" for each in statements]

    def _joint_values(self) -> dict[str, Any]:
        """The value of each --joint, by path."""
        return _literals(assignments(self.joints, "--joint", names_are_paths=True))

    def motion(self, loaded: Loaded) -> Motion:
        """The motion that --motion asks for."""
        if loaded.motion is None:
            raise BadValueError(f"{self.path}: --motion needs a Python file that defines `motion`")
        return loaded.motion

    def _read(self) -> Loaded:
        """The model in a CAD or mesh file, or in a folder of them."""
        options = self._reading_options()
        if self.parameters and not api.takes_parameters(self.path):
            raise BadValueError(f"{self.path}: --set is only for a Python model file, or xacro")
        with dependencies.recorded() as included:
            model = api.load(self.path, parameters=assignments(self.parameters, "--set"), **options)
        inside = folders.sources(self.path) if folders.is_folder(self.path) else []
        return Loaded(model, motion=None, files=[self.path, *inside, *included])

    def _run(self) -> Loaded:
        """The model that a Python file makes."""
        if any(value is not None for value in self._reading_options().values()):
            raise BadValueError(
                f"{self.path}: --units, --up and the other reading options are not for a Python "
                "model, which is in mm with Z up; give them to sg.load in it"
            )
        given = assignments(self.parameters, "--set")
        return model_file.run(self.path, _literals(given))

    def _reading_options(self) -> dict[str, Any]:
        """The keyword arguments for `load`. One that was not given is None."""
        return {
            "units": None if self.units is None else literal(self.units),
            "up": self.up,
            "chord_error": self.chord_error,
            "geometry": self.geometry,
            "packages": assignments(self.packages, "--package") or None,
        }


def takes_model(command: Callable[..., Status | None]) -> Callable[..., Status | None]:
    """Give a command MODEL and the shared options, which reach it as its first argument.

    typer finds a command's options in its signature. So the function that comes back has the
    fields of `Source` in its signature, where `command` has one `Source`.
    """
    annotations = get_type_hints(Source, include_extras=True)
    model, *shared = (
        field.replace(annotation=annotations[field.name])
        for field in inspect.signature(Source).parameters.values()
    )
    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in (model, *own, *shared)
    ]

    def with_source(**given: Any) -> Status | None:
        source = Source(**{name: given.pop(name) for name in annotations})
        return command(source, **given)

    with_source.__name__ = command.__name__
    with_source.__doc__ = command.__doc__
    with_source.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_source.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_source


def _literals(texts: dict[str, str]) -> dict[str, Any]:
    """The value that each text stands for."""
    return {name: literal(text) for name, text in texts.items()}


def _selected(scene: Scene, patterns: list[str]) -> Scene:
    """`scene.select`, except that every pattern that matches nothing is an error."""
    hierarchy = arrays_of(scene).hierarchy
    for pattern in patterns:
        if not selection.matching(hierarchy, pattern).any():
            raise selection.no_match(hierarchy, pattern)
    return scene.select(*patterns)
