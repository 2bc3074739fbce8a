"""3MF: the core specification, materials, the production extension, and slicers' projects."""

from scenegraph.formats.threemf.reader import read
from scenegraph.formats.threemf.writer import write

__all__ = ["read", "write"]
