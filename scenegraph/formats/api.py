"""`load` and `save`: choosing a format by suffix, and what every format gets done for it.

A format is a module with `read(path, options) -> Assembly`, `write(model, path, options)` or
both. A reader raises `FormatError` with the cause alone; the file's name is added here.
"""

from __future__ import annotations

import contextlib
import importlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.assembly.motion import Motion
from scenegraph.errors import (
    BadTypeError,
    BadValueError,
    FileAccessError,
    FormatError,
    MissingExtraError,
    SceneGraphError,
)
from scenegraph.formats import files
from scenegraph.formats.options import ReadOptions, WriteOptions, millimetres
from scenegraph.parts.part import Part, part_from_record
from scenegraph.reports.bom_table import Bom
from scenegraph.scene.placements import placements
from scenegraph.scene.scene import arrays_of
from scenegraph.solids.solid import concatenated, union
from scenegraph.support import arguments
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import describe, listing, warn

FilePath = str | os.PathLike[str]

#: The module for each suffix. Any other suffix is offered to trimesh, in `other`.
_BOTH = {
    ".stl": "stl",
    ".obj": "obj",
    ".ply": "ply",
    ".glb": "gltf",
    ".gltf": "gltf",
    ".3mf": "threemf",
    ".sgz": "sgz",
    ".urdf": "urdf",
}
READERS = _BOTH | {".off": "off", ".step": "step", ".stp": "step"}
WRITERS = _BOTH


def load(
    path: FilePath | Any,
    units: str | float | None = None,
    up: Literal["y", "z"] | None = None,
    *,
    chord_error: float | None = None,
    geometry: Literal["visual", "collision"] | None = None,
    packages: Mapping[str, FilePath] | None = None,
) -> Assembly:
    """Read a file, or a trimesh, manifold3d, CadQuery or build123d object, with its hierarchy.

    The result is in mm with Z up. `units` (`"mm"`, `"in"`, `"m"`, … or the mm in one unit) and
    `up` say what the source is in, overriding what it or its format says. `chord_error` is how
    closely (mm) STEP surfaces are faceted. For URDF, `geometry` chooses the shapes, and
    `packages` maps `package://` names to folders. Parts that are not closed get a warning.
    """
    options = _options(units, up, chord_error, geometry, packages)
    assembly = read(path, options)
    parts = (d for d in assembly.definitions() if isinstance(d, Part))
    _report_open(path, [part.name for part in parts if not part.solid.is_closed])
    return assembly


def load_part(
    path: FilePath | Any,
    units: str | float | None = None,
    up: Literal["y", "z"] | None = None,
    *,
    chord_error: float | None = None,
) -> Part:
    """Read a file as one part, named after it. The arguments are those of `load`.

    Several closed bodies are united; surfaces that are not closed are welded together.
    """
    scene = read(path, _options(units, up, chord_error, None, None)).flatten()
    parts = [occurrence for occurrence in scene.parts() if occurrence.visible]
    solids = [occurrence.solid for occurrence in parts]
    if not solids:
        raise FormatError(f"{_called(path)}: it holds no surfaces")
    if len(solids) == 1:
        solid = solids[0]
    elif all(each.is_closed for each in solids):
        solid = union(solids)
    else:
        solid = concatenated(solids)
    name = Path(path).stem if _is_path(path) else scene.name
    _report_open(path, [] if solid.is_closed else [name])
    colors, materials = {p.color for p in parts}, {p.material for p in parts}
    return Part(
        name,
        solid,
        color=colors.pop() if len(colors) == 1 else None,
        material=materials.pop() if len(materials) == 1 else None,
    )


def read(source: Any, options: ReadOptions) -> Assembly:
    """`load` without the report on open parts, for a format whose files refer to others."""
    if not _is_path(source):
        return _format("objects").read(source, options)
    path = files.as_path(source)
    with _naming(path), np.errstate(all="ignore"):
        files.require_file(path)
        if not path.stat().st_size:
            raise FormatError("it is empty")
        return _format(READERS.get(path.suffix.lower(), "other")).read(path, options)


