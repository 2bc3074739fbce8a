"""How far each occurrence moves in an exploded view.

A row's *group* is the row and all that it carries. The kinematic tree is worked from its leaves, so
a group is already exploded within itself when it leaves its carrier, as one piece. For the groups
on one carrier there are four steps:

1. Choose what stays: the carrier's own part, or in an assembly the largest group.
2. Give each of the others a direction, from its mate or its box (`directions`). Turn that round
   if less of the carrier is in the path the other way (`obstruction`). An unmated one that lies
   in a housing takes its open side, and is handed to it if it carries a cover.
3. Put them in order, the innermost first.
4. Slide each until it is clear of those that left before it (`stacking`).

Before that, each piece of a fastener is handed to the part that it is seated on (`fasteners`), so
that a bolt leaves with the cover and its nut with the base.

The tree knows nothing of loops and bolts. If the result shuffles the parts on a pivot, all those
`layers` are handed to one of them, to leave it in their order, and the work is done again.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra.forest import depths
from scenegraph.meshes.boxes import enclosing
from scenegraph.scene.placements import part_bounds
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.explosion import directions
from scenegraph.visual.explosion.bounds import bulks, centers, diagonals, is_filled, is_within, meet
from scenegraph.visual.explosion.fasteners import Fastener, Piece, fasteners_in
from scenegraph.visual.explosion.layers import Layers, layers_of
from scenegraph.visual.explosion.obstruction import blocked_share, obstruction, way_out
from scenegraph.visual.explosion.pivots import pivots_in
from scenegraph.visual.explosion.stacking import stacked_moves

#: The space between two boxes, as a share of the geometric mean of their diagonals.
GAP = 0.15
#: More groups than this on one carrier get no rays. More without mates than this spread out from
#: their middle instead.
CROWD = 300
#: A group is the boxes of its parts, or one box around them if they are more than this.
MOST_BOXES = 12
#: The work above is a step in Python for each row. With more rows, all parts just spread out.
MOST_ROWS = 20_000

#: A group's place in the order is checked by rays against this many of those that it touches.
_MOST_INTERLOCKS = 3


class Moves(NamedTuple):
    """Each row's move at a factor of one, in mm along the world's axes."""

    in_world: Floats  # (rows, 3)
    on_carrier: Floats  # (rows, 3)
    unit: Ints  # (rows,): the row that each has stayed with
    layers: list[Layers]
    #: For each unmated row under a cover, the rows that are in its way out of its housing.
    covers: dict[int, list[int]]


def explosion_moves(scene: SceneArrays) -> Floats:
    """Each row's move in the world at a factor of one: (rows, 3), in mm."""
    return moves_of_units(scene, np.arange(len(scene))).in_world


def moves_of_units(scene: SceneArrays, unit: Ints) -> Moves:
    """The moves of an explosion in which some rows stay together.

    `unit` (rows,) gives the row that each stays with: itself, or an ancestor that is its own unit.
    A fastener that holds more than its own unit comes apart all the same.
    """
    if len(np.unique(unit)) > MOST_ROWS:
        moves = _away_from_the_middle(unit_boxes(part_bounds(scene), unit))[unit]
        return Moves(moves, moves, unit, layers=[], covers={})
    mated_to = _nearest_carriers(scene)
    carrier = np.where(unit == np.arange(len(scene)), unit[mated_to], unit)
    unit = unit.copy()
    fasteners = fasteners_in(scene)
    pieces = _seat_fasteners(fasteners, unit, carrier)
    all_layers = list(layers_of(pivots_in(scene, unit, fasteners), scene.hierarchy, unit))

    explosion = _Explosion(scene, unit, mated_to, pieces, carrier)
    in_world = explosion.run()
    if shuffled := [layers for layers in all_layers if layers.are_shuffled_by(in_world)]:
        for layers in shuffled:
            pieces |= _seat_layers(layers, explosion.assembled_box, carrier)
        explosion = _Explosion(scene, unit, mated_to, pieces, carrier)
        in_world = explosion.run()
    return Moves(in_world, explosion.move, unit, all_layers, explosion.covers)


