"""Finding false contact: a simulator collides each part's convex hull, which fills its bores.

Two rigid groups are in false contact if their hulls overlap at the start, or if, over the range of
motion, their hulls meet more often without their parts overlapping than with that. Parts that slide
flush on each other count, as they would only rub. The range is sampled, so this is no proof.

Only Manifold and NumPy are used, so that an export compiles nothing.
"""

from collections import Counter
from collections.abc import Collection, Container, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement, from_pair
from scenegraph.formats.robots.driving import Driver
from scenegraph.formats.robots.mesh_folder import collision_mesh
from scenegraph.formats.robots.tree import LinkTree
from scenegraph.meshes import box_pairs, separating_axes
from scenegraph.meshes.boxes import aligned_bounds
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids import kernel
from scenegraph.solids.solid import Solid, operand_of
from scenegraph.support.types import Floats

#: Two rigid groups, each by its first link, the earlier first.
type GroupPair = tuple[int, int]
#: Two parts, each by its link.
type PartPair = tuple[int, int]

#: Surfaces touch if they are this near, or overlap by no more, in mm. It covers their facets.
_TOUCH = 0.02
#: How many configurations are sampled. A very large model gets fewer, by its parts' poses in all.
_MOST_SAMPLES = 64
_LEAST_SAMPLES = 8
_MOST_POSES = 100_000
#: A pair of groups is settled once its false meetings lead or trail its true ones by this many.
_CLEAR_LEAD = 3


class _Collider:
    """One solid as a simulator sees it, and as it is."""

    def __init__(self, solid: Solid) -> None:
        self._solid = solid
        self.is_closed = solid.is_closed
        self._points = collision_mesh(solid).vertices
        self.bounds = np.array([self._points.min(axis=0), self._points.max(axis=0)])

    @cached_property
    def hull(self) -> kernel.Body:
        return kernel.hull_of_points(self._points)

    @cached_property
    def body(self) -> kernel.Body:
        """The solid. An open one has no inside to tell by, so its hull stands for it."""
        shape, displacement = operand_of(self._solid)
        return kernel.moved(shape.body(), displacement) if self.is_closed else self.hull


class _Meeting(NamedTuple):
    """Two parts whose boxes meet."""

    a: _Collider
    b: _Collider
    b_in_a: Displacement
    links: PartPair

    def hulls_touch(self) -> bool:
        return self.a.hull.min_gap(kernel.moved(self.b.hull, self.b_in_a), _TOUCH) < _TOUCH

    def hulls_overlap(self) -> bool:
        return _overlap(self.a.hull, kernel.moved(self.b.hull, self.b_in_a))

    def parts_overlap(self) -> bool:
        return _overlap(self.a.body, kernel.moved(self.b.body, self.b_in_a))


def _overlap(a: kernel.Body, b: kernel.Body) -> bool:
    """Whether two bodies share more than a film."""
    shared = kernel.combine("intersection", [a, b])
    return 2 * shared.volume() > _TOUCH * shared.surface_area()


