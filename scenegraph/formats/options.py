"""What `load` and `save` pass to a format, and the units that files come in."""

import os
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from scenegraph.assembly.motion import Motion
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.formats import files
from scenegraph.support import arguments
from scenegraph.support.messages import describe

_MM_BY_SYMBOL = {
    "um": 0.001,
    "µm": 0.001,
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "in": 25.4,
    "ft": 304.8,
}
#: Each may also be given with an "s" after it.
_MM_BY_WORD = {
    **dict.fromkeys(["micron", "micrometre", "micrometer"], 0.001),
    **dict.fromkeys(["millimetre", "millimeter"], 1.0),
    **dict.fromkeys(["centimetre", "centimeter"], 10.0),
    **dict.fromkeys(["metre", "meter"], 1000.0),
    **dict.fromkeys(["inch", "inches"], 25.4),
    **dict.fromkeys(["foot", "feet"], 304.8),
}


def millimetres(units: str | float) -> float:
    """The mm in one unit, which is given by name or as that number."""
    if not isinstance(units, str):
        return arguments.positive(units, "units")
    name = units.strip().lower()
    mm = _MM_BY_SYMBOL.get(name) or _MM_BY_WORD.get(name) or _MM_BY_WORD.get(name.removesuffix("s"))
    if mm is None:
        raise BadValueError(
            f"units must be um, mm, cm, m, in, ft, or the mm in one unit; got {describe(units)}"
        )
    return mm


@attrs.frozen(kw_only=True)
class ReadOptions:
    """What the user says of a file. None means what the file, or its format, says."""

    #: The mm in one of the file's units.
    scale: float | None = None
    #: The file's up axis.
    up: Literal["y", "z"] | None = None
    #: How far, in mm, a facet may lie from an exact surface.
    chord_error: float | None = None
    #: Which of a robot's shapes to read.
    geometry: Literal["visual", "collision"] | None = None
    #: The folder of each ROS package, by name.
    packages: Mapping[str, Path] = attrs.Factory(dict)
    #: The arguments of a xacro file, as its text.
    parameters: Mapping[str, str] = attrs.Factory(dict)
    #: The file that the user named, if they named one.
    named_file: Path | None = None
    #: For a mesh of a robot, the mm in one of the robot's units.
    robot_scale: float | None = None
    #: For a file from an archive, the only folders in which it may refer to others; else empty.
    confined_to: tuple[Path, ...] = ()

    @classmethod
    def from_arguments(
        cls,
        units: str | float | None,
        up: str | None,
        chord_error: float | None,
        geometry: Literal["visual", "collision"] | None = None,
        packages: Mapping[str, str | os.PathLike[str]] | None = None,
        parameters: Mapping[str, object] | None = None,
    ) -> ReadOptions:
        """The options for the arguments of `load`, which are checked here."""
        axis: Any = up.lower() if isinstance(up, str) else up
        if axis not in (None, "y", "z"):
            raise BadValueError(f"up must be 'y' or 'z', got {describe(up)}")
        if geometry not in (None, "visual", "collision"):
            raise BadValueError(
                f"geometry must be 'visual' or 'collision', got {describe(geometry)}"
            )
        scale = None if units is None else millimetres(units)
        if chord_error is not None:
            chord_error = arguments.positive(chord_error, "chord_error")
        folders = {name: files.as_path(folder) for name, folder in (packages or {}).items()}
        return cls(
            scale=scale,
            up=axis,
            chord_error=chord_error,
            geometry=geometry,
            packages=folders,
            parameters=_parameter_texts(parameters),
        )

    def may_run(self, path: Path) -> bool:
        """Whether a file may be run as a program. Only the one that the user named may."""
        return path == self.named_file

    def inside_archive(self, folder: Path) -> ReadOptions:
        """The options for a file of an archive that is unpacked, with no links, into `folder`."""
        allowed = [folder, *self.packages.values()]
        return attrs.evolve(self, confined_to=tuple(map(files.normalized, allowed)))

    def reachable(self, path: Path) -> Path | None:
        """The path by which to open a file that another refers to; None if it may not be read.

        A reader asks this before it so much as looks whether the file is there.
        """
        if not self.confined_to:
            return path
        path = files.normalized(path)
        return path if any(map(path.is_relative_to, self.confined_to)) else None


def _parameter_texts(parameters: Mapping[str, object] | None) -> dict[str, str]:
    """Values as xacro takes them: `true`, `0.5`, `0 0 1`."""
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping) or not all(isinstance(name, str) for name in parameters):
        raise BadTypeError(
            f"parameters must be a dict of values by name, got {describe(parameters)}"
        )
    texts = {}
    for name, value in parameters.items():
        plain = value.tolist() if isinstance(value, np.ndarray) else value
        items = plain if isinstance(plain, list | tuple) else [plain]
        texts[name] = " ".join(_word(item, name) for item in items)
    return texts


def _word(value: object, name: str) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, os.PathLike):
        return str(files.as_path(value).absolute())
    if isinstance(value, str | Real):
        return str(value)
    raise BadTypeError(
        f"the parameter {name!r} must be text, a number, a truth value, a path or a list of those; "
        f"got {describe(value)}"
    )


@attrs.frozen(kw_only=True)
class WriteOptions:
    """What the user asks of a writer."""

    #: Only ever given to a format that can hold one.
    motion: Motion | None = None
    #: The ROS package in which a URDF is to find its meshes.
    ros_package: str | None = None
    #: The width of the cut, in mm, that a drawing allows for.
    kerf: float = 0.0
