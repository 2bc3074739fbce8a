"""Reading the mesh files that a URDF refers to."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.vector import Vector
from scenegraph.errors import SceneGraphError
from scenegraph.formats import files, reading
from scenegraph.formats.notes import Notes
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.robots.units import MM_PER_METRE
from scenegraph.formats.urdf import document
from scenegraph.formats.urdf.locate import Locator
from scenegraph.scene.scene import Scene
from scenegraph.solids.solid import Solid, mapped, merged


class Piece(NamedTuple):
    """Geometry of one colour, in mm."""

    solid: Solid
    color: str | None
    name: str


class MeshFiles:
    """The meshes of the URDF at some path. Each is read once, and scaled once to each size."""

    def __init__(self, urdf: Path, options: ReadOptions, notes: Notes) -> None:
        self._options = ReadOptions(
            robot_scale=options.scale or MM_PER_METRE,
            chord_error=options.chord_error,
            confined_to=options.confined_to,
        )
        self._notes = notes
        self._locator = Locator(urdf, options, notes)
        self._as_read: dict[str, list[Piece] | None] = {}
        self._as_scaled: dict[tuple[str, Vector], list[Piece]] = {}

    def pieces(self, filename: str, scale: Vector) -> list[Piece] | None:
        """A piece for each colour of a mesh; None, with a note, if it cannot be had."""
        if filename not in self._as_read:
            self._as_read[filename] = self._read_pieces(filename)
        pieces = self._as_read[filename]
        if pieces is None or scale == (1, 1, 1):
            return pieces
        if (filename, scale) not in self._as_scaled:
            self._as_scaled[filename, scale] = [
                piece._replace(solid=mapped(piece.solid, np.diag(scale))) for piece in pieces
            ]
        return self._as_scaled[filename, scale]

    def _read_pieces(self, filename: str) -> list[Piece] | None:
        path = self._locator.find(filename)
        if path is None:
            message = "cannot find meshes"
            if self._options.confined_to:
                message += " in the archive"
            if filename.startswith("package:"):
                message += " (packages= can say where a package is)"
            self._notes.add(message, filename)
            return None
        try:
            scene = reading.read_file(path, self._options).flatten()
        except SceneGraphError as error:
            cause = str(error).removeprefix(f"{path}: ")
            self._notes.add(f"cannot read meshes ({cause})", filename)
            return None
        pieces = _by_color(scene, path.stem)
        if not pieces:
            self._notes.add("there are no surfaces in meshes", filename)
            return None
        return pieces


def placed_files(path: Path, options: ReadOptions) -> list[Path]:
    """The meshes of a URDF, visual or collision. A damaged one is refused when it is read."""
    unheeded = Notes()
    try:
        robot = document.parse(files.read_bytes(path), unheeded)
    except SceneGraphError:
        return []
    locator = Locator(path, options, unheeded)
    names = dict.fromkeys(mesh.get("filename", "").strip() for mesh in robot.iter("mesh"))
    return [file for name in names if name and (file := locator.find(name))]


def _by_color(scene: Scene, name: str) -> list[Piece]:
    """A scene's visible parts, as one piece of each colour."""
    solids_of: dict[str | None, list[Solid]] = {}
    for part in scene.parts():
        if part.visible:
            solids_of.setdefault(part.color, []).append(part.solid)
    pieces = []
    for color, solids in solids_of.items():
        solid = merged(solids)
        pieces.append(Piece(solid, color, name))
    return pieces
