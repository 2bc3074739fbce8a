"""STL: binary and ASCII in, binary out."""

from scenegraph.formats.stl.reader import read
from scenegraph.formats.stl.writer import write

__all__ = ["read", "write"]
