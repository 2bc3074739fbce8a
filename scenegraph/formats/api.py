"""The public functions that load and save. A file's suffix picks its format in `registry`."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeGuard

import attrs

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.assembly.motion import Motion
from scenegraph.errors import BadTypeError, BadValueError, FileAccessError, FormatError
from scenegraph.formats import file_names, files, folders, registry, tables
from scenegraph.formats.drawings.options import DrawingOptions
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.formats.reading import read_drawing, read_file
from scenegraph.parts.part import Part, part_from_record
from scenegraph.reports.bom_table import Bom
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.placements import emptied_paths, placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.sketches.sketch import Sketch, sketch_of
from scenegraph.solids.solid import merged, shape_of
from scenegraph.support import arguments
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import describe, listing, warn, warnings_about

FilePath = str | os.PathLike[str]


def load(
    path: FilePath | Any,
    units: str | float | None = None,
    up: Literal["y", "z"] | None = None,
    *,
    chord_error: float | None = None,
    geometry: Literal["visual", "collision"] | None = None,
    packages: Mapping[str, FilePath] | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Assembly:
    """Read a file, or a trimesh, manifold3d, CadQuery or build123d object, with its hierarchy.

    A folder gives a node for each model file and sub-folder in it, named after that.
    The result is in mm with Z up. `units` (`"mm"`, `"in"`, `"m"`, … or the mm in one unit) and
    `up` say what the source is in, overriding what it or its format says. `chord_error` is how
    closely (mm) STEP surfaces are faceted. For URDF, `geometry` chooses the shapes, and
    `packages` maps `package://` names to folders. A xacro file is run as a program, with
    `parameters` for its arguments. Parts that are not closed get a warning.
    """
    options = ReadOptions.from_arguments(units, up, chord_error, geometry, packages, parameters)
    if options.parameters and not takes_parameters(path):
        raise BadValueError(f"{_source_name(path)}: parameters are only for a xacro file")
    assembly = _read_source(path, options)
    _warn_of_sheets(path, (each for each in assembly.definitions() if isinstance(each, Part)))
    return assembly


def load_part(
    path: FilePath | Any,
    units: str | float | None = None,
    up: Literal["y", "z"] | None = None,
    *,
    chord_error: float | None = None,
) -> Part:
    """Read a file as one part, named after it. The arguments are those of `load`.

    Its bodies are taken as the shells of one mesh: they are united, and a reversed one inside
    another is a cavity.
    """
    options = ReadOptions.from_arguments(units, up, chord_error)
    scene = _read_source(path, options).flatten()
    parts = [occurrence for occurrence in scene.parts() if occurrence.visible]
    if not parts:
        if _is_path(path):
            raise FormatError("it holds no surfaces", path=files.as_path(path))
        raise FormatError(f"{_source_name(path)}: it holds no surfaces")
    solid = merged([part.solid for part in parts])
    name = Path(path).stem if _is_path(path) and not folders.is_folder(path) else scene.name
    color = _shared_value(part.color for part in parts)
    material = _shared_value(part.material for part in parts)
    whole = Part(name, solid, color=color, material=material)
    _warn_of_sheets(path, [whole])
    return whole


def load_sketch(
    path: FilePath,
    units: str | float | None = None,
    *,
    layers: str | Iterable[str] | None = None,
    gap: float = 0.05,
) -> Sketch:
    """Read a DXF or SVG drawing as a sketch, in mm. An outline within another is a hole.

    `units` is as for `load`, and overrides what the file says. `layers` names the only layers, or
    SVG groups, to read. Ends up to `gap` mm apart are joined, and an outline that stays open is an
    error that says where. Whatever is left out and may be geometry, such as text, gets a warning.
    """
    options = DrawingOptions.from_arguments(units, layers, gap)
    return sketch_of(read_drawing(files.as_path(path), options))


def save(
    model: Model | Sketch | Bom,
    path: FilePath,
    *,
    motion: Motion | None = None,
    ros_package: str | None = None,
    kerf: float | None = None,
) -> None:
    """Write a model, whole or not at all, in the format that the suffix names.

    The manual's page on files lists the formats; .sgz is the one that loses nothing.
    A `motion` becomes a glTF animation. A bill of materials is written as .csv or .json.
    A sketch, or the outline of a flat part, is written as .dxf or .svg. A robot is written as
    .urdf, or as .xml for MuJoCo. With `ros_package`, a URDF's meshes get `package://` addresses.
    With a `kerf`, the width of the cut in mm, a drawing's outline grows and its holes shrink by
    half of that.
    """
    target = files.as_path(path)
    if ros_package is not None:
        _require_ros_package(ros_package, target)
    cut_width = _checked_kerf(kerf, target, target.suffix)
    if isinstance(model, Bom):
        tables.write(model, target)
        return
    file_format = registry.format_to_write(target)
    if isinstance(model, Sketch) and not file_format.is_drawing:
        able = " or ".join(registry.drawing_suffixes())
        cause = f"a sketch is flat: save it as {able}, or make a solid of it with sg.extrude"
        raise FormatError(cause, path=target)
    if motion is not None:
        if not isinstance(motion, Motion):
            raise BadTypeError(f"motion must be a Motion, got {describe(motion)}")
        if not file_format.holds_motion:
            able = " and ".join(registry.motion_suffixes())
            raise BadValueError(f"{target}: only {able} can hold a motion")
    options = WriteOptions(motion=motion, ros_package=ros_package, kerf=cut_width)
    try:
        with warnings_about(target):
            file_format.write(model, target, options)
    except (FormatError, FileAccessError) as error:
        if error.path == target:
            raise
        raise type(error)(str(error), path=target) from error.__cause__
    if file_format.name != "SGZ" and not isinstance(model, Sketch):
        hierarchy = as_arrays(model).hierarchy
        _warn_of_missing_geometry(hierarchy, target)
        _warn_of_emptied_parts(hierarchy, target)


def save_parts(
    model: Model, folder: FilePath, suffix: str = ".stl", *, kerf: float | None = None
) -> list[Path]:
    """Write each distinct visible part, in its own frame, to a file named after it.

    Returns the files, of which all are written or none. Names are made safe and distinct, so all
    stay in `folder`. Equal hardware is one part. As .dxf or .svg, flat parts give their outlines,
    and the others a warning; hardware is left out, except gears and racks. `kerf` is as for `save`.
    """
    scene = as_arrays(model)
    suffix = "." + suffix.lstrip(".")
    file_format = registry.format_to_write(Path(f"part{suffix}"))
    parts = list(_distinct_visible_parts(scene))
    target = files.as_path(folder)
    _checked_kerf(kerf, target, suffix)
    if not parts:
        raise FormatError(f"{scene.name!r} has no visible parts to write", path=target)
    named: Sequence[tuple[str, Part | Sketch]] = [(part.name, part) for part in parts]
    if file_format.is_drawing:
        named = _flat_outlines(parts, target)
    free_stem = file_names.FileNames()
    paths = [target / (free_stem(name) + suffix) for name, _ in named]
    with files.together(target):
        for (_, content), path in zip(named, paths, strict=True):
            save(content, path, kerf=kerf)
    _warn_of_emptied_parts(scene.hierarchy, target)
    return paths


def _checked_kerf(kerf: float | None, target: Path, suffix: str) -> float:
    """A kerf in mm, or zero for none; an error if files of this suffix have no use for one."""
    if kerf is None:
        return 0.0
    if suffix.lower() not in registry.drawing_suffixes():
        able = " and ".join(registry.drawing_suffixes())
        raise BadValueError(f"{target}: kerf is only for {able}")
    return arguments.positive(kerf, "kerf", or_zero=True)


def _require_ros_package(name: object, target: Path) -> None:
    """Refuse what is no package's name, or a file that has no use for one."""
    if not isinstance(name, str):
        raise BadTypeError(f"ros_package must be a package's name, got {describe(name)}")
    if not re.fullmatch(r"\w[\w-]*", name, re.ASCII):
        raise BadValueError(
            f"ros_package must be a name of letters, digits, _ and -, got {describe(name)}"
        )
    if target.suffix.lower() != ".urdf":
        raise BadValueError(f"{target}: ros_package is only for .urdf")


