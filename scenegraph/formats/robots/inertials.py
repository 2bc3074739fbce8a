"""The masses of links, made such that a simulator accepts them."""

from collections.abc import Sequence

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import stacked
from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.mesh_folder import collision_mesh
from scenegraph.formats.robots.tree import Link, LinkTree
from scenegraph.parts.materials import Material
from scenegraph.reports.density import grams_by_density, material_or_default
from scenegraph.reports.moments import NOTHING, Bodies, Moments, of_mesh
from scenegraph.reports.weights import Weights
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids import kernel
from scenegraph.solids.solid import Solid, operand_of

#: A nanogram, for a link that must have a mass but only stands between others.
TOKEN = Moments(1e-9, np.zeros(3), np.zeros((3, 3)))
#: MuJoCo refuses a smaller principal moment, in g·mm².
LEAST_INERTIA = 2e-5

#: For a link that moves and that carries no mass at all: a gram, a few mm across.
_GRAM = Moments(1.0, np.zeros(3), 10 * np.eye(3))
#: A body is a point if its inertia is under this share of that of a ball of water of its mass.
_POINT = 1e-6
#: No body is thinner than this, as a ratio of its second moments. A flat one is on the edge of
#: what is possible, and the rounding of a file could put it outside.
_THINNEST = 1e-9
#: A second moment that is negative by more than this share of the largest is no rounding.
_IMPOSSIBLE = 1e-6
_WATER = Material("water", density=1.0)


class Inertials:
    """The mass that each link of a scene carries, in its own frame."""

    def __init__(self, scene: SceneArrays, notes: Notes) -> None:
        self._scene = scene
        self._notes = notes
        self._weights = Weights(scene)
        self._volumes: dict[int, Moments] = {}  # by definition

    def lacks_density(self, link: Link) -> bool:
        """Whether a link is a part with neither a density nor a stated mass."""
        return link.scene_row is not None and bool(self._weights.no_density[link.scene_row])

    def is_open(self, link: Link) -> bool:
        """Whether a link is a part with neither a volume nor a stated mass."""
        return link.scene_row is not None and bool(self._weights.not_closed[link.scene_row])

    def is_known(self, link: Link) -> bool:
        """Whether the model says what a link weighs."""
        return not (self.lacks_density(link) or self.is_open(link))

    def has_mass(self, link: Link) -> bool:
        """Whether a link weighs anything, known or not."""
        if link.scene_row is None:
            return False
        return not self.is_known(link) or self._weights.own(link.scene_row).amount > 0

    def together(self, links: Sequence[Link], frame: Displacement) -> Moments:
        """Some links as one body, in a frame of the scene. What is not known is estimated."""
        bodies = [self._own(link) for link in links]
        if len(links) == 1 and links[0].pose == frame:
            return bodies[0]
        into_frame = stacked([frame.inverse()])
        poses = arrays.compose(into_frame, stacked(link.pose for link in links))
        return Bodies.of(bodies).combined(poses)

    def unladen(self, tree: LinkTree) -> set[int]:
        """The links that move, and that neither have a mass nor carry one."""
        is_laden = [self.has_mass(link) for link in tree.links]
        for number in reversed(range(len(tree.links))):
            is_laden[tree.links[number].parent] |= is_laden[number]
        return {n for n, link in enumerate(tree.links) if link.move and not is_laden[n]}

    def for_unladen(self, name: str) -> Moments:
        """What stands for the mass of one of the `unladen`, which no force could move."""
        self._notes.add("links that move and carry no mass are given a gram", name)
        return _GRAM

    def possible(self, body: Moments, name: str, *, needs_inertia: bool) -> Moments:
        """The body, or else the nearest that can exist.

        A point mass that moves by itself `needs_inertia`: without, its joints spin out of control.
        """
        if not body.amount:
            return NOTHING
        if is_point(body):
            if not needs_inertia:
                return body._replace(inertia=NOTHING.inertia)
            self._notes.add("point masses that move get the inertia of a ball of water", name)
            inertia = max(_inertia_as_water(body.amount), LEAST_INERTIA)
            return body._replace(inertia=inertia * np.eye(3))

        # An inertia is possible exactly if its second moments, ∫x² along each axis, are positive.
        principal, axes = np.linalg.eigh(body.inertia)
        second = principal.sum() / 2 - principal  # (3,), in g·mm²
        largest = abs(second).max()
        if second.min() >= _THINNEST * largest and principal.min() >= LEAST_INERTIA:
            return body
        if second.min() < -_IMPOSSIBLE * largest:
            self._notes.add("an inertia that no body can have is made the nearest possible", name)
        second = second.clip(max(_THINNEST * largest, LEAST_INERTIA / 2))
        return body._replace(inertia=(axes * (second.sum() - second)) @ axes.T)

    def _own(self, link: Link) -> Moments:
        row = link.scene_row
        if row is None:
            return NOTHING
        if self.is_known(link):
            return self._weights.own(row)
        if self.lacks_density(link):
            self._notes.add("parts with no density or mass are weighed as water", link.name)
        if self.is_open(link):
            message = "open parts with no stated mass are weighed as their convex hulls"
            self._notes.add(message, link.name)

        hierarchy = self._scene.hierarchy
        definition = hierarchy.definition.item(row)
        if definition not in self._volumes:
            solid = self._scene.solid(row)
            assert solid is not None
            self._volumes[definition] = _volume(solid, self.is_open(link))
        material = hierarchy.materials.values[hierarchy.materials.by_row[row]]
        density = grams_by_density(1.0, material_or_default(material, _WATER))  # g/mm³
        return self._volumes[definition].times(density or 0.0)


def is_point(body: Moments) -> bool:
    """Whether a body's inertia is nothing, or only rounding."""
    return bool(abs(body.inertia).max() <= _POINT * _inertia_as_water(body.amount))


def _inertia_as_water(grams: float) -> float:
    """The inertia, in g·mm², of a ball of water of some mass."""
    volume = 1000 * grams  # mm³
    radius = (3 * volume / (4 * np.pi)) ** (1 / 3)
    return 0.4 * grams * radius**2


def _volume(solid: Solid, is_open: bool) -> Moments:
    """The moments of a solid at density 1, or of its convex hull if it is open."""
    if is_open:
        return of_mesh(kernel.to_mesh(kernel.hull_of_points(collision_mesh(solid).vertices)))
    shape, displacement = operand_of(solid)
    return of_mesh(shape.enclosure().solid).moved(displacement)
