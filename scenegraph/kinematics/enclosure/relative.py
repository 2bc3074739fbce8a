"""`Enclosure` and `RelativeMotion`: what the freedoms can do in N boxes, and so what a link can."""

from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.enclosure import loops
from scenegraph.kinematics.enclosure.freedoms import NO_COORDINATE, Freedoms
from scenegraph.kinematics.enclosure.inputs import Inputs, about_any_axis
from scenegraph.kinematics.enclosure.links import Chains
from scenegraph.kinematics.enclosure.symmetry import symmetries
from scenegraph.support.types import Bools, Floats, Ints

#: Beyond this many radians, a hinge's chord says more than its tangent does.
_WIDE = 1.0


@attrs.frozen(eq=False)
class Enclosure:
    """Every freedom in each of N boxes: its axis at the middle, and how far it moves."""

    is_hinge: Bools  # (freedoms,)
    points: Floats  # (N, freedoms, 3), in the world
    directions: Floats  # (N, freedoms, 3)
    slopes: Floats  # (N, freedoms, axes)
    slack: Floats  # (N, freedoms)
    #: (N, freedoms, axes): the share of its slack that is due to each axis.
    blame: Floats

    @classmethod
    def of(
        cls,
        freedoms: Freedoms,
        configuration: Configuration,
        world: Floats,
        inputs: Inputs,
        axis_count: int,
    ) -> Enclosure:
        """From the configuration at the boxes' middles, and its poses (7, rows, N)."""
        points, directions = freedoms.axes(configuration, world, inputs)
        slopes = np.zeros((len(configuration), len(freedoms), axis_count))
        slack = np.zeros(slopes.shape[:2])
        blame = np.full(slopes.shape, 1 / axis_count)
        for freedom, source in enumerate(freedoms.source.tolist()):
            if source != NO_COORDINATE and source in inputs.slopes:
                slopes[:, freedom] = freedoms.gain[freedom] * inputs.slopes[source]
        for stage, ball in freedoms.balls.items():
            if stage in inputs.arcs:
                slopes[:, ball, 0] = inputs.arcs[stage].slopes
            else:
                slack[:, ball] = about_any_axis(_ball_angle(freedoms, stage, inputs))[..., None]
        for row, own in freedoms.of_track.items():
            slopes[:, own, 0] = np.hstack([each.slopes for each in inputs.tracks[row]])
            slack[:, own] = np.hstack([each.slack for each in inputs.tracks[row]])

        enclosure = cls(freedoms.is_hinge, points, directions, slopes, slack, blame)
        for linkage in freedoms.linkages:
            loops.enclose(linkage, freedoms, points, directions, slopes, slack, blame)
        return enclosure

    def relative(self, boxes: Ints, chains: Chains, frames: Floats) -> RelativeMotion:
        """For M cases: the motion along a chain in one of the boxes, seen from a pose (7, M)."""
        each = boxes[:, None], chains.freedoms
        rotations = arrays.rotation_matrices(frames[3:])
        is_used = np.abs(chains.signs)
        return RelativeMotion(
            is_hinge=self.is_hinge[chains.freedoms],
            points=(self.points[each] - frames[:3].T[:, None]) @ rotations,
            directions=(self.directions[each] * chains.signs[:, :, None]) @ rotations,
            slopes=self.slopes[each] * is_used[:, :, None],
            slack=self.slack[each] * is_used,
            blame=self.blame[each],
        )


def _ball_angle(freedoms: Freedoms, stage: int, inputs: Inputs) -> Floats:
    """The radians (N,) by which inputs can turn a stage: at most as its rotation vector moves."""
    joints = freedoms.mechanism.joints
    degrees = np.zeros(1)
    for coordinate in joints.coordinates_in(stage):
        if coordinate in inputs.slopes and joints.unit_twists[coordinate, 3:].any():
            degrees = degrees + np.abs(inputs.slopes[coordinate]).sum(axis=1)
    return np.radians(degrees)


class PackedMotion(NamedTuple):
    """The arrays of `meshes.kernels.travel.Moves`, which describes them."""

    velocities: Floats
    freedoms: Floats
    symmetries: Floats

    def travel(self, points: Floats) -> Floats:
        """(N,): the furthest in mm that one of some points (N, 3) moves in each case."""
        velocities = self.freedoms[..., :3] + np.cross(self.freedoms[..., 3:6], points[:, None])
        return np.vecdot(self.freedoms[..., -1], np.linalg.norm(velocities, axis=2))

    def take(self, rows: Ints) -> PackedMotion:
        """Some of its cases, without the padding that those do not need."""
        velocities, freedoms = self.velocities[rows], self.freedoms[rows]
        return PackedMotion(
            velocities[:, velocities.any(axis=(0, 2))],
            freedoms[:, freedoms[:, :, -1].any(axis=0)],
            self.symmetries[rows],
        )


@attrs.frozen(eq=False, slots=False)
class RelativeMotion:
    """For M cases, the K freedoms from one link to another, in the first one's frame."""

    is_hinge: Bools  # (M, K)
    points: Floats  # (M, K, 3)
    directions: Floats  # (M, K, 3)
    slopes: Floats  # (M, K, axes)
    slack: Floats  # (M, K)
    blame: Floats  # (M, K, axes)

    @property
    def reach(self) -> Floats:
        """(M, K): the most that each freedom moves, in radians or mm."""
        return np.abs(self.slopes).sum(axis=2) + self.slack

    @property
    def chords(self) -> Floats:
        """(M, K): the furthest that each freedom takes a point that it moves at unit speed."""
        reach = self.reach
        return np.where(self.is_hinge, 2 * np.sin(np.minimum(reach, np.pi) / 2), reach)

    def velocities(self, points: Floats) -> Floats:
        """(M, K, 3): of a point (M, 3) in each case, under each freedom at unit speed."""
        round_axis = np.cross(self.directions, points[:, None] - self.points)
        return np.where(self.is_hinge[:, :, None], round_axis, self.directions)

    def speeds(self, centers: Floats, radii: Floats) -> Floats:
        """(M, K): the most in a ball in each case, under each freedom at unit speed."""
        return np.linalg.norm(self.velocities(centers), axis=2) + radii[:, None] * self.is_hinge

    def travel(self, centers: Floats, radii: Floats) -> Floats:
        """(M,): the furthest in mm that the motion, or its inverse, takes a point of a ball."""
        return np.vecdot(self.chords, self.speeds(centers, radii))

    def packed(self) -> PackedMotion:
        """As the compiled proof takes it."""
        reach, chords = self.reach, self.chords
        spins = self.directions * self.is_hinge[:, :, None]
        twists = np.concatenate([self.velocities(np.zeros((len(reach), 3))), spins], axis=2)
        is_wide = self.is_hinge & (reach > _WIDE)
        slack = np.where(is_wide, 0, self.slack)
        bends = np.where(is_wide, chords, self.is_hinge * reach**2 / 2)
        return PackedMotion(
            velocities=(self.slopes * ~is_wide[:, :, None]).mT @ twists,
            freedoms=np.dstack([twists, slack, bends, chords]),
            symmetries=symmetries(self.is_hinge, reach > 0, self.points, self.directions),
        )