def _seat_fasteners(fasteners: list[Fastener], unit: Ints, carrier: Ints) -> dict[int, Piece]:
    """Make each fastener's pieces units that their seats carry, in place. They come back by row."""
    pieces: dict[int, Piece] = {}
    for fastener in fasteners:
        if len(set(unit[fastener.rows])) == 1:
            continue
        for piece in fastener.pieces:
            if not _carries(piece.row, piece.seat, carrier):
                unit[piece.row], carrier[piece.row] = piece.row, unit[piece.seat]
                pieces[piece.row] = piece
    return pieces


def _seat_layers(layers: Layers, boxes: Floats, carrier: Ints) -> dict[int, Piece]:
    """Make the layer nearest the root carry the others, in place. They come back by row.

    Of several as near, it is the one whose group has the largest of `boxes` (rows, 2, 3).
    """
    rows = list(layers.heights)
    depth = depths(carrier)
    seat = min(rows, key=lambda row: (depth[row], -bulks(boxes[row])))
    seat_position = rows.index(seat)
    pieces = {}
    for position, row in enumerate(rows):
        if row != seat:
            carrier[row] = seat
            outward = layers.axis if position > seat_position else -layers.axis
            height = layers.heights[row] + 1e-6 * position  # no two are level
            pieces[row] = Piece(row, seat, outward, place=height * layers.axis)
    return pieces


def _carries(row: int, other: int, carrier: Ints) -> bool:
    """Whether `row` is among the carriers of `other`, down to the root."""
    while other and other != row:
        other = carrier.item(other)
    return other == row


def unit_boxes(boxes: Floats, unit: Ints) -> Floats:
    """From each part's box (rows, 2, 3), each unit's. A row that is no unit gets an empty one."""
    merged = np.empty_like(boxes)
    merged[:, 0], merged[:, 1] = np.inf, -np.inf
    np.minimum.at(merged[:, 0], unit, boxes[:, 0])
    np.maximum.at(merged[:, 1], unit, boxes[:, 1])
    return merged


def _largest_parts(boxes: Floats, unit: Ints) -> Ints:
    """(rows,): the largest part of each unit, by its box (rows, 2, 3); for other rows, the row."""
    largest = np.arange(len(unit))
    parts = np.flatnonzero(is_filled(boxes))
    largest_first = parts[np.argsort(-bulks(boxes[parts]), kind="stable")]
    units, first = np.unique(unit[largest_first], return_index=True)
    largest[units] = largest_first[first]
    return largest


def exploded_world(scene: SceneArrays, moves: Floats, factor: float) -> Floats:
    """Each row's pose after `factor` times its move (rows, 3): pairs (7, rows)."""
    world = scene.world.copy()
    world[:3] += factor * moves.T
    return world


def _away_from_the_middle(boxes: Floats) -> Floats:
    """Moves (rows, 3) that double each box's distance from the middle of them all."""
    moves = np.zeros((len(boxes), 3))
    filled = is_filled(boxes)
    if filled.any():
        moves[filled] = centers(boxes[filled]) - centers(enclosing(boxes[filled]))
    return moves


def _nearest_carriers(scene: SceneArrays) -> Ints:
    """Each row's carrier, (rows,). If a selection left it out, the nearest one that remains."""
    tree = scene.mechanism.tree
    is_in_scene = np.zeros(len(tree), bool)
    is_in_scene[scene.model_rows] = True
    nearest_in_scene = tree.rigid_bodies(is_in_scene)
    return np.searchsorted(scene.model_rows, nearest_in_scene[tree.carrier[scene.model_rows]])


def _summed_to_the_root(moves: Floats, carrier: Ints) -> Floats:
    """Each row's move (rows, 3) plus those of all its carriers, by pointer jumping."""
    while carrier.any():
        moves = moves + moves[carrier]
        carrier = carrier[carrier]
    return moves


