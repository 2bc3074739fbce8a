"""DXF, by ezdxf: ASCII or binary of any version in, and R2000 out."""

from scenegraph.formats.drawings.dxf.reader import read
from scenegraph.formats.drawings.dxf.writer import write

__all__ = ["read", "write"]
