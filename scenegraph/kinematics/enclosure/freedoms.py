"""`Freedoms`: every joint and displacement that moves in a sweep, as plain hinges and slides."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import pair_of
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.coordinates import stage_moves
from scenegraph.kinematics.enclosure.inputs import Inputs
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.support.types import Bools, Floats, Ints

#: The source of a freedom that is one of three: of a turn about any axis, or of a track.
NO_COORDINATE = -1


class _Freedom(NamedTuple):
    is_hinge: bool
    source: int = NO_COORDINATE
    gain: float = 1.0
    axis: tuple[float, ...] = (0.0, 0.0, 0.0)  # in the frame that its stage starts from


class Freedoms:
    """A stage becomes its slides and then its hinges, and a track three of each.

    A stage that can turn about more than one axis gets three hinges at right angles, a *ball*.
    """

    def __init__(self, mechanism: Mechanism, configuration: Configuration, inputs: Inputs) -> None:
        """The `configuration` and `inputs` are any of the sweep's. They say what is driven."""
        self.mechanism = mechanism
        joints = mechanism.joints
        #: (coordinates,): whether each is given a value, be it constant.
        self.is_given: Bools = np.isin(joints.joint_of, list(configuration.given))
        #: (coordinates,): whether a loop that moves sets it.
        self.is_solved: Bools = np.zeros(len(self.is_given), bool)
        is_driven = np.zeros(len(self.is_given), bool)
        is_driven[list(inputs.slopes)] = True
        for stage in inputs.arcs:
            is_driven[joints.coordinates_in(stage)] = True
        #: Those that move.
        self.linkages = [each for each in mechanism.linkages if is_driven[each.coordinates].any()]
        for linkage in self.linkages:
            self.is_solved[linkage.solved_coordinates(self.is_given)] = True
        couplings = joints.couplings
        is_moving = (is_driven | self.is_solved)[couplings.source] & (couplings.ratio != 0)

        self._all: list[_Freedom] = []
        #: The numbers of the freedoms of each stage that has any, and of each row on a track.
        self.of_stage: dict[int, range] = {}
        self.of_track: dict[int, range] = {}
        #: The last three freedoms of each stage that has a ball.
        self.balls: dict[int, range] = {}
        stages = np.searchsorted(joints.stage_start, np.flatnonzero(is_moving), side="right") - 1
        for stage in np.unique(stages).tolist():
            self.of_stage[stage] = self._added(list(self._stage_freedoms(stage, is_moving)))
            if self._all[-1].source == NO_COORDINATE:
                self.balls[stage] = self.of_stage[stage][-3:]
        for row in inputs.tracks:
            self.of_track[row] = self._added([_Freedom(is_hinge=False)] * 3 + [_Freedom(True)] * 3)

        #: (freedoms,) each. One moves by `gain` radians or mm a unit of its `source` coordinate.
        self.is_hinge: Bools = np.array([each.is_hinge for each in self._all], bool)
        self.source: Ints = np.array([each.source for each in self._all], np.intp)
        self.gain: Floats = np.array([each.gain for each in self._all])

    def __len__(self) -> int:
        return len(self._all)

    def of_joint(self, joint: int) -> list[int]:
        """A joint's freedoms, from its fixed side to its moving side."""
        stages = self.mechanism.joints.stages_in(joint)
        return [freedom for stage in stages for freedom in self.of_stage.get(stage, ())]

    def axes(
        self, configuration: Configuration, world: Floats, inputs: Inputs
    ) -> tuple[Floats, Floats]:
        """A point on each axis, and its direction: (N, freedoms, 3) each, in the world.

        `world` holds the poses (7, rows, N) of the configuration.
        """
        count = len(configuration)
        points, directions = np.empty((2, count, len(self), 3))
        for stage, before, after in self._stage_frames(configuration, world):
            own = self.of_stage[stage]
            local = np.array([self._all[freedom].axis for freedom in own])
            points[:, own] = after[:3].T[:, None]
            directions[:, own] = local @ arrays.rotation_matrices(before[3:]).mT
            if stage in self.balls:
                in_moved = inputs.arcs[stage].axes if stage in inputs.arcs else np.eye(3)
                directions[:, own[-3:]] = in_moved @ arrays.rotation_matrices(after[3:]).mT
        for row, own in self.of_track.items():
            carrier = world[:, self.mechanism.tree.carrier[row]]
            origin = self._origin(row, configuration, world)
            slides, turns = inputs.tracks[row]
            points[:, own] = origin[:3].T[:, None]
            directions[:, own[:3]] = slides.axes @ arrays.rotation_matrices(carrier[3:]).mT
            directions[:, own[3:]] = turns.axes @ arrays.rotation_matrices(origin[3:]).mT
        return points, directions

    def _added(self, freedoms: list[_Freedom]) -> range:
        self._all += freedoms
        return range(len(self._all) - len(freedoms), len(self._all))

    def _stage_freedoms(self, stage: int, is_moving: Bools) -> Iterator[_Freedom]:
        joints = self.mechanism.joints
        coordinates = np.array(joints.coordinates_in(stage))
        shifts, rotations = np.hsplit(joints.unit_twists[coordinates], 2)

        def along(vectors: Floats, *, is_hinge: bool) -> Iterator[_Freedom]:
            for coordinate, vector in zip(coordinates, vectors, strict=True):
                size = math.hypot(*vector)
                if size and is_moving[coordinate]:
                    source = joints.couplings.source.item(coordinate)
                    gain = size * joints.couplings.ratio.item(coordinate)
                    yield _Freedom(is_hinge, source, gain, tuple(vector / size))

        yield from along(shifts, is_hinge=False)
        hinges = list(along(np.radians(rotations), is_hinge=True))
        has_one_axis = not np.cross(rotations[:, None], rotations).any()
        yield from hinges if has_one_axis or not hinges else [_Freedom(is_hinge=True)] * 3

    def _stage_frames(
        self, configuration: Configuration, world: Floats
    ) -> Iterator[tuple[int, Floats, Floats]]:
        """Each stage that has freedoms, with the world poses (7, N) of its two sides."""
        joints = self.mechanism.joints
        owners = np.searchsorted(joints.first_stage, list(self.of_stage), side="right") - 1
        loops = {loop.joint: loop for loop in self.mechanism.loops}
        for joint in np.unique(owners).tolist():
            if joint in loops:
                loop = loops[joint]
                before = np.array(pair_of(loop.before))[:, None]
                frame = arrays.compose(world[:, loop.target.row], before)
            else:
                frame = self._origin(joints.rows.item(joint), configuration, world)
            for stage in joints.stages_in(joint):
                own = joints.coordinates_in(stage)
                move = stage_moves(joints.unit_twists[own].T @ configuration.values[own])
                moved = arrays.compose(frame, move)
                if stage in self.of_stage:
                    yield stage, frame, moved
                frame = moved

    def _origin(self, row: int, configuration: Configuration, world: Floats) -> Floats:
        """The world pose (7, N) of the fixed side of a row's joint."""
        tree = self.mechanism.tree
        origin = configuration.origins.get(row, self.mechanism.origins[:, [tree.node[row]]])
        return arrays.compose(world[:, tree.carrier[row]], origin)
