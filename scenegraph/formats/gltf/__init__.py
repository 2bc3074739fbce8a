"""glTF 2.0, as `.glb` or `.gltf`: metres, Y up and linear colours."""

from scenegraph.formats.gltf.reader import read
from scenegraph.formats.gltf.writer import write

__all__ = ["read", "write"]
