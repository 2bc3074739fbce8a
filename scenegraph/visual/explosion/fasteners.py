"""Fasteners that go through other parts, and so must come apart to both sides of them.

A *stack* is a shank and the rings on it: a sub-assembly of a few parts on one axis, or a `hardware`
screw with its nuts and washers. It is a fastener if other parts lie between its ends, as lines cast
beside the shank show. Lengths are in mm, and directions are unit vectors in the world.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.scene.placements import part_bounds, placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.explosion.bounds import centers, is_filled, sizes
from scenegraph.visual.explosion.directions import round_axes
from scenegraph.visual.explosion.obstruction import crossings, frame_along, mesh_in_frame

#: No more stacks than this are probed.
MOST_STACKS = 500
#: A sub-assembly of more parts than this is no stack.
_MOST_PIECES = 12
#: A ring's middle is within this share of the shank's width from its axis.
_OFF_AXIS = 0.1
#: A head is what is wider than this share of a shank's greatest radius,
_HEAD_RADIUS = 0.9
#: if that takes less than this share of the shank's length.
_HEAD_LENGTH = 0.75
#: The probes stand on a circle of this share of the smallest ring's radius,
_PROBE_RADIUS = 0.9
#: at these places (probes, 2), which avoid the edges of a symmetrical part.
_PROBES = np.array([(np.cos(angle), np.sin(angle)) for angle in 0.1 + np.arange(8) * np.pi / 4])


class Piece(NamedTuple):
    """A fastener's bolt, nut or washer."""

    row: int
    seat: int  # the row of the outermost held part on its side
    outward: Floats  # (3,): the way that it leaves its seat
    place: Floats  # (3,): its middle, or a bolt's head. A piece further out leaves further


class Fastener(NamedTuple):
    """Some pieces, and the parts that they hold between them: all else on the shank."""

    pieces: list[Piece]
    #: By row: the heights at which it starts and ends, along `axis` from `origin`.
    held: dict[int, tuple[float, float]]
    origin: Floats  # (3,)
    axis: Floats  # (3,)

    @property
    def rows(self) -> list[int]:
        """Those of the pieces, and then of what they hold."""
        return [*(piece.row for piece in self.pieces), *self.held]


class _Stack(NamedTuple):
    shank: int
    rings: Ints


def fasteners_in(scene: SceneArrays) -> list[Fastener]:
    """The fasteners among a scene's visible parts. No part is a piece of two."""
    parts = _Parts(scene)
    found = []
    is_piece = np.zeros(len(scene), bool)
    stacks = itertools.chain(parts.sub_assembly_stacks(), parts.hardware_stacks())
    unclaimed = (stack for stack in stacks if not is_piece[[stack.shank, *stack.rings]].any())
    for stack in itertools.islice(unclaimed, MOST_STACKS):
        fastener = parts.probed(stack)
        if fastener is not None:
            found.append(fastener)
            is_piece[[piece.row for piece in fastener.pieces]] = True
    return found