def save(model: Model | Bom, path: FilePath, *, motion: Motion | None = None) -> None:
    """Write a model, whole or not at all, in the format that the suffix names.

    The formats are .stl, .obj, .ply, .glb, .gltf, .3mf, .urdf, and .sgz, which loses nothing.
    A `motion` becomes a glTF animation. A bill of materials is written as .csv or .json.
    """
    target = files.as_path(path)
    if isinstance(model, Bom):
        _format("tables").write(model, target)
        return
    module = writer(target)
    if motion is not None and not isinstance(motion, Motion):
        raise BadTypeError(f"motion must be a Motion, got {describe(motion)}")
    if motion is not None and module != "gltf":
        raise BadValueError(f"{target}: only .glb and .gltf can hold a motion")
    try:
        _format(module).write(model, target, WriteOptions(motion=motion))
    except FormatError as error:
        raise FormatError(f"{target}: {error}") from None


def save_parts(model: Model, folder: FilePath, suffix: str = ".stl") -> list[Path]:
    """Write each distinct visible part, in its own frame, to a file named after it.

    Returns the files. Names are made safe and distinct, so all stay in `folder`.
    """
    scene, names = as_scene(model), files.FileNames()
    suffix = "." + suffix.lstrip(".")
    writer(Path(f"part{suffix}"))
    layout = arrays_of(scene).hierarchy
    colors, color_index = layout.colors
    parts = {}
    for _, placed in placements(arrays_of(scene)):
        for rows in grouped(layout.definition[placed], placed):
            record = layout.record(rows[0])
            part = part_from_record(record._replace(color=colors[color_index[rows[0]]]))
            parts[files.as_path(folder) / (names(record.name) + suffix)] = part
    if not parts:
        raise FormatError(f"{folder}: {scene.name!r} has no visible parts to write")
    for path, part in parts.items():
        save(part, path)
    return list(parts)


def writer(path: Path) -> str:
    """The name of the module that writes a file."""
    if (suffix := path.suffix.lower()) not in WRITERS:
        why = " (parts are meshes, so there is no STEP export)" * (suffix in (".step", ".stp"))
        what = f"cannot write {suffix!r} files{why}" if suffix else "the name needs a suffix"
        raise FormatError(f"{path}: {what}; use {', '.join(WRITERS)}")
    return WRITERS[suffix]


def _options(units: Any, up: Any, chord_error: Any, geometry: Any, packages: Any) -> ReadOptions:
    axis: Any = up.lower() if isinstance(up, str) else up
    if axis not in (None, "y", "z"):
        raise BadValueError(f"up must be 'y' or 'z', got {describe(up)}")
    if geometry not in (None, "visual", "collision"):
        raise BadValueError(f"geometry must be 'visual' or 'collision', got {describe(geometry)}")
    return ReadOptions(
        scale=None if units is None else millimetres(units),
        up=axis,
        chord_error=None if chord_error is None else arguments.positive(chord_error, "chord_error"),
        geometry=geometry,
        packages={name: files.as_path(folder) for name, folder in (packages or {}).items()},
    )


def _format(name: str) -> Any:
    return importlib.import_module(f"scenegraph.formats.{name}")


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _called(source: Any) -> str:
    return str(source) if _is_path(source) else f"the {type(source).__name__}"


def _report_open(source: Any, names: list[str]) -> None:
    if names:
        warn(
            f"{_called(source)}: not closed, so no volume, boolean or fit check can use: "
            + listing(dict.fromkeys(names), most=20)
        )


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name on whatever goes wrong in reading it."""
    try:
        yield
    except (FileAccessError, MissingExtraError) as error:
        if str(error).startswith(str(path)):
            raise
        raise type(error)(f"{path}: {error}") from error
    except SceneGraphError as error:
        raise FormatError(f"{path}: {error}") from None
    except (Warning, ImportError):
        raise
    except Exception as error:  # damage that no check foresaw, met by a parser or by NumPy
        raise FormatError(f"{path}: it is damaged ({type(error).__name__}: {error})") from error
