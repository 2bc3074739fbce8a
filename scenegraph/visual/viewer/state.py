"""What the viewer shows: a model, and what the user has done to it. Nothing here knows viser."""

from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.assembly.motion import Motion, driven_joints, poses_along
from scenegraph.collision.clashes import Clash, Clashes
from scenegraph.errors import BadTypeError, BadValueError, SceneGraphError
from scenegraph.kinematics.joint import checked_values, plain_value
from scenegraph.meshes.boxes import enclosing
from scenegraph.parts.colors import rgba
from scenegraph.parts.features import Feature
from scenegraph.scene.placements import part_bounds
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.messages import describe
from scenegraph.support.types import Bools, Floats
from scenegraph.visual.explosion.moves import exploded_world, explosion_moves
from scenegraph.visual.recoloring import colors_of
from scenegraph.visual.viewer.choices import Choices, JointValues
from scenegraph.visual.viewer.clash_marks import ClashMark
from scenegraph.visual.viewer.facts import PartFacts
from scenegraph.visual.viewer.findings import CheckOptions, Findings
from scenegraph.visual.viewer.picking import clicked
from scenegraph.visual.viewer.rays import Ray
from scenegraph.visual.viewer.section import Cutter, CuttingPlane
from scenegraph.visual.viewer.selection import Selection
from scenegraph.visual.viewer.surfaces import Surface, surfaces_of

PICKED = rgba("#ff50e0")
#: While there are clashes all parts are translucent, so that what two of them share shows.
CLASHING = rgba("#ff902040")
GHOST = rgba("#b0b7c018")
#: The greatest opacity of a part while frames or axes, which are mostly inside parts, are drawn.
_SEE_THROUGH = 0.3
#: Beyond this many parts, or placed edges, the edges start switched off.
_MOST_PARTS_WITH_EDGES, _MOST_EDGES = 2000, 300_000
#: The way along each axis that a section takes away, so that the first view looks at the cut.
_TOWARD_THE_EYE = np.diag([1.0, -1.0, 1.0])


class Sphere(NamedTuple):
    """A bounding sphere in the world, in mm."""

    center: Floats  # (3,)
    radius: float

    @classmethod
    def around(cls, points: Floats) -> Sphere:
        """The one through the corners of the box round some points (N, 3)."""
        low, high = points.min(axis=0), points.max(axis=0)
        return cls((low + high) / 2, float(np.linalg.norm(high - low) / 2))


class Pose(NamedTuple):
    """Values for some joints. If there is a `time` in seconds, the motion then sets its own."""

    joints: JointValues
    time: float | None = None


