"""A made-up format, as the smallest example of one: text, with nine numbers for each triangle.

In scenegraph/formats/, this file would need only one entry in `registry.FORMATS`:

    Format("TRI", (".tri",), reader="tri.read", writer="tri.write"),
"""

from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, polygons, surfaces, visible
from scenegraph.formats.options import ReadOptions, WriteOptions


def read(path: Path, options: ReadOptions) -> Assembly:
    """One part, named after the file."""
    words = files.read_text(path).split()
    if len(words) % 9:
        raise FormatError(f"it is truncated: {len(words):,} numbers, and a triangle takes nine")
    corners = numerals.floats(words).reshape(-1, 3)
    mesh = polygons.triangle_mesh(corners)
    return surfaces.assembly_of(mesh, path, options, numerals.rounding(words))


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write every visible part's triangles, a line for each."""
    parts = visible.meshes(as_arrays(model))
    with files.replacing(path) as stream:
        for part in parts:
            triangles = part.vertices[part.faces]  # (F, 3, 3), in mm
            np.savetxt(stream, triangles.reshape(-1, 9), fmt="%.17g")
