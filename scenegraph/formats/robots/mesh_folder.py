"""The folder of meshes beside a robot: each distinct solid once, in mm, as simulators take it."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenegraph.formats import file_names, files, number_lines, side_files
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.stl import writer as stl_writer
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.parts.part import Part
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid

#: MuJoCo reads no STL with more triangles. It has no such limit for OBJ.
_MOST_STL_TRIANGLES = 200_000
#: MuJoCo refuses a mesh with no volume. One is too flat if its least width is under this share of
#: its greatest, and too small if its box holds fewer mm³ than this.
_FLATTEST = 1e-6
_SMALLEST = 1e-4
#: The width, in mm, that such a mesh is given.
_THICKNESS = 0.05

_OBJ_TITLE = b"# OBJ from scenegraph, mm, Z up\n"
_SIGNATURE = re.compile(re.escape(stl_writer.TITLE) + b"|" + re.escape(_OBJ_TITLE))


class MeshFiles(NamedTuple):
    """The names of one solid's files. They are the same, unless it is too thin to collide."""

    visual: str
    collision: str


class MeshFolder:
    """A robot's mesh files, in the folder `path`. Make and write it inside `files.together`."""

    def __init__(self, scene: SceneArrays, robot: Path, *, has_visuals: bool) -> None:
        """Unless the format `has_visuals` apart from collision shapes, only those are written."""
        #: The files of each visible part, by row of the scene.
        self.files_of: dict[int, MeshFiles] = {}
        #: What goes into each file, by its name: a part as STL, and a mesh as OBJ.
        self._contents: dict[str, Part | Mesh] = {}
        self._free_stem = file_names.FileNames()
        for solid, rows in placements(scene):
            mesh_files = self._add(scene.hierarchy.record(rows[0]).name, solid, has_visuals)
            self.files_of.update(dict.fromkeys(rows.tolist(), mesh_files))

        def may_use(folder: Path) -> bool:
            paths = (folder / name for name in self._contents)
            are_own = all(side_files.is_own(path, robot, _SIGNATURE) for path in paths)
            return are_own and not side_files.is_shared(folder, robot)

        name = f"{file_names.shortened(_uri_safe(robot.stem))}_meshes"
        self.path = side_files.free_path(robot, name, "", may_use)

    @property
    def names(self) -> list[str]:
        """The names of all the files."""
        return list(self._contents)

    def write(self) -> None:
        """Write all the files."""
        for name, content in self._contents.items():
            if isinstance(content, Part):
                stl_writer.write(content, self.path / name, WriteOptions())
            else:
                _write_obj(content, self.path / name)

    def _add(self, name: str, solid: Solid, has_visuals: bool) -> MeshFiles:
        """Plan the files of a solid, named after the first part that has it."""
        mesh = Mesh(solid.vertices, solid.faces)
        thick = _thickened(mesh)
        if thick is not None and not has_visuals:
            only = self._add_file(name, thick)
            return MeshFiles(only, only)
        fits_stl = len(mesh.faces) <= _MOST_STL_TRIANGLES
        visual = self._add_file(name, Part(name, solid) if fits_stl else mesh)
        collision = visual if thick is None else self._add_file(f"{name}_collision", thick)
        return MeshFiles(visual, collision)

    def _add_file(self, name: str, content: Part | Mesh) -> str:
        suffix = ".stl" if isinstance(content, Part) else ".obj"
        file = self._free_stem(_uri_safe(name)) + suffix
        self._contents[file] = content
        return file


def collision_mesh(solid: Solid) -> Mesh:
    """The mesh whose convex hull a simulator collides in place of a solid."""
    mesh = Mesh(solid.vertices, solid.faces)
    return _thickened(mesh) or mesh


def _thickened(mesh: Mesh) -> Mesh | None:
    """A flat or tiny mesh, doubled across each direction in which it is thin; else None."""
    offsets = mesh.vertices - mesh.vertices.mean(axis=0)
    directions = np.linalg.eigh(offsets.T @ offsets).eigenvectors.T  # (3, 3), a row for each
    widths = np.ptp(directions @ offsets.T, axis=1)  # (3,), in mm
    if widths.min() > _FLATTEST * widths.max() and widths.prod() > _SMALLEST:
        return None
    for direction in directions[widths < _THICKNESS]:
        shift = direction * _THICKNESS / 2
        front = Mesh(mesh.vertices + shift, mesh.faces)
        back = Mesh(mesh.vertices - shift, mesh.faces[:, ::-1])
        mesh = concatenate([front, back])
    return mesh


def _write_obj(mesh: Mesh, path: Path) -> None:
    with files.replacing(path) as stream:
        stream.write(_OBJ_TITLE)
        stream.writelines(number_lines.formatted(b"v %.15g %.15g %.15g\n", mesh.vertices))
        stream.writelines(number_lines.formatted(b"f %d %d %d\n", mesh.faces + 1))


def _uri_safe(name: str) -> str:
    """A name that needs no escaping in a URI."""
    return re.sub(r"[^\w.-]", "_", name)
