"""Wavefront OBJ, with its colours in MTL files beside it."""

from scenegraph.formats.obj.reader import read
from scenegraph.formats.obj.writer import write

__all__ = ["read", "write"]
