"""Mechanical assemblies in which every node is a (translation, unit quaternion) pair.

Millimetres, degrees and grams; right-handed, with Z up. The names in `__all__` are the public
ones, in the order of the API reference.
"""

import importlib as _importlib
import typing as _typing

from scenegraph.algebra.displacement import IDENTITY, Displacement, rotate, translate
from scenegraph.algebra.displacements import Displacements
from scenegraph.algebra.patterns import circular_pattern, grid_pattern, linear_pattern
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import X, Y, Z
from scenegraph.errors import (
    BadIndexError,
    BadTypeError,
    BadValueError,
    FileAccessError,
    FormatError,
    LoopError,
    MissingExtraError,
    MissingFileError,
    NotClosedError,
    ReachError,
    SceneGraphError,
    SceneGraphWarning,
    UnknownNameError,
    ZeroQuaternionError,
)

# These are not deferred: an archive finds a kind of joint among those that were imported.
from scenegraph.kinematics.coordinates import Coordinate, Stage
from scenegraph.kinematics.free import Free
from scenegraph.kinematics.joint import Joint
from scenegraph.kinematics.lower_pairs import Ball, Cylindrical, Prismatic, Revolute, Screw
from scenegraph.kinematics.planar import Planar
from scenegraph.kinematics.universal import Universal
from scenegraph.support.version import __version__ as __version__

if _typing.TYPE_CHECKING:
    from scenegraph import hardware
    from scenegraph.assembly.assembly import Assembly
    from scenegraph.assembly.motion import Motion
    from scenegraph.assembly.node import Node
    from scenegraph.assembly.records import Coupling, Loop, Mate
    from scenegraph.collision.clashes import Clash, Clashes, clashes
    from scenegraph.collision.distance import distance
    from scenegraph.collision.sweeps.free_range import free_range
    from scenegraph.collision.sweeps.results import Sweep, SweptClash, Unproved
    from scenegraph.collision.sweeps.sweep import sweep
    from scenegraph.collision.testing import assert_fits
    from scenegraph.features.queries import holes, planes, shafts
    from scenegraph.features.table import Features
    from scenegraph.formats.api import load, load_part, load_sketch, save, save_parts
    from scenegraph.parts.features import Feature, Hole, Plane, Shaft
    from scenegraph.parts.materials import MATERIALS, Inertial, Material
    from scenegraph.parts.part import Part
    from scenegraph.reports.bom import bom
    from scenegraph.reports.bom_table import Bom, BomRow
    from scenegraph.reports.efforts import holding_efforts
    from scenegraph.reports.mass import MassProperties, mass_properties
    from scenegraph.robotics.jacobian import jacobian
    from scenegraph.robotics.reach import reach
    from scenegraph.scene.joint_states import JointState
    from scenegraph.scene.occurrence import Occurrence
    from scenegraph.scene.scene import Poses, Scene
    from scenegraph.sketches.primitives import circle, polygon, rectangle, slot
    from scenegraph.sketches.sketch import Sketch
    from scenegraph.sketches.text import text
    from scenegraph.solids.from_sketches import extrude, extrude_along, loft, revolve
    from scenegraph.solids.primitives import box, cone, cylinder, sphere, torus
    from scenegraph.solids.solid import Solid, hull, intersection, union
    from scenegraph.visual.flight import Flight
    from scenegraph.visual.observer import Observer
    from scenegraph.visual.render import framing, render
    from scenegraph.visual.sheet.build import build_sheet
    from scenegraph.visual.viewer import Viewer, show
    from scenegraph.visual.views import explode, section

__all__ = [  # noqa: RUF022
    # Algebra
    "translate", "rotate", "linear_pattern", "grid_pattern", "circular_pattern",
    "IDENTITY", "X", "Y", "Z", "Displacement", "Displacements", "Quaternion",
    # Sketches
    "rectangle", "circle", "polygon", "slot", "text", "Sketch",
    # Solids
    "box", "cylinder", "cone", "sphere", "torus", "extrude", "revolve", "loft", "extrude_along",
    "union", "intersection", "hull", "Solid",
    # Assemblies
    "Part", "Assembly", "Node", "Scene", "Occurrence", "Material", "MATERIALS", "Inertial",
    # Features
    "holes", "shafts", "planes", "Features", "Feature", "Hole", "Shaft", "Plane",
    # Hardware
    "hardware",
    # Mechanisms
    "Joint", "Revolute", "Prismatic", "Cylindrical", "Screw", "Ball", "Universal",
    "Planar", "Free",
    "Stage", "Coordinate", "Mate", "Loop", "Coupling", "JointState", "Poses", "Motion",
    # Answers
    "clashes", "sweep", "distance", "assert_fits", "Clash", "Clashes", "SweptClash", "Sweep",
    "Unproved", "free_range",
    "mass_properties", "MassProperties", "bom", "Bom", "BomRow",
    "reach", "jacobian", "holding_efforts",
    # Files
    "load", "load_part", "load_sketch", "save", "save_parts",
    # Viewing
    "render", "explode", "section", "build_sheet", "Observer", "framing", "Flight",
    "show", "Viewer",
    # Errors
    "SceneGraphError", "SceneGraphWarning", "BadValueError", "BadTypeError", "BadIndexError",
    "UnknownNameError", "ZeroQuaternionError", "NotClosedError", "LoopError", "ReachError",
    "FormatError", "FileAccessError", "MissingFileError", "MissingExtraError",
]  # fmt: skip

#: These modules are imported when one of their names is first used, which keeps start-up short.
_DEFERRED = {
    "assembly.assembly": "Assembly",
    "assembly.motion": "Motion",
    "assembly.node": "Node",
    "assembly.records": "Coupling Loop Mate",
    "collision.clashes": "Clash Clashes clashes",
    "collision.distance": "distance",
    "collision.sweeps.free_range": "free_range",
    "collision.sweeps.results": "Sweep SweptClash Unproved",
    "collision.sweeps.sweep": "sweep",
    "collision.testing": "assert_fits",
    "features.queries": "holes planes shafts",
    "features.table": "Features",
    "formats.api": "load load_part load_sketch save save_parts",
    "parts.features": "Feature Hole Plane Shaft",
    "parts.materials": "MATERIALS Inertial Material",
    "parts.part": "Part",
    "reports.bom": "bom",
    "reports.bom_table": "Bom BomRow",
    "reports.efforts": "holding_efforts",
    "reports.mass": "MassProperties mass_properties",
    "robotics.jacobian": "jacobian",
    "robotics.reach": "reach",
    "scene.joint_states": "JointState",
    "scene.occurrence": "Occurrence",
    "scene.scene": "Poses Scene",
    "sketches.primitives": "circle polygon rectangle slot",
    "sketches.sketch": "Sketch",
    "sketches.text": "text",
    "solids.from_sketches": "extrude extrude_along loft revolve",
    "solids.primitives": "box cone cylinder sphere torus",
    "solids.solid": "Solid hull intersection union",
    "visual.flight": "Flight",
    "visual.observer": "Observer",
    "visual.render": "framing render",
    "visual.sheet.build": "build_sheet",
    "visual.viewer": "Viewer show",
    "visual.views": "explode section",
}

if not _typing.TYPE_CHECKING:  # a checker would otherwise accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "hardware":
            return _importlib.import_module("scenegraph.hardware")
        for module, names in _DEFERRED.items():
            if name in names.split():
                globals()[name] = getattr(_importlib.import_module(f"scenegraph.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'scenegraph' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
