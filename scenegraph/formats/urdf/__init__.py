"""URDF, the robot description of ROS: links, joints and inertials in XML, with meshes beside it.

`reader` builds an assembly from what `document` parses, through `joints`, `mimics` and `shapes`.
The package `xacro` expands macros for it.
`writer` has `tree` lay a scene out as links, with the `axes` of each joint, and `elements` spell
them in XML.
"""

from scenegraph.formats.urdf.mesh_files import placed_files
from scenegraph.formats.urdf.reader import read, read_xacro
from scenegraph.formats.urdf.writer import write

__all__ = ["placed_files", "read", "read_xacro", "write"]
