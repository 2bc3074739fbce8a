"""From a file's own tree, with its matrices and units, to an assembly.

A reader describes what the file holds with `Body`, `Group` and `Link`, and calls `build`.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats.transforms import Distortion, Transforms, distortion_key
from scenegraph.meshes.mesh import SINGLE, Mesh
from scenegraph.parts.attributes import NO_TAGS, PLAIN, Style
from scenegraph.parts.colors import as_color
from scenegraph.parts.materials import Material
from scenegraph.parts.part import Part
from scenegraph.solids.nodes import Original
from scenegraph.solids.solid import Solid, mesh_solid
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats

#: Takes a Y-up vector to Z up: (x, y, z) becomes (x, −z, y).
Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


@attrs.define(eq=False)
class Body:
    """A part as the file has it. Bodies with the same `mesh` object share their solid.

    `mesh` comes from `polygons` or `meshes.mesh.checked`. `precision` is relative, as in `Shape`.
    Each of `cuts` links to a body that is taken away from this one.
    """

    name: str
    mesh: Mesh
    color: str | None = None
    precision: float = SINGLE
    cuts: list[Link] = attrs.Factory(list)
    material: Material | None = None
    part_number: str | None = None
    tags: frozenset[str] = NO_TAGS
    #: The exact surfaces that the mesh stands for, if the file has them.
    originals: tuple[Original, ...] = ()


@attrs.define(eq=False)
class Group:
    """An assembly as the file has it. Groups with one `key` and equal contents become one."""

    name: str
    links: list[Link] = attrs.Factory(list)
    key: Hashable = None
    color: str | None = None
    material: Material | None = None
    part_number: str | None = None
    tags: frozenset[str] = NO_TAGS


@attrs.define(eq=False)
class Link:
    """A placement. `matrix` is 4×4, acts on columns, and may scale, shear or mirror.

    `name` is any text, and need not be unique; it defaults to the target's. `label` defaults to
    the name, where that cannot be kept as it is.
    """

    target: Body | Group
    matrix: Floats | None = None
    name: str | None = None
    color: str | None = None
    label: str | None = None
    visible: bool = True
    material: Material | None = None

    def move(self, matrix: Floats) -> None:
        """Apply a matrix (4, 4) after the link's own."""
        self.matrix = matrix if self.matrix is None else matrix @ self.matrix

    def is_unmoved(self) -> bool:
        """Whether the target stands as it does by itself."""
        return self.matrix is None or np.array_equal(self.matrix, np.eye(4))


def build(root: Group, scale: float = 1.0, up: str = "z") -> Assembly:
    """The assembly in mm with Z up, from a tree whose unit is `scale` mm and whose up is `up`.

    What is rigid in each matrix becomes the node's displacement. The rest, its distortion, passes
    down to the parts, and is baked into one variant of each for every different distortion.
    """
    basis = scale * (Y_UP if up == "y" else np.eye(3))
    return _Builder(root, basis).assembly()


def unwrapped(root: Group) -> Group:
    """The one group that is all that `root` holds, if it is not moved; otherwise `root`."""
    if len(root.links) != 1:
        return root
    [link] = root.links
    return link.target if link.is_unmoved() and isinstance(link.target, Group) else root


#: A body or a group, and the `distortion_key` of what it is under. Each becomes one definition.
type _Variant = tuple[Body | Group, Hashable]


class _Placement(NamedTuple):
    """A link, with its matrix split."""

    link: Link
    pose: Displacement
    distortion: Distortion  # what is left for the link's target
    variant: _Variant  # of the link's target


class _Visit(NamedTuple):
    """A variant that waits for those that it places to be built."""

    variant: _Variant
    distortion: Distortion
    placements: list[_Placement]
    unvisited: Iterator[_Placement]


class _Child(NamedTuple):
    """All that a placement adds to its group. Groups are equal if their children are."""

    name: str | None
    style: Style
    pose: Displacement
    definition: Part | Assembly


