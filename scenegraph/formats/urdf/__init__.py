"""URDF, the robot description of ROS: links, joints and inertials in XML, with meshes beside it."""

from scenegraph.formats.urdf.reader import read
from scenegraph.formats.urdf.writer import write

__all__ = ["read", "write"]
