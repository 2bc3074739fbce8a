"""Writing OBJ."""

import re
from pathlib import Path

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.formats import files, number_lines, numerals, visible
from scenegraph.formats.obj import mtl
from scenegraph.formats.options import WriteOptions

#: What would end an object's name, continue its line, or start a comment.
_UNSAFE_IN_NAME = re.compile(r"[\x00-\x1f\x85\u2028\u2029]|\\\s*$|#(?=\s)")


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write an object for each visible part, named by its path, and an MTL file of any colours."""
    scene = as_arrays(model)
    placements = visible.solids(scene)
    palette = scene.hierarchy.colors
    rows = np.concatenate([each.rows for each in placements])
    colors = [palette.values[index] for index in np.unique(palette.by_row[rows])]
    has_colors = any(colors)

    with files.together(path), files.replacing(path) as stream:
        header = f"# {numerals.precision_comment(each.solid for each in placements)}\n"
        if has_colors:
            header += f"mtllib {mtl.write_library(path, colors).name}\n"
        stream.write(header.encode(errors="replace"))
        first_vertex = 1
        for part in visible.meshes(scene):
            heading = f"o {_UNSAFE_IN_NAME.sub('_', part.path)}\n"
            if has_colors:
                heading += f"usemtl {mtl.material_name(part.color)}\n"
            stream.write(heading.encode(errors="replace"))
            stream.writelines(number_lines.formatted(b"v %.15g %.15g %.15g\n", part.vertices))
            stream.writelines(number_lines.formatted(b"f %d %d %d\n", part.faces + first_vertex))
            first_vertex += len(part.vertices)