class _Parts:
    """A scene's visible parts, measured. Arrays are by row."""

    def __init__(self, scene: SceneArrays) -> None:
        self.scene = scene
        hierarchy = scene.hierarchy
        boxes = part_bounds(scene)
        self.rows = np.flatnonzero(is_filled(boxes))
        self.boxes = boxes[self.rows]  # (parts, 2, 3)

        standards = [record.standard for record in hierarchy.records]
        is_screw = np.array([bool(each and each.thread and not each.ring) for each in standards])
        is_ring = np.array([bool(each and each.ring in ("nut", "washer")) for each in standards])
        self.is_screw = is_screw[hierarchy.definition]
        self.standard_rings = self.rows[is_ring[hierarchy.definition[self.rows]]]

        rotations = arrays.rotation_matrices(scene.world[3:])  # (rows, 3, 3)
        #: (rows, 3): zero for a part that is not round.
        self.axis = np.where(self.is_screw[:, None], rotations[..., 2], round_axes(scene))
        #: (rows, 3): the middle of the part's own box.
        self.middle = scene.world[:3].T.copy()
        own_sizes = np.zeros((len(scene), 3))
        for solid, rows in placements(scene):
            self.middle[rows] += rotations[rows] @ centers(solid.bounds)
            own_sizes[rows] = sizes(solid.bounds)
        own_axes = abs(np.einsum("nij,ni->nj", rotations, self.axis))
        #: (rows,) each: along the axis, and across it.
        self.length = (own_sizes * own_axes).sum(axis=1)
        self.width = (own_sizes * (1 - own_axes)).max(axis=1)

    def sub_assembly_stacks(self) -> Iterator[_Stack]:
        """The sub-assemblies whose parts are all on the longest round one, the outermost first."""
        hierarchy = self.scene.hierarchy
        assemblies = np.flatnonzero(~hierarchy.is_part)[1:]
        starts = np.searchsorted(self.rows, assemblies)
        stops = np.searchsorted(self.rows, assemblies + hierarchy.size[assemblies])
        is_small = (stops - starts >= 2) & (stops - starts <= _MOST_PIECES)
        for start, stop in zip(starts[is_small], stops[is_small], strict=True):
            rows = self.rows[start:stop]
            shank = rows.item(self.length[rows].argmax())
            rings = rows[rows != shank]
            if self.length[shank] and len(self._on_shank(shank, rings)) == len(rings):
                yield _Stack(shank, np.union1d(rings, self._on_shank(shank, self.standard_rings)))

    def hardware_stacks(self) -> Iterator[_Stack]:
        """Each standard screw that has a standard nut or washer on it, wherever in the tree."""
        if not len(self.standard_rings):
            return
        for screw in self.rows[self.is_screw[self.rows]].tolist():
            rings = self._on_shank(screw, self.standard_rings)
            if len(rings):
                yield _Stack(screw, rings)

    def probed(self, stack: _Stack) -> Fastener | None:
        """A stack as a fastener, or None if it holds nothing. Heights are along its axis."""
        axis, origin = self.axis[stack.shank], self.middle[stack.shank]
        frame = frame_along(axis)
        heights = {ring: (self.middle[ring] - origin) @ axis for ring in stack.rings.tolist()}
        head = self._head_height(stack.shank, frame)
        if head is not None:
            heights[stack.shank] = head
        ends = min(heights.values()), max(heights.values())
        held = self._held(stack, frame, *ends) if len(heights) > 1 else {}
        if not held:
            return None

        lowest = min(held, key=lambda row: held[row].min())
        highest = max(held, key=lambda row: held[row].max())
        bottom, top = held[lowest].min(), held[highest].max()
        pieces = []
        if head is None:  # a rod is drawn out upward, after the rings on that end
            seat, outward = (highest, axis) if axis[2] > -1e-9 else (lowest, -axis)
            pieces.append(Piece(stack.shank, seat, outward, origin))
        for row, height in heights.items():
            if height > top:
                pieces.append(Piece(row, highest, axis, origin + height * axis))
            elif height < bottom:
                pieces.append(Piece(row, lowest, -axis, origin + height * axis))
            elif row != stack.shank:  # a washer between two of the parts
                held[row] = self._points(row, stack.shank, frame)[:, 2]
        spans = {row: (float(each.min()), float(each.max())) for row, each in held.items()}
        return Fastener(pieces, spans, origin, axis)

    def _on_shank(self, shank: int, rows: Ints) -> Ints:
        """Those of `rows` whose middles are on a shank's axis, and not far past its ends."""
        offsets = self.middle[rows] - self.middle[shank]
        along = offsets @ self.axis[shank]
        across = np.linalg.norm(offsets - along[:, None] * self.axis[shank], axis=1)
        is_within_length = abs(along) < self.length[shank] / 2 + self.width[shank] / 4
        return rows[is_within_length & (across < _OFF_AXIS * self.width[shank]) & (rows != shank)]

    def _points(self, row: int, shank: int, frame: Floats) -> Floats:
        """A part's vertices (N, 3) in a shank's frame, from the shank's middle."""
        return mesh_in_frame(self.scene, row, frame).vertices - frame @ self.middle[shank]

    def _head_height(self, shank: int, frame: Floats) -> float | None:
        """How far the middle of a shank's head is from its own, or None if it has no head."""
        points = self._points(shank, shank, frame)
        radii = np.linalg.norm(points[:, :2], axis=1)
        heights = points[radii > _HEAD_RADIUS * radii.max(), 2]
        if np.ptp(heights) > _HEAD_LENGTH * self.length[shank]:
            return None
        return float(heights.min() + heights.max()) / 2

    def _held(self, stack: _Stack, frame: Floats, low: float, high: float) -> dict[int, Floats]:
        """The other parts that half of the probes meet between two heights, and where they do.

        A spacer that is too slim for the probes to meet is held as well.
        """
        origin = self.middle[stack.shank]
        radius = _PROBE_RADIUS * min(
            (self._points(ring, stack.shank, frame)[:, :2] @ _PROBES.T).max(axis=0).min()
            for ring in stack.rings.tolist()
        )
        starts = frame @ origin + np.pad(radius * _PROBES, [(0, 0), (0, 1)])  # (probes, 3)
        ends = origin + np.outer((low, high), frame[2])  # (2, 3), in the world
        is_near = self.boxes[:, 0] <= ends.max(axis=0) + radius
        is_near &= self.boxes[:, 1] >= ends.min(axis=0) - radius
        near = np.setdiff1d(self.rows[is_near.all(axis=1)], [stack.shank, *stack.rings])

        held = {}
        for row in near:
            heights = crossings(self.scene, row, frame, starts)  # (triangles, probes)
            is_between = (heights > low) & (heights < high)
            if is_between.any(axis=0).mean() >= 0.5:
                held[int(row)] = heights[is_between]
        for row in np.setdiff1d(self._on_shank(stack.shank, near), list(held)).tolist():
            points = self._points(row, stack.shank, frame)
            is_slim = np.linalg.norm(points[:, :2], axis=1).max() < radius / _PROBE_RADIUS
            if is_slim and low < points[:, 2].min() and points[:, 2].max() < high:
                held[row] = points[:, 2]
        return held