class Contacts:
    """The visible parts of a scene, by the rigid groups of its `tree`."""

    def __init__(self, scene: SceneArrays, tree: LinkTree, driver: Driver) -> None:
        self._tree = tree
        self._driver = driver
        free = [
            link.move.number for n, link in enumerate(tree.links) if link.move and tree.floats(n)
        ]
        #: (coordinates,): whether each is one of a free joint.
        self._is_free = np.isin(scene.mechanism.joints.joint_of, free)
        link_of = {link.scene_row: number for number, link in enumerate(tree.links)}
        self._colliders: list[_Collider] = []
        scene_rows = []
        for solid, rows in placements(scene):
            self._colliders += [_Collider(solid)] * len(rows)
            scene_rows += rows.tolist()
        #: (parts,) each: its row in the whole model, its link, and its rigid group.
        self._rows = scene.model_rows[scene_rows]
        self._links = [link_of[row] for row in scene_rows]
        self._groups = tree.group[self._links]
        bounds = np.array([each.bounds for each in self._colliders]).reshape(-1, 2, 3)
        #: (3, parts) each, in mm: its box in its own frame.
        self._centers = bounds.mean(axis=1).T
        self._half_sizes = (bounds[:, 1] - bounds[:, 0]).T / 2

    def overlapping_at(self, values: Floats, ignored: Container[GroupPair]) -> Iterator[GroupPair]:
        """The groups whose hulls overlap at some joint values, and so would be forced apart."""
        for pair, meetings in self._meetings(values).items():
            if pair not in ignored and any(each.hulls_overlap() for each in meetings):
                yield pair

    def parts_overlapping_at(self, values: Floats, among: Collection[GroupPair]) -> list[PartPair]:
        """The parts whose hulls overlap at some joint values, in some pairs of groups."""
        return [each.links for each in self._meetings_among(values, among) if each.hulls_overlap()]

    def clashing_at(self, values: Floats, among: Collection[GroupPair]) -> list[PartPair]:
        """Likewise, the closed parts that overlap in truth."""
        return [
            each.links
            for each in self._meetings_among(values, among)
            if each.a.is_closed and each.b.is_closed and each.parts_overlap()
        ]

    def false_in_motion(self, ignored: Container[GroupPair]) -> Iterator[GroupPair]:
        """The groups whose hulls mostly meet where their parts do not overlap.

        What is on a free joint may come to lie anywhere, so it keeps its contact with the rest.
        """
        machine = self._tree.machines()
        lead: Counter[GroupPair] = Counter()  # false meetings less true ones
        for values in self._samples():
            for pair, meetings in self._meetings(values).items():
                is_settled = abs(lead[pair]) >= _CLEAR_LEAD
                if is_settled or pair in ignored or machine[pair[0]] != machine[pair[1]]:
                    continue
                touching = [each for each in meetings if each.hulls_touch()]
                if touching:
                    lead[pair] += -1 if any(each.parts_overlap() for each in touching) else 1
                if lead[pair] == _CLEAR_LEAD:
                    yield pair
        yield from (pair for pair, count in lead.items() if 0 < count < _CLEAR_LEAD)

    def _samples(self) -> Iterator[Floats]:
        """Joint values over the range of motion, the scene's first."""
        if len(set(self._groups.tolist())) < 2:
            return
        start = self._driver.start
        yield start
        lows, highs = self._world_bounds(self._box_poses(self._driver.world(start)))
        reach = float((highs.max(axis=1) - lows.min(axis=1)).max())
        count = min(max(_MOST_POSES // len(self._rows), _LEAST_SAMPLES), _MOST_SAMPLES)
        yield from self._driver.samples(count, reach, self._is_free)

    def _meetings_among(self, values: Floats, among: Collection[GroupPair]) -> list[_Meeting]:
        """The `_meetings` of some pairs of groups."""
        meetings = self._meetings(values) if among else {}
        return [each for pair in among for each in meetings.get(pair, [])]

    def _meetings(self, values: Floats) -> dict[GroupPair, list[_Meeting]]:
        """The broad phase: the parts of different groups whose oriented boxes touch."""
        world = self._driver.world(values)
        boxes = self._box_poses(world)
        a, b = box_pairs.overlapping_pairs(self._world_bounds(boxes), self._groups)
        half_sizes = self._half_sizes
        box_b_in_a = arrays.between(boxes[:, a], boxes[:, b])
        gaps = separating_axes.separation(box_b_in_a, half_sizes[:, a], half_sizes[:, b])
        a, b = a[gaps < _TOUCH], b[gaps < _TOUCH]

        meetings: dict[GroupPair, list[_Meeting]] = {}
        poses = arrays.between(world[:, self._rows[a]], world[:, self._rows[b]])
        for one, other, b_in_a in zip(a.tolist(), b.tolist(), poses.T.tolist(), strict=True):
            pair = group_pair(self._groups.item(one), self._groups.item(other))
            colliders = self._colliders[one], self._colliders[other]
            links = self._links[one], self._links[other]
            meeting = _Meeting(*colliders, from_pair(tuple(b_in_a)), links)
            meetings.setdefault(pair, []).append(meeting)
        return meetings

    def _box_poses(self, world: Floats) -> Floats:
        """The pose of each part's box, (7, parts), from those of the model's rows."""
        to_center = arrays.identity(len(self._rows))
        to_center[:3] = self._centers
        return arrays.compose(world[:, self._rows], to_center)

    def _world_bounds(self, boxes: Floats) -> Floats:
        """The axis-aligned boxes (2, 3, parts) round those at some poses, with room to touch."""
        low, high = aligned_bounds(boxes, self._half_sizes)
        return np.array([low - _TOUCH / 2, high + _TOUCH / 2])


def group_pair(a: int, b: int) -> GroupPair:
    """Two groups, in order."""
    return (a, b) if a < b else (b, a)