class _Base(NamedTuple):
    """What stays behind on a carrier, for the other groups to leave."""

    anchor: Floats  # (2, 3): the box, as assembled, that their directions are judged from
    obstacles: Floats  # (N, 2, 3): the boxes, as exploded, that they must get past


class _Explosion:
    """The work so far. Arrays are by row. A box (2, 3) with nothing to show is infinite."""

    def __init__(
        self,
        scene: SceneArrays,
        unit: Ints,
        mated_to: Ints,
        pieces: dict[int, Piece],
        carrier: Ints,
    ) -> None:
        self.scene = scene
        self.pieces = pieces
        self.carrier = carrier.copy()
        siblings = grouped(carrier[1:], np.arange(1, len(scene)))
        self.carried_by = {carrier.item(rows[0]): rows for rows in siblings}
        boxes = part_bounds(scene)
        self.mates = directions.mate_axes(scene)
        #: The part that the row is mated to, or else −1.
        self.mated_part = np.where(is_filled(boxes)[mated_to], mated_to, -1)
        #: The box of the row's own part, or of all its unit.
        self.own_box = unit_boxes(boxes, unit)
        #: The box of its group as assembled, less its fasteners: a long bolt makes it no larger.
        self.assembled_box = self.own_box.copy()
        #: The box of its group, exploded within itself.
        self.exploded_box = self.own_box.copy()
        #: For a group of a few parts, their own boxes, which stand in for `exploded_box`.
        self.exploded_parts: dict[int, Floats] = {}
        #: The part that stands for the row in tests by rays: itself, or the one that stays in it.
        self.main_part = _largest_parts(boxes, unit)
        #: For a group of a few, the main parts of the groups that it carries.
        self.carried_parts: dict[int, list[int]] = {}
        self.round_axis = directions.round_axes(scene)[self.main_part]
        #: (rows, 3): its move on its carrier, in mm.
        self.move = np.zeros((len(scene), 3))
        self.covers: dict[int, list[int]] = {}

    def run(self) -> Floats:
        """Take every group apart. The result is each row's move in the world: (rows, 3)."""
        for row in sorted(self.carried_by, key=depths(self.carrier).item, reverse=True):
            self._take_apart(row)
        return _summed_to_the_root(self.move, self.carrier)

    def _take_apart(self, carrier: int) -> None:
        """Move the groups on one carrier, each of which has been taken apart already."""
        carried = self.carried_by[carrier]
        rows = carried[is_filled(self.assembled_box[carried])]
        if not len(rows):
            return
        if is_filled(self.own_box[carrier]):
            base = _Base(self.own_box[carrier], obstacles=self.own_box[[carrier]])
            self._slide_off(rows, carrier, base)
        else:
            self._take_assembly_apart(carrier, rows)
        self._measure_group(carrier, rows[self.carrier[rows] == carrier])

    def _take_assembly_apart(self, carrier: int, rows: Ints) -> None:
        """With no part of its own to leave, its largest group stays: an unmated one, if any is."""
        is_mated = self.mates.is_mated[rows]
        loose = rows[~is_mated]
        candidates = loose if len(loose) else rows
        if own := [row for row in candidates.tolist() if row not in self.pieces]:
            candidates = np.array(own)
        largest = candidates[bulks(self.assembled_box[candidates]).argmax()]
        self.main_part[carrier] = self.main_part[largest]
        if len(loose) > CROWD:
            base = self._spread_out(loose)
            self._slide_off(rows[is_mated], carrier, base)
        else:
            self._hand_over_covered(loose[loose != largest], housing=largest)
            leaving = rows[(rows != largest) & (self.carrier[rows] == carrier)]
            base = _Base(self._main_boxes(largest), obstacles=self._exploded_boxes(largest))
            self._slide_off(leaving, carrier, base)

    def _hand_over_covered(self, loose: Ints, housing: int) -> None:
        """Find the covers of those unmated groups that lie in a housing.

        If the housing carries a group's cover, it is given the group too, and is taken apart again.
        """
        anchor = self.own_box[housing]
        if not is_filled(anchor):
            return
        is_inside = is_within(self._main_boxes(loose), anchor)
        on_housing = self.carried_by.get(housing, np.empty(0, np.intp))
        lids = np.append(on_housing[is_filled(self.assembled_box[on_housing])], loose[~is_inside])
        if not is_inside.any() or not 0 < len(lids) <= CROWD:
            return
        rows = loose[is_inside]
        outward = self._directions(rows, self._main_boxes(rows), housing, anchor)
        for row, direction in zip(rows.tolist(), outward, strict=True):
            if covers := self._in_path(row, direction * diagonals(anchor), lids):
                self.covers[row] = covers
                if (self.move[covers] @ direction > 0).any():  # only those on it have moved yet
                    self.carrier[row] = housing
        if len(handed := rows[self.carrier[rows] == housing]):
            self.carried_by[housing] = np.append(on_housing, handed)
            self._take_apart(housing)

    def _in_path(self, row: int, move: Floats, others: Ints) -> list[int]:
        """Those of `others` that a group would meet on a move (3,), with all as assembled."""
        box = self._main_boxes(np.array([row]))[0]
        near = others[meet(self._main_boxes(others), enclosing(np.array([box, box + move])))]
        part, direction = self.main_part.item(row), move / np.linalg.norm(move)
        return [
            other
            for other in near.tolist()
            if blocked_share(self.scene, part, self.main_part.item(other), direction)
        ]

    def _spread_out(self, rows: Ints) -> _Base:
        """Move a crowd of groups out from its middle, by as much as a typical one has grown."""
        assembled, exploded = self.assembled_box[rows], self.exploded_box[rows]
        anchor = enclosing(assembled)
        growth = np.median(diagonals(exploded) / diagonals(assembled))
        self.move[rows] = (centers(assembled) - centers(anchor)) * growth
        return _Base(anchor, obstacles=enclosing(exploded + self.move[rows, None])[None])

    def _slide_off(self, rows: Ints, carrier: int, base: _Base) -> None:
        """Set the moves that take some groups clear of the base, and of each other."""
        if not len(rows):
            return
        boxes = self._main_boxes(rows)
        outward = self._directions(rows, boxes, carrier, base.anchor)
        how_far_out = ((centers(boxes) - centers(base.anchor)) * outward).sum(axis=1)
        if 1 < len(rows) <= CROWD:
            how_far_out = self._interlocked(how_far_out, rows, boxes, outward)
        for index, piece in self._pieces_among(rows):
            how_far_out[index] = (piece.place - centers(base.anchor)) @ piece.outward
        order = np.argsort(how_far_out, kind="stable")
        gaps = GAP * np.sqrt(diagonals(boxes) * diagonals(base.anchor))
        groups = [self._exploded_boxes(row) for row in rows[order]]
        self.move[rows[order]] = stacked_moves(groups, outward[order], gaps[order], base.obstacles)

    def _directions(self, rows: Ints, boxes: Floats, carrier: int, anchor: Floats) -> Floats:
        """The unit vector along which each of some groups leaves: (rows, 3)."""
        staying_part = self.main_part[carrier]
        is_mated = self.mates.is_mated[rows]
        outward = np.empty((len(rows), 3))
        if is_mated.any():
            mates = self.mates.take(rows[is_mated])
            outward[is_mated] = directions.mated_directions(boxes[is_mated], mates, anchor)
        if not is_mated.all():
            axes = self.round_axis[rows[~is_mated]]
            outward[~is_mated] = directions.loose_directions(
                boxes[~is_mated], axes, anchor, self.round_axis[staying_part]
            )
        if len(rows) <= CROWD:
            left = np.where(self.mated_part[rows] < 0, staying_part, self.mated_part[rows])
            for index, part in enumerate(self.main_part[rows].tolist()):
                if obstruction(self.scene, part, left.item(index), outward[index]) > 0:
                    outward[index] *= -1
            for index in np.flatnonzero(~is_mated & is_within(boxes, anchor)).tolist():
                if rows[index] not in self.pieces:
                    part = self.main_part.item(rows[index])
                    outward[index] = way_out(self.scene, part, staying_part, outward[index])
        for index, piece in self._pieces_among(rows):
            outward[index] = piece.outward
        return outward

    def _pieces_among(self, rows: Ints) -> list[tuple[int, Piece]]:
        """The index and the piece of each of `rows` that is a fastener's, or a layer."""
        return [(n, self.pieces[row]) for n, row in enumerate(rows.tolist()) if row in self.pieces]

    def _in_the_way(self, row: int, other: int, direction: Floats) -> int:
        """`obstruction` by another group: by its main part, or else by the parts that it carries.

        A bearing slides either way on its shaft, but not past the shaft's gear.
        """
        part = self.main_part.item(row)
        return obstruction(self.scene, part, self.main_part.item(other), direction) or sum(
            obstruction(self.scene, part, each, direction)
            for each in self.carried_parts.get(other, ())
        )

    def _interlocked(
        self, how_far_out: Floats, rows: Ints, boxes: Floats, outward: Floats
    ) -> Floats:
        """`how_far_out` (rows,), mended where one group holds another in.

        A bolt's middle is further in than its cover's, yet the bolt must go further; and a washer
        must go less far than its bolt. So each group is put just outside, or just inside, the
        larger ones that it touches and that leave the same way, as rays show which is in the way.
        """
        how_far_out = how_far_out.copy()
        largest_first = np.argsort(-bulks(boxes), kind="stable")
        for position, index in enumerate(largest_first):
            larger = largest_first[:position]
            low, high = boxes[index]
            nudge = 1e-4 * diagonals(boxes[index])
            meets = (boxes[larger, 0] <= high + nudge) & (boxes[larger, 1] >= low - nudge)
            goes_same_way = outward[larger] @ outward[index] > 0.99
            for other in larger[meets.all(axis=1) & goes_same_way][:_MOST_INTERLOCKS]:
                in_the_way = self._in_the_way(rows[index], rows[other], outward[index])
                if in_the_way > 0 and how_far_out[index] >= how_far_out[other]:
                    how_far_out[index] = how_far_out[other] - nudge
                elif in_the_way < 0 and how_far_out[index] <= how_far_out[other]:
                    how_far_out[index] = how_far_out[other] + nudge
        return how_far_out

    def _measure_group(self, carrier: int, rows: Ints) -> None:
        """Note the boxes of a carrier's group, once the groups on it have moved."""
        own = self.own_box[[carrier]]
        moved = self.exploded_box[rows] + self.move[rows, None]
        assembled = self.assembled_box[rows[[row not in self.pieces for row in rows.tolist()]]]
        self.assembled_box[carrier] = enclosing(np.concatenate([own, assembled]))
        self.exploded_box[carrier] = enclosing(np.concatenate([own, moved]))
        self.exploded_parts.pop(carrier, None)  # a housing is measured twice
        if len(rows) < MOST_BOXES:
            self.carried_parts[carrier] = self.main_part[rows].tolist()
            moved_parts = [self._exploded_boxes(row) + self.move[row] for row in rows]
            parts = np.concatenate([own, *moved_parts])
            if len(parts) <= MOST_BOXES:
                self.exploded_parts[carrier] = parts[is_filled(parts)]

    def _main_boxes(self, rows: Ints) -> Floats:
        """The box that stands for each group, as assembled: its row's own part's, if it has one."""
        own = self.own_box[rows]
        return np.where(np.isfinite(own), own, self.assembled_box[rows])

    def _exploded_boxes(self, row: int) -> Floats:
        """The one or few boxes (N, 2, 3) that a group fills, exploded within itself."""
        return self.exploded_parts.get(row, self.exploded_box[row, None])