class _Builder:
    """Makes each variant's part or assembly once, from the leaves up."""

    def __init__(self, root: Group, basis: Floats) -> None:
        """`basis` (3, 3) takes the file's coordinates to mm with Z up."""
        self._root = root
        self._basis = basis
        links = [link for item in _checked_items(root) for link in _links_of(item)]
        self._link_number = {link: number for number, link in enumerate(links)}
        self._transforms = Transforms([link.matrix for link in links], basis)
        self._built: dict[_Variant, Part | Assembly] = {}
        self._solid_by_mesh: dict[tuple[int, Hashable], Solid] = {}
        self._assembly_by_content: dict[Hashable, Assembly] = {}
        self._triangle_count = 0
        self._flattened_names: dict[str, None] = {}

    def assembly(self) -> Assembly:
        """The root's assembly. The walk has its own stack, since a file may nest very deeply."""
        root: _Variant = (self._root, None)
        stack = [self._visit(root, None)]
        while stack:
            visit = stack[-1]
            for placement in visit.unvisited:
                if placement.variant not in self._built:
                    stack.append(self._visit(placement.variant, placement.distortion))
                    break
            else:
                stack.pop()
                item, _ = visit.variant
                if isinstance(item, Body):
                    self._built[visit.variant] = self._part(item, visit)
                else:
                    self._built[visit.variant] = self._group(item, visit)
        if self._flattened_names:
            names = listing(self._flattened_names)
            warn(f"left out {names}, which a scale of zero flattens to nothing")
        assembly = self._built[root]
        assert isinstance(assembly, Assembly)
        return assembly

    def _visit(self, variant: _Variant, distortion: Distortion) -> _Visit:
        """The start of a visit: each of an item's links, split under the item's distortion."""
        item, _ = variant
        placements = []
        for link in _links_of(item):
            split = self._transforms.split(self._link_number[link], distortion)
            if split is None:
                self._flattened_names[link.name or link.target.name] = None
                continue
            pose, below = split
            placements.append(_Placement(link, pose, below, (link.target, distortion_key(below))))
        return _Visit(variant, distortion, placements, iter(placements))

    def _part(self, body: Body, visit: _Visit) -> Part:
        """A body's part, distorted, and less the bodies that are cut from it."""
        solid = self._solid(body, visit.distortion)
        for cut in visit.placements:
            tool = self._built[cut.variant]
            assert isinstance(tool, Part)
            if solid.is_closed and tool.solid.is_closed:
                solid -= tool.solid.moved(cut.pose)
            else:
                warn(f"{tool.name!r} is not cut from {body.name!r}, as one of them is not closed")
        name = body.name or "part"
        is_mirrored = _is_mirror(visit.distortion)
        return Part(
            f"{name}_mirrored" if is_mirrored else name,
            solid,
            material=body.material,
            color=body.color,
            tags=body.tags,
            part_number=None if is_mirrored else body.part_number,
        )

    def _solid(self, body: Body, distortion: Distortion) -> Solid:
        """A body's mesh in mm with Z up, distorted. Bodies with one mesh object share it."""
        key = (id(body.mesh), distortion_key(distortion))
        if key not in self._solid_by_mesh:
            mesh = body.mesh
            self._triangle_count += len(mesh.faces)
            limits.check_triangles(self._triangle_count)
            linear = self._basis if distortion is None else distortion @ self._basis
            if not np.array_equal(linear, np.eye(3)):
                mesh = mesh.mapped(linear, check_overflow=True)
            originals = tuple(each.mapped(linear) for each in body.originals)
            self._solid_by_mesh[key] = mesh_solid(mesh, body.precision, body.name, originals)
        return self._solid_by_mesh[key]

    def _group(self, group: Group, visit: _Visit) -> Assembly:
        """A group's assembly: that of an earlier group with the same key and children, if any."""
        if group.key is None:
            return self._assembled(group, visit)
        children = tuple(
            _Child(link.name, _style_of(link), pose, self._built[variant])
            for link, pose, _, variant in visit.placements
        )
        content = (group.key, children)
        assembly = self._assembly_by_content.get(content)
        if assembly is None:
            assembly = self._assembled(group, visit)
            self._assembly_by_content[content] = assembly
        return assembly

    def _assembled(self, group: Group, visit: _Visit) -> Assembly:
        """A new assembly, with a node for each placement."""
        assembly = Assembly(
            group.name or "group",
            material=group.material,
            color=group.color,
            tags=group.tags,
            part_number=None if _is_mirror(visit.distortion) else group.part_number,
        )
        for link, pose, _, variant in visit.placements:
            definition = self._built[variant]
            name = link.name or link.target.name or definition.name
            contents.add_named_freely(assembly, definition, pose, _style_of(link), name)
        return assembly


def _style_of(link: Link) -> Style:
    if link.color or link.material or link.label or not link.visible:
        return Style(as_color(link.color), link.material, visible=link.visible, label=link.label)
    return PLAIN


def _is_mirror(distortion: Distortion) -> bool:
    """Whether a distortion makes the other hand of a thing, which its part number does not name."""
    return distortion is not None and bool(np.linalg.det(distortion) < 0)


def _links_of(item: Body | Group) -> list[Link]:
    return item.cuts if isinstance(item, Body) else item.links


def _checked_items(root: Group) -> list[Body | Group]:
    """The root and everything under it, once, after refusing cycles and too many occurrences."""
    occurrences_under: dict[Body | Group, int] = {}
    ancestors: set[Body | Group] = {root}
    stack: list[tuple[Body | Group, Iterator[Link]]] = [(root, iter(root.links))]
    while stack:
        item, unvisited = stack[-1]
        for link in unvisited:
            if link.target in ancestors:
                raise FormatError(f"{link.target.name!r} contains itself: a reference cycle")
            if link.target not in occurrences_under:
                ancestors.add(link.target)
                stack.append((link.target, iter(_links_of(link.target))))
                break
        else:
            stack.pop()
            ancestors.remove(item)
            count = sum(1 + occurrences_under[link.target] for link in _links_of(item))
            limits.check_occurrences(count)
            occurrences_under[item] = count
    return list(occurrences_under)
