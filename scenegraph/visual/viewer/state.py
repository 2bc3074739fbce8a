"""What the viewer shows: a model, and what the user has done to it. Nothing here knows viser."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.collision.clashes import Clash, Clashes, clashes
from scenegraph.errors import BadValueError, SceneGraphError
from scenegraph.kinematics.joint import checked_values, plain_value
from scenegraph.meshes.boxes import enclosing
from scenegraph.parts.colors import color_bytes, rgba
from scenegraph.scene.placements import part_bounds
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.types import Bools, Floats
from scenegraph.visual.explosion.moves import exploded_world, explosion_moves
from scenegraph.visual.viewer.choices import Choices, JointValues
from scenegraph.visual.viewer.facts import PartFacts
from scenegraph.visual.viewer.surfaces import surfaces_of

PICKED = rgba("#ff50e0")
CLASHING = rgba("#e01010")
#: While there are clashes the other parts are translucent, so that one inside a housing shows.
GHOST = rgba("#b0b7c030")


class Sphere(NamedTuple):
    """A bounding sphere in the world, in mm."""

    center: Floats  # (3,)
    radius: float


class State:
    """One model in the viewer.

    Making one evaluates every solid, so a model that fails does so before it replaces any.
    """

    def __init__(self, model: Model) -> None:
        arrays = as_arrays(model)
        self.hierarchy = arrays.hierarchy
        self.surfaces = surfaces_of(arrays)
        if not self.surfaces:
            raise BadValueError(f"{arrays.name!r} has no geometry to show")
        #: The model in the pose that it came in.
        self.rest = Scene(arrays)
        #: The model at `choices.joints`.
        self.scene = self.rest
        self.choices = Choices()
        #: Why the joints are not where they were last asked to be.
        self.refusal: str | None = None
        #: The length of the model's diagonal in mm, as it came.
        self.size = 2 * self.sphere().radius

        self._part_facts = PartFacts(arrays)
        #: Joint values that have been asked for, and that `settle` has yet to solve.
        self._requested: JointValues | None = None
        # These two hold for the pose of `scene`, and are found when they are first needed.
        self._explosion_moves: Floats | None = None
        self._clashes_by_clearance: dict[float, Clashes[Clash]] = {}

    def adopt(self, choices: Choices) -> None:
        """Take over those of another model's settings that apply to this one."""
        self.choices = attrs.evolve(
            choices,
            joints={},
            shown={path: is_on for path, is_on in choices.shown.items() if path in self.rest},
            picked=choices.picked if choices.picked in self.rest else None,
        )
        self._requested = {
            path: value for path, value in choices.joints.items() if self._accepts(path, value)
        }

    def _accepts(self, path: str, value: object) -> bool:
        """Whether there is an input joint at `path`, and `value` is within its limits."""
        joint_state = self.rest.joints.get(path)
        if joint_state is None or not joint_state.is_input:
            return False
        try:
            checked_values(joint_state.joint, value, path, many=False)
        except SceneGraphError:
            return False
        return True

    # Joints

    def drive(self, path: str, coordinate: int, value: float) -> None:
        """Ask for one coordinate of a joint. `settle` then solves once for all that was asked."""
        requested = self.choices.joints if self._requested is None else self._requested
        so_far = requested.get(path, self.rest.joints[path].value)
        values = np.atleast_1d(so_far).tolist()
        values[coordinate] = value
        self._requested = requested | {path: plain_value(values)}

    def reset_joints(self) -> None:
        """Ask for the pose that the model came in."""
        self._requested = {}

    def settle(self) -> None:
        """Move to the joint values asked for. If they cannot be reached, the pose stays."""
        requested = self._requested
        if requested is None:
            return
        self._requested = None
        try:
            self.scene = self.rest.posed(requested) if requested else self.rest
        except SceneGraphError as error:
            self.refusal = str(error)
            return
        self.refusal = None
        self.choices.joints = requested
        self._explosion_moves = None
        self._clashes_by_clearance = {}

    # The picture

    def world(self) -> Floats:
        """Every row's pose, exploded as far as was asked: pairs (7, rows)."""
        scene = arrays_of(self.scene)
        if not self.choices.explode:
            return scene.world
        if self._explosion_moves is None:
            self._explosion_moves = explosion_moves(scene)
        return exploded_world(scene, self._explosion_moves, self.choices.explode)

    def sphere(self) -> Sphere:
        """The sphere round the visible parts as they are shown, or round all if none is visible."""
        as_shown = attrs.evolve(arrays_of(self.scene), world=self.world())
        boxes = part_bounds(as_shown, self.hierarchy.is_part)
        visible_boxes = boxes[self.visible()]
        low, high = enclosing(visible_boxes if np.isfinite(visible_boxes).any() else boxes)
        radius = float(np.linalg.norm(high - low) / 2)
        return Sphere((low + high) / 2, radius or 1.0)

    def ticked(self) -> Bools:
        """Each row's own tick box, (rows,): as the model has it, unless the user has set it."""
        ticked = self.ticked_by_model.copy()
        for path, is_on in self.choices.shown.items():
            ticked[self.hierarchy.find(path)] = is_on
        return ticked

    @cached_property
    def ticked_by_model(self) -> Bools:
        """Whether each row's own node is visible: (rows,)."""
        by_node = np.array([style.visible for style in self.hierarchy.styles])
        return by_node[self.hierarchy.node]

    def visible(self) -> Bools:
        """Whether each row, and every row above it, is ticked: (rows,)."""
        return ~self.hierarchy.under(~self.ticked())

    def colors(self) -> Floats:
        """Each row's sRGB colour and opacity, from 0 to 1: (rows, 4). A hidden row is clear."""
        hierarchy = self.hierarchy
        palette = hierarchy.colors
        colors = color_bytes(palette.values)[palette.by_row] / 255
        found = self.clashes()
        if found:
            clashing = [hierarchy.find(path) for clash in found for path in (clash.a, clash.b)]
            colors[:] = GHOST
            colors[clashing] = CLASHING
        if self.choices.picked is not None:
            colors[hierarchy.find(self.choices.picked)] = PICKED
        colors[~self.visible(), 3] = 0
        return colors

    # What the panel reports

    def clashes(self) -> Clashes[Clash] | None:
        """Those of this pose, unexploded; None if they are not wanted, or not yet checked."""
        if not self.choices.check:
            return None
        return self._clashes_by_clearance.get(self.choices.clearance)

    def check(self) -> bool:
        """Find the clashes if they are wanted and not known, and say whether that was so."""
        clearance = self.choices.clearance
        if not self.choices.check or clearance in self._clashes_by_clearance:
            return False
        self._clashes_by_clearance[clearance] = clashes(self.scene, clearance=clearance)
        return True

    def facts(self) -> dict[str, str]:
        """What there is to say about the picked part, by label."""
        if self.choices.picked is None:
            return {}
        return self._part_facts.of(self.hierarchy.find(self.choices.picked))
