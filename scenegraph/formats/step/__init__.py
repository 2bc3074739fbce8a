"""STEP (ISO 10303-21), read through cascadio's OpenCASCADE.

OpenCASCADE meshes the surfaces (`mesher`), and gives them back as a GLB (`tree`). What it drops or
rounds is taken from the file's text (`exchange_file`, `entities`): the names (`products`), the
`placements`, what is `hidden`, and the parts that are in `other_files`.
"""

from scenegraph.formats.step.other_files import placed_files
from scenegraph.formats.step.reader import read

__all__ = ["placed_files", "read"]