def _flat_outlines(parts: list[Part], folder: Path) -> list[tuple[str, Sketch]]:
    """Each flat part's name and outline. Errors and warnings name the folder."""
    from scenegraph.formats.drawings import flat_parts  # not at start-up: it loads manifold3d

    try:
        with warnings_about(folder):
            return flat_parts.named_outlines(parts)
    except FormatError as error:
        raise FormatError(error.cause, path=folder) from None


def _distinct_visible_parts(scene: SceneArrays) -> Iterator[Part]:
    """Each part that shows, once, in the colour of its first visible occurrence.

    Equal hardware is one part, however often it was made.
    """
    hierarchy = scene.hierarchy
    colors = hierarchy.colors
    hardware_seen = set()
    for _, rows_of_solid in placements(scene):
        for rows_of_part in grouped(hierarchy.definition[rows_of_solid], rows_of_solid):
            first = rows_of_part[0]
            record = hierarchy.record(first)
            if record.standard is not None:
                identity = record.standard, record.name, record.part_number
                if identity in hardware_seen:
                    continue
                hardware_seen.add(identity)
            yield part_from_record(record._replace(color=colors.values[colors.by_row[first]]))


def takes_parameters(source: object) -> bool:
    """Whether a source is a file of a kind that can have parameters."""
    if not _is_path(source) or folders.is_folder(source):
        return False
    return registry.takes_parameters(files.as_path(source))