class State:
    """One model in the viewer.

    Making one evaluates every solid, so a model that fails does so before it replaces any.
    """

    def __init__(self, model: Model, motion: Motion | None = None) -> None:
        if motion is not None and not isinstance(motion, Motion):
            raise BadTypeError(f"motion must be a Motion, got {describe(motion)}")
        self.motion = motion
        arrays = as_arrays(model)
        self.hierarchy = arrays.hierarchy
        self.surfaces = surfaces_of(arrays)
        if not self.surfaces:
            raise BadValueError(f"{arrays.name!r} has no geometry to show")
        #: The model in the pose that it came in.
        self.rest = Scene(arrays)
        #: The model at `choices.joints` and `choices.time`.
        self.scene = self.rest
        self.choices = Choices()
        self.selection = Selection(self.rest)
        #: How often the pose was set by other means than a joint's slider, which must then follow.
        self.jumps = 0
        #: Why the joints are not where they were last asked to be.
        self.refusal: str | None = None
        #: The length of the model's diagonal in mm, as it came.
        self.size = 2 * self.sphere().radius

        self._part_facts = PartFacts(arrays)
        self._cutter = Cutter()
        #: The pose that has been asked for, and that `settle` has yet to solve.
        self._requested: Pose | None = None
        #: (rows, 3), in mm. They hold for the pose of `scene`, and are found when first needed.
        self._explosion_moves: Floats | None = None
        #: Those of the last check, which may have been of another pose.
        self._findings: Findings | None = None

    def adopt(self, choices: Choices) -> None:
        """Take over those of another model's settings that apply to this one."""
        self.choices = attrs.evolve(
            choices,
            joints={},
            time=None,
            shown={path: is_on for path, is_on in choices.shown.items() if path in self.rest},
            picked=choices.picked if choices.picked in self.rest else None,
        )
        joints = {
            path: value for path, value in choices.joints.items() if self._accepts(path, value)
        }
        time = None
        if self.motion is not None and choices.time is not None:
            time = min(choices.time, self.motion.duration)
        self._requested = Pose(joints, time)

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

    def pose(self) -> Pose:
        """The pose that was last asked for, or else the one that is shown."""
        return self._requested or Pose(self.choices.joints, self.choices.time)

    def held_joints(self) -> JointValues:
        """The joint values of `pose`, with those that the motion has brought its joints to."""
        joints, time = self.pose()
        if time is None or self.motion is None:
            return joints
        states = self.rest.joints
        inputs = [path for path in driven_joints(self.motion) if path in states]
        return joints | {p: self.scene.joints[p].value for p in inputs if states[p].is_input}

    def drive(self, path: str, coordinate: int, value: float) -> None:
        """Ask for one coordinate of a joint. `settle` then solves once for all that was asked."""
        joints = self.held_joints()
        values = np.atleast_1d(joints.get(path, self.rest.joints[path].value)).tolist()
        values[coordinate] = value
        self._requested = Pose(joints | {path: plain_value(values)})

    def jump(self, pose: Pose) -> None:
        """Ask for a whole pose. With no joint values, it is the one that the model came in."""
        self._requested = pose
        self.jumps += 1

    def settle(self) -> None:
        """Move to the pose asked for. If it cannot be reached, the last one stays."""
        requested = self._requested
        if requested is None:
            return
        self._requested = None
        try:
            self.scene = self.posed(requested)
        except SceneGraphError as error:
            self.refusal = str(error)
            return
        self.refusal = None
        self.choices.joints, self.choices.time = requested
        self._explosion_moves = None

    def posed(self, pose: Pose) -> Scene:
        """The model in a pose."""
        scene = self.rest.posed(pose.joints) if pose.joints else self.rest
        if pose.time is None or self.motion is None:
            return scene
        return Scene(poses_along(self.motion, arrays_of(scene), np.array([pose.time])).at(0))

    # The picture

    def world(self) -> Floats:
        """Every row's pose, exploded as far as was asked: pairs (7, rows)."""
        scene = arrays_of(self.scene)
        if not self.choices.explode:
            return scene.world
        if self._explosion_moves is None:
            self._explosion_moves = explosion_moves(scene)
        return exploded_world(scene, self._explosion_moves, self.choices.explode)

    def shifts(self) -> Floats:
        """How far the explosion has moved each row, in mm: (rows, 3)."""
        return (self.world()[:3] - arrays_of(self.scene).world[:3]).T

    def bounds(self) -> Floats:
        """The corners (2, 3) round the visible parts as shown, or round all if none is visible."""
        as_shown = attrs.evolve(arrays_of(self.scene), world=self.world())
        boxes = part_bounds(as_shown, self.hierarchy.is_part)
        visible_boxes = boxes[self.visible()]
        return enclosing(visible_boxes if np.isfinite(visible_boxes).any() else boxes)

    def sphere(self) -> Sphere:
        """The sphere round `bounds`."""
        center, radius = Sphere.around(self.bounds())
        return Sphere(center, radius or 1.0)

    def cutting_plane(self) -> CuttingPlane | None:
        """That of the section, if there is one."""
        choices = self.choices
        if choices.section_axis is None:
            return None
        normal = _TOWARD_THE_EYE[choices.section_axis] * (-1 if choices.section_is_flipped else 1)
        return CuttingPlane(normal, choices.section_at * normal.item(choices.section_axis))

    def shown_surfaces(self) -> list[Surface]:
        """The surfaces, or what the section leaves of them."""
        plane = self.cutting_plane()
        if plane is None:
            return self.surfaces
        return self._cutter.cut(self.surfaces, self.world(), self.visible(), plane)

    def has_edges(self) -> bool:
        """Whether feature edges are to be drawn."""
        if self.choices.edges is not None:
            return self.choices.edges
        parts = sum(len(surface.rows) for surface in self.surfaces)
        edges = sum(len(surface.rows) * len(surface.edges) for surface in self.surfaces)
        return parts <= _MOST_PARTS_WITH_EDGES and edges <= _MOST_EDGES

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
        colors = colors_of(arrays_of(self.rest))
        choices = self.choices
        if choices.picked is not None and not self.selection.picks:
            colors[self.hierarchy.find(choices.picked)] = PICKED
        if choices.frames or choices.axes:
            colors[:, 3] = colors[:, 3].clip(max=_SEE_THROUGH)
        # Until a new pose is checked the last one's colours stay, so that a drag does not flicker.
        if choices.check and (marks := self._marks_of(self._findings)):
            colors[:] = GHOST
            colors[[row for mark in marks for row in mark.rows]] = CLASHING
        colors[~self.visible(), 3] = 0
        return colors

    # Clashes

    def check_options(self) -> CheckOptions:
        """What the user has asked of a check."""
        choices = self.choices
        return CheckOptions(choices.clearance, ("@adjacent",) if choices.allow_adjacent else ())

    def findings(self) -> Findings | None:
        """Those of this pose, unexploded; None if they are not wanted, or not yet checked."""
        last = self._findings
        if not self.choices.check or last is None:
            return None
        return last if last.scene is self.scene and last.options == self.check_options() else None

    def clashes(self) -> Clashes[Clash] | None:
        """The report of the `findings`."""
        findings = self.findings()
        return None if findings is None else findings.found

    def needs_check(self) -> bool:
        """Whether the clashes are wanted, and not known."""
        return self.choices.check and self.findings() is None

    def check(self) -> bool:
        """Find the clashes if they are wanted and not known, and say whether that was so."""
        if not self.needs_check():
            return False
        self._findings = Findings(self.scene, self.check_options())
        return True

    def focused(self) -> tuple[Clash, ClashMark] | None:
        """The clash that was clicked in the list, and its mark, if this pose has it."""
        findings = self.findings()
        return None if findings is None else findings.between(self.choices.focus)

    def clash_marks(self) -> list[ClashMark]:
        """Those to draw in this pose: of the clash that was clicked, or else of all."""
        return self._marks_of(self.findings())

    def _marks_of(self, findings: Findings | None) -> list[ClashMark]:
        if findings is None:
            return []
        focused = findings.between(self.choices.focus)
        return findings.marks if focused is None else [focused[1]]

    # Picking

    def click(self, ray: Ray) -> None:
        """Pick what a ray of the world meets, or a hole that it passes through; or else let go."""
        shows = self.colors()[:, 3] > 0
        found = clicked(ray, self.shown_surfaces(), self.world(), shows, self.cutting_plane())
        if found is None:
            self.let_go()
        else:
            self._pick(*found)

    def _pick(self, row: int, feature: Feature | None) -> None:
        """Pick a part's feature, or with None the part alone. A second click lets go of either."""
        path = self.hierarchy.path(row)
        if feature is None:
            was_picked = self.choices.picked == path and not self.selection.picks
            self.let_go()
            self.choices.picked = None if was_picked else path
            return
        self.selection.toggle(path, feature)
        picks = self.selection.picks
        self.choices.picked = self.hierarchy.path(picks[-1].row) if picks else None

    def let_go(self) -> None:
        """Pick nothing."""
        self.choices.picked = None
        self.selection.picks = []

    def facts(self) -> dict[str, str]:
        """What there is to say about the picked part, by label."""
        if self.choices.picked is None:
            return {}
        return self._part_facts.of(self.hierarchy.find(self.choices.picked))
