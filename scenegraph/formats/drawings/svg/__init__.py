"""SVG, in and out. A sketch's y is the negative of SVG's, which runs downward."""

from scenegraph.formats.drawings.svg.reader import read
from scenegraph.formats.drawings.svg.writer import write

__all__ = ["read", "write"]