def _read_source(source: object, options: ReadOptions) -> Assembly:
    """The model in a file, or in another library's object."""
    if _is_path(source):
        path = files.as_path(source)
        if folders.is_folder(source):
            return folders.read(path, options)
        return read_file(path, attrs.evolve(options, named_file=path))
    from scenegraph.formats import objects

    return objects.read(source, options)


def _shared_value[T](values: Iterable[T]) -> T | None:
    """The value that all have, or None if they differ."""
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def _is_path(source: object) -> TypeGuard[FilePath]:
    return isinstance(source, str | os.PathLike)


def _source_name(source: object) -> str:
    """What a message calls a file or an object."""
    return str(source) if _is_path(source) else f"the {type(source).__name__}"


def _warn_of_missing_geometry(hierarchy: Hierarchy, target: Path) -> None:
    rows = hierarchy.lacks_geometry.nonzero()[0].tolist()
    if rows:
        paths = listing(map(hierarchy.path, rows))
        warn(f"{target}: geometry is missing, which only .sgz can record, from: {paths}")


def _warn_of_emptied_parts(hierarchy: Hierarchy, target: Path) -> None:
    if paths := emptied_paths(hierarchy, hierarchy.visible):
        warn(f"{target}: empty after their booleans, so not written: {listing(paths)}")


def _warn_of_sheets(source: object, parts: Iterable[Part]) -> None:
    """Name the parts that are open, and those that have stray sheets beside their solid."""
    open_names: dict[str, None] = {}
    stray_names: dict[str, None] = {}
    for part in parts:
        shape = shape_of(part.solid)
        if shape.has_sheets():
            (stray_names if shape.is_closed() else open_names)[part.name] = None
    where = _source_name(source)
    if open_names:
        names = listing(open_names, most=20)
        warn(f"{where}: not closed, so no volume or boolean can use: {names}")
    if stray_names:
        names = listing(stray_names, most=20)
        warn(f"{where}: stray sheets, which volumes and booleans leave out, are in: {names}")
