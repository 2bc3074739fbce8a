"""Mechanical assemblies in which every node is a (translation, unit quaternion) pair."""

import importlib
from typing import Any

from scenegraph._version import __version__
from scenegraph.algebra.displacement import IDENTITY, Displacement, rotate, translate
from scenegraph.algebra.displacements import Displacements
from scenegraph.algebra.patterns import circular_pattern, linear_pattern
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.values import X, Y, Z
from scenegraph.errors import SceneGraphError, SceneGraphWarning
from scenegraph.model.assembly import Assembly
from scenegraph.model.definition import Part
from scenegraph.model.joints import Ball, Cylindrical, Joint, Prismatic, Revolute, Screw
from scenegraph.model.materials import MATERIALS, Inertial, Material
from scenegraph.model.motion import Motion
from scenegraph.model.node import Node
from scenegraph.model.occurrence import Occurrence
from scenegraph.model.poses import JointState, Poses
from scenegraph.model.scene import Scene
from scenegraph.solids.primitives import box, cone, cylinder, extrude, revolve, sphere, torus
from scenegraph.solids.solid import Solid, hull, intersection, union

_LATER = {
    "load": "formats.api", "load_part": "formats.api", "save": "formats.api",
    "save_parts": "formats.api",
    "clashes": "analysis.clashes", "distance": "analysis.distance", "sweep": "analysis.sweep",
    "assert_fits": "analysis.testing",
    "mass_properties": "analysis.mass", "bom": "analysis.bom",
    "Observer": "visual.observer", "render": "visual.render",
    "explode": "visual.views", "section": "visual.views", "show": "visual.viewer",
}  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _LATER:
        raise AttributeError(name)
    return getattr(importlib.import_module(f"scenegraph.{_LATER[name]}"), name)
