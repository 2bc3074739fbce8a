"""Wavefront OBJ, in and out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.errors import FormatError
from scenegraph.formats import files, mtl, numerals, surfaces
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.formats.polygons import triangulated
from scenegraph.meshes import closure
from scenegraph.meshes.mesh import Mesh
from scenegraph.scene.scene import arrays_of
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import describe, listing, warn
from scenegraph.support.types import Ints

#: Statements about shading and display, which say nothing of the shape.
_APPEARANCE = {
    *("vt", "vn", "vp", "s", "mg", "lod", "bevel", "c_interp", "d_interp"),
    *("usemap", "maplib", "shadow_obj", "trace_obj"),
}
_BLOCK = 20_000  # lines written at a time


class _Content:
    """What a file's statements say, with the numbers still as words."""

    def __init__(self, text: str) -> None:
        self.coordinates: list[str] = []
        self.tints: list[str] = []  # three after each vertex, in a common extension
        self.corners: list[str] = []
        self.sizes: list[int] = []
        #: From which face on there are how many vertices, and which object, group and material.
        self.runs: list[tuple[int, int, int, int, int]] = []
        self.objects, self.groups, self.materials = [""], {"": 0}, {"": 0}
        self.libraries: dict[str, None] = {}
        self.unknown: dict[str, int] = {}
        group, material, changed, last = 0, 0, True, text.rstrip().count("\n") + 1
        for number, keyword, rest in mtl.statements(text):
            if keyword in _APPEARANCE:
                continue
            if keyword in ("v", "f", "fo"):
                words = (rest.partition("#")[0] if "#" in rest else rest).split()
                if len(words) < 3 and (keyword == "v" or number >= last):
                    raise FormatError(f"line {number:,} is truncated: {keyword} {describe(rest)}")
                if keyword == "v":
                    self.coordinates += words[:3]
                    self.tints += words[3:6] if len(words) > 5 else ()
                else:
                    if changed:
                        state = (len(self.objects) - 1, group, material)
                        self.runs.append((len(self.sizes), len(self.coordinates) // 3, *state))
                    self.corners += [w.partition("/")[0] for w in words] if "/" in rest else words
                    self.sizes.append(len(words))
                changed = keyword == "v"
                continue
            name, changed = mtl.name_in(rest), True
            if keyword == "o":
                self.objects.append(name)
                group = 0
            elif keyword == "g":
                name = "" if name.lower() in ("default", "(null)") else name
                group = self.groups.setdefault(name, len(self.groups))
            elif keyword == "usemtl":
                material = self.materials.setdefault(name, len(self.materials))
            elif keyword == "mtllib":
                self.libraries[name] = None
            else:
                self.unknown.setdefault(keyword[:20], number)


def read(path: Path, options: ReadOptions) -> Assembly:
    """A part for each object, and for each group in it where that breaks no solid."""
    text = files.decode(files.read_bytes(path))
    content = _Content(text)
    unknown = listing(content.unknown)
    if not content.sizes:
        raise FormatError("it holds no surfaces" + f", and {unknown} are not read" * bool(unknown))
    if unknown:
        warn(
            f"{path}: only polygons are read; left out the statements {unknown}, "
            f"the first on line {min(content.unknown.values()):,}"
        )
    points, sizes = numerals.floats(content.coordinates).reshape(-1, 3), np.array(content.sizes)
    runs = np.array(content.runs)
    states = runs[:, 1:].repeat(np.diff(runs[:, 0], append=len(sizes)), axis=0)
    given = numerals.integers(content.corners)
    corners = np.where(given < 0, given + states[:, 0].repeat(sizes), given - 1)
    if len(wrong := given[(corners < 0) | (corners >= len(points))]):
        raise FormatError(
            f"vertex index {wrong[0]} is out of range: there are {len(points):,} vertices"
        )
    mesh, polygon = triangulated(points, corners, sizes)
    _, objects, groups, materials = states[polygon].T
    colors = np.array(mtl.colors(path, content.libraries, list(content.materials)))[materials]
    if len(content.tints) == points.size:
        tints = numerals.floats(content.tints).reshape(-1, 3)
        tinted = surfaces.packed(tints / (255 if tints.max() > 1.01 else 1))[mesh.faces[:, 0]]
        colors = np.where(colors == surfaces.NO_COLOR, tinted, colors)
    rounding = numerals.stated(text[:200]) or numerals.rounding(content.coordinates)
    bodies, group_names = surfaces.Bodies(path, rounding), list(content.groups)
    for faces in grouped(objects, np.arange(len(objects))):
        named, parts = content.objects[objects[faces[0]]], grouped(groups[faces], faces)
        parts = _whole_solids(mesh, parts, rounding) if len(parts) > 1 else parts
        for part in parts:
            own = group_names[groups[part[0]]] if np.ptp(groups[part]) == 0 else ""
            name = (named or own) if len(parts) == 1 else (own or named)
            bodies.add(name, surfaces.piece(mesh, part), colors[part])
    return bodies.assembly(options)


def _whole_solids(mesh: Mesh, groups: list[Ints], rounding: numerals.Rounding) -> list[Ints]:
    """The groups, with those joined that are only the faces, or the cavities, of a solid."""
    closed: list[Ints] = []
    loose: list[Ints] = []
    for group in groups:
        is_closed = closure.closes_when_welded(surfaces.piece(mesh, group))
        (closed if is_closed else loose).append(group)
    if not surfaces.are_solids(surfaces.piece(mesh, group) for group in closed):
        closed = [np.concatenate(closed)]
    if len(loose) > 1 and surfaces.closes(surfaces.piece(mesh, np.concatenate(loose)), rounding):
        loose = [np.concatenate(loose)]
        if not surfaces.are_solids(surfaces.piece(mesh, group) for group in closed + loose):
            return [np.concatenate(groups)]
    return sorted(closed + loose, key=lambda group: group[0])


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """An object for each visible part, named by its path, and an MTL file if any has a colour."""
    scene = as_scene(model)
    placements = surfaces.to_write(scene)
    solids = {row: solid for solid, rows in placements for row in rows.tolist()}
    colors, color_index = arrays_of(scene).hierarchy.colors
    used = [colors[i] for i in np.unique(color_index[list(solids)])]
    # A space would part the name into two, and a line break or a backslash would end it.
    library = path.with_name(re.sub(r"[\s\\#]", "_", path.stem) + ".mtl")
    with files.replacing(path) as stream:
        stream.write(f"# {numerals.remark(solid for solid, _ in placements)}\n".encode())
        if colored := any(used):
            stream.write(f"mtllib {library.name}\n".encode(errors="replace"))
        start = 1
        for row, solid in sorted(solids.items()):
            name = re.sub(
                r"[\x00-\x1f\x85\u2028\u2029]|\\\s*$|#(?=\s)",
                "_",
                arrays_of(scene).hierarchy.path(row),
            )
            use = f"usemtl {mtl.material(colors[color_index[row]])}\n" if colored else ""
            stream.write(f"o {name}\n{use}".encode(errors="replace"))
            pair = arrays_of(scene).world[:, row]
            points = solid.vertices @ arrays.rotation_matrices(pair[3:]).T + pair[:3] + 0.0
            stream.writelines(_lines(b"v %.15g %.15g %.15g\n", points))
            stream.writelines(_lines(b"f %d %d %d\n", solid.faces + start))
            start += len(points)
        if colored:  # last, so that a failure above leaves both old files
            stream.flush()
            with files.replacing(library) as beside:
                beside.write(mtl.text(used).encode())


def _lines(template: bytes, rows: np.ndarray) -> Iterator[bytes]:
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        yield template * len(block) % tuple(block.ravel().tolist())
