"""From a file's own tree, with its matrices and units, to an assembly of pairs."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import from_pairs
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import SINGLE, Mesh
from scenegraph.parts.attributes import PLAIN, Style
from scenegraph.parts.colors import as_color
from scenegraph.parts.part import Part
from scenegraph.solids.solid import Solid, mesh_solid
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats

#: Takes a Y-up vector to Z up: (x, y, z) becomes (x, −z, y).
Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])

_EYE = np.eye(4)


@attrs.define(eq=False)
class Body:
    """A part as the file has it. Bodies with the same `mesh` object share their solid.

    `mesh` comes from `solids.mesh.checked`. `precision` is relative, as in `Shape`. Each of
    `cuts` links to a body that is taken away from this one.
    """

    name: str
    mesh: Mesh
    color: str | None = None
    precision: float = SINGLE
    cuts: list[Link] = attrs.Factory(list)


@attrs.define(eq=False)
class Group:
    """An assembly as the file has it. Groups with one `key` and equal contents become one."""

    name: str
    links: list[Link] = attrs.Factory(list)
    key: Hashable = None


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


def build(root: Group, scale: float = 1.0, up: str = "z") -> Assembly:
    """The assembly in mm with Z up, from a tree whose unit is `scale` mm and whose up is `up`.

    What is rigid in each matrix becomes the pair. The rest passes down to the parts, and is baked
    into one variant of each for every different remainder.
    """
    return _Builder(root, scale * (Y_UP if up == "y" else np.eye(3))).run()


#: What is left to bake: a 3×3 matrix, or None for nothing.
_Rest = Floats | None


class _Builder:
    def __init__(self, root: Group, basis: Floats) -> None:
        self._root, self._basis = root, basis
        links = [link for group in _checked_groups(root) for link in _links(group)]
        self._index = {link: i for i, link in enumerate(links)}
        given = np.array([_EYE if k.matrix is None else k.matrix for k in links]).reshape(-1, 4, 4)
        if not (np.abs(given) < 1e30).all():
            raise FormatError("a transform holds NaN, infinity or an absurdly large number")
        turn = np.sign(basis)
        self._linear, self._shift = turn @ given[:, :3, :3] @ turn.T, given[:, :3, 3] @ basis.T
        rigid = _is_rigid(self._linear)
        pairs = np.vstack([self._shift[rigid].T + 0.0, arrays.quaternions(self._linear[rigid])])
        self._rigid_poses = dict(
            zip(np.flatnonzero(rigid).tolist(), from_pairs(pairs), strict=True)
        )
        self._made: dict[Hashable, Any] = {}
        self._triangles = 0
        self._flat: dict[str, None] = {}

    def run(self) -> Assembly:
        stack: list[tuple[Any, _Rest, Any]] = [(self._root, None, None)]
        while stack:
            item, rest, placed = stack.pop()
            if (key := (item, _key(rest))) in self._made:
                continue
            if placed is None:
                placed = [p for link in _links(item) if (p := self._place(link, rest))]
                stack.append((item, rest, placed))
                stack.extend((link.target, below, None) for link, _, below in reversed(placed))
            else:
                found = [(k, pair, self._made[k.target, _key(below)]) for k, pair, below in placed]
                is_body = isinstance(item, Body)
                self._made[key] = (
                    self._part(item, rest, found) if is_body else self._group(item, found)
                )
        if self._flat:
            warn(f"left out {listing(self._flat)}, which a scale of zero flattens to nothing")
        return self._made[self._root, None]

    def _place(self, link: Link, rest: _Rest) -> tuple[Link, Displacement, _Rest] | None:
        """A link's pair, and what is left for its target, under what was left for its group."""
        i = self._index[link]
        if rest is None and i in self._rigid_poses:
            return link, self._rigid_poses[i], None
        linear, shift = self._linear[i], self._shift[i]
        if rest is not None:
            linear, shift = rest @ linear, rest @ shift
        left, stretch, right = np.linalg.svd(linear)
        if not stretch[0] < 1e30:
            raise FormatError("nested scales grow absurdly large")
        if stretch[1] <= 1e-12 * stretch[0]:
            self._flat[link.name or link.target.name] = None
            return None
        # The polar decomposition. Every mirror is made one across X, so that all share a variant.
        turn = left @ right
        turn[:, 0] *= np.sign(np.linalg.det(turn))
        turn = np.where(abs(turn - turn.round()) < 1e-14, turn.round(), turn)
        remainder = turn.T @ linear
        pair = Displacement(shift, Quaternion.from_matrix(turn))
        return link, pair, None if _is_rigid(remainder) else remainder

    def _part(self, body: Body, rest: _Rest, cuts: list[Any]) -> Part:
        key = (id(body.mesh), _key(rest))
        if key not in self._made:
            self._triangles += len(body.mesh.faces)
            limits.check_triangles(self._triangles)
            linear = self._basis if rest is None else rest @ self._basis
            mesh = body.mesh
            if not np.array_equal(linear, np.eye(3)):
                mesh = mesh.mapped(linear, check_overflow=True)
            self._made[key] = mesh_solid(mesh, body.precision, body.name)
        solid: Solid = self._made[key]
        for _, pair, tool in cuts:
            if solid.is_closed and tool.solid.is_closed:
                solid -= tool.solid.moved(pair)
            else:
                warn(f"{tool.name!r} is not cut from {body.name!r}, as one of them is not closed")
        mirrored = rest is not None and np.linalg.det(rest) < 0
        name = (body.name or "part") + ("_mirrored" if mirrored else "")
        return Part(name, solid, color=body.color)

    def _group(self, group: Group, found: list[Any]) -> Assembly:
        key = None
        if group.key is not None:
            key = (
                group.key,
                *((k.name, k.color, k.label, k.visible, pair, d) for k, pair, d in found),
            )
            if key in self._made:
                return self._made[key]
        assembly = Assembly(group.name or "group")
        for link, pair, definition in found:
            text = link.name or link.target.name or definition.name
            style = PLAIN
            if link.color or link.label or not link.visible:
                style = Style(as_color(link.color), visible=link.visible, label=link.label)
            contents.add_named_freely(assembly, definition, pair, style, text)
        if key is not None:
            self._made[key] = assembly
        return assembly


def _links(item: Body | Group) -> list[Link]:
    return item.cuts if isinstance(item, Body) else item.links


def _checked_groups(root: Group) -> Iterator[Body | Group]:
    """Everything under the root, once, after refusing cycles and too many occurrences."""
    below: dict[Body | Group, int] = {}
    open_: set[Body | Group] = {root}
    stack: list[tuple[Body | Group, Iterator[Link]]] = [(root, iter(root.links))]
    while stack:
        item, remaining = stack[-1]
        for link in remaining:
            if link.target in open_:
                raise FormatError(f"{link.target.name!r} contains itself: a reference cycle")
            if link.target not in below:
                open_.add(link.target)
                stack.append((link.target, iter(_links(link.target))))
                break
        else:
            stack.pop()
            open_.remove(item)
            below[item] = sum(1 + below[link.target] for link in _links(item))
            limits.check_occurrences(below[item])
    return iter(below)


def _is_rigid(linear: Floats) -> Any:
    error = np.abs(linear.mT @ linear - np.eye(3)).max(axis=(-2, -1))
    return (error <= arrays.RIGID_TOLERANCE) & (np.linalg.det(linear) > 0)


def _key(rest: _Rest) -> Hashable:
    """Equal for remainders that agree to about six digits."""
    if rest is None:
        return None
    size = np.abs(rest).max()
    return float(f"{size:.5e}"), ((rest / size).round(5) + 0.0).tobytes()
