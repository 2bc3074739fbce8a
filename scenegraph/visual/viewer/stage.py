"""The model in 3D: an instanced mesh for each solid and opacity, and another for its edges."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra.vector import Vector
from scenegraph.features.axes import SKEW
from scenegraph.meshes.mesh import Mesh, normalized
from scenegraph.parts.colors import linear_light
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import Sphere, State
from scenegraph.visual.viewer.surfaces import Surface

if TYPE_CHECKING:
    import viser


class _Light(NamedTuple):
    position: Vector  # it shines from here toward the origin
    intensity: float


#: With these, no two faces of a box get the same shade.
_LIGHTS = {
    "key": _Light(Vector(0.3, -0.65, 1.0), 2.4),
    "back": _Light(Vector(-0.8, 0.7, 0.2), 1.3),
    "under": _Light(Vector(0.6, 0.2, -0.8), 0.9),
}
#: The face that a section cuts has this share of its part's colour, in sRGB.
_CAP_SHADE = 0.72
_EDGE_COLOR = (2, 3, 4)  # in linear light
#: The width on the stage of the triangle that stands for an edge.
_HAIR = 1e-6
#: viser takes the bytes of an instance's colour as linear light. This has one for each sRGB byte.
_LINEAR_BYTE = np.array([round(255 * linear_light(byte / 255)) for byte in range(256)], np.uint8)


class _Group(NamedTuple):
    """Rows that can be drawn as instances of one mesh."""

    name: str  # its path in viser's scene
    surface: Surface
    rows: Ints
    opacity: float


class _Instances(NamedTuple):
    """The rows of a group, as viser takes them."""

    positions: NDArray[np.float32]  # (rows, 3), on the stage
    wxyzs: NDArray[np.float32]  # (rows, 4)
    colors: NDArray[np.uint8]  # (rows, 3), in linear light


class _Batch(NamedTuple):
    """A group that the browsers have been sent."""

    handle: viser.BatchedMeshHandle
    surface: Surface
    rows: Ints


class Stage:
    """The model is drawn about the origin with a radius of one, which viser's controls expect.

    With `by_path`, each part is a node of its own under its path, for viser's own tree to list.
    """

    def __init__(self, server: viser.ViserServer, *, by_path: bool = False) -> None:
        self._server = server
        self._by_path = by_path
        self._batches: dict[str, _Batch] = {}
        self._edges: dict[str, viser.BatchedMeshHandle] = {}  # by the name of their batch
        # The sphere of the world, in mm, that is the stage's unit sphere. `frame` sets it.
        self._center = np.zeros(3)
        self._radius = 0.0
        _set_up_lights(server)

    def frame(self, state: State, last: State | None = None) -> None:
        """Make ready for a new model. One much like the `last` is not moved or scaled anew."""
        sphere = state.sphere()
        if last is None or not _is_much_like(sphere, last.sphere()):
            self._center, self._radius = sphere

    def on_stage(self, points: Floats) -> Floats:
        """Points (..., 3) of the world, in the stage's coordinates."""
        return (points - self._center) / self._radius

    def in_world(self, points: Floats) -> Floats:
        """Points (..., 3) of the stage, in the world's mm."""
        return points * self._radius + self._center

    @property
    def unit(self) -> float:
        """The stage's unit of length, in mm."""
        return self._radius

    def draw(self, state: State) -> None:
        """Bring the scene up to date. A mesh is sent again only if its rows have changed."""
        world = state.world()
        srgba = 255 * state.colors()  # (rows, 4)
        has_edges = state.has_edges()
        groups = list(self._groups(state, alpha=np.rint(srgba[:, 3]).astype(np.intp)))
        kept = {group.name for group in groups if _holds(self._batches.get(group.name), group)}
        for name in [name for name in self._edges if name not in kept or not has_edges]:
            self._edges.pop(name).remove()
        for name in [name for name in self._batches if name not in kept]:
            self._batches.pop(name).handle.remove()

        for group in groups:
            poses = world[:, group.rows]
            srgb = srgba[group.rows, :3] * (_CAP_SHADE if group.surface.is_cap else 1)
            instances = _Instances(
                positions=self.on_stage(group.surface.centers(poses)).astype(np.float32),
                wxyzs=np.ascontiguousarray(poses[3:].T, np.float32),
                colors=_LINEAR_BYTE[np.rint(srgb).astype(np.intp)],
            )
            self._draw_faces(group, instances)
            if has_edges and len(group.surface.edges):
                self._draw_edges(group, instances)

    def _groups(self, state: State, alpha: Ints) -> Iterator[_Group]:
        """The rows that show, by surface and by `alpha` (rows,), which runs from 0 to 255."""
        hierarchy = state.hierarchy
        for surface in state.shown_surfaces():
            shown = surface.rows[alpha[surface.rows] > 0]
            keys = shown if self._by_path else alpha[shown]
            for rows in grouped(keys, shown):
                first = rows.item(0)
                if self._by_path:
                    name = hierarchy.path(first)
                else:
                    part_name = hierarchy.record(first).name.replace("/", "_")
                    name = f"{part_name} ({surface.key}.{alpha[first]})"
                yield _Group(sendable(f"/model/{name}"), surface, rows, alpha.item(first) / 255)

    def _draw_faces(self, group: _Group, instances: _Instances) -> None:
        if group.name in self._batches:
            handle = self._batches[group.name].handle
            _move(handle, instances)
            handle.batched_colors = instances.colors
            return
        mesh = Mesh(group.surface.vertices / self._radius, group.surface.faces)
        handle = self._send(group.name, mesh, instances, group.opacity, wireframe=False)
        self._batches[group.name] = _Batch(handle, group.surface, group.rows)

    def _draw_edges(self, group: _Group, instances: _Instances) -> None:
        """viser has no instanced lines, so these are the wireframe of hair-thin triangles."""
        if group.name in self._edges:
            _move(self._edges[group.name], instances)
            return
        self._edges[group.name] = self._send(
            f"{group.name}/edges",
            _hairs(group.surface.edges / self._radius),
            instances._replace(colors=np.array(_EDGE_COLOR, np.uint8)),
            group.opacity,
            wireframe=True,
        )

    def _send(
        self, name: str, mesh: Mesh, instances: _Instances, opacity: float, *, wireframe: bool
    ) -> viser.BatchedMeshHandle:
        return self._server.scene.add_batched_meshes_simple(
            name,
            mesh.vertices,
            mesh.faces,
            batched_positions=instances.positions,
            batched_wxyzs=instances.wxyzs,
            batched_colors=instances.colors,
            opacity=None if opacity == 1 else opacity,
            wireframe=wireframe,
            side="front" if wireframe else "double",  # an open mesh shows its inside
            lod="off",  # simplified meshes would seem to clash, or not to touch
            cast_shadow=False,
            receive_shadow=False,
        )


def _hairs(segments: Floats) -> Mesh:
    """A triangle along each segment (N, 2, 3). It is just wide enough to have a normal."""
    sideways = normalized(np.cross(segments[:, 1] - segments[:, 0], SKEW))
    corners = np.concatenate([segments, segments[:, 1:] + _HAIR * sideways[:, None]], axis=1)
    return Mesh(corners.reshape(-1, 3), np.arange(3 * len(segments)).reshape(-1, 3))


def _set_up_lights(server: viser.ViserServer) -> None:
    """Plain lights, as an environment map and shadows are very slow without a GPU."""
    scene = server.scene
    scene.configure_default_lights(enabled=False, cast_shadow=False)
    scene.configure_environment_map(None)
    scene.add_light_ambient("/lights/ambient", intensity=0.7)
    for name, (position, intensity) in _LIGHTS.items():
        scene.add_light_directional(f"/lights/{name}", position=position, intensity=intensity)


def _is_much_like(new: Sphere, old: Sphere) -> bool:
    """Whether a sphere is within half a radius of another, and within a factor of two in size."""
    is_near = np.linalg.norm(new.center - old.center) < old.radius / 2
    return bool(is_near) and old.radius / 2 < new.radius < old.radius * 2


def _holds(batch: _Batch | None, group: _Group) -> bool:
    """Whether a batch has a group's mesh and its rows, so that it need not be sent again."""
    if batch is None or batch.surface.vertices is not group.surface.vertices:
        return False
    return np.array_equal(batch.rows, group.rows)


def _move(handle: viser.BatchedMeshHandle, instances: _Instances) -> None:
    handle.batched_positions = instances.positions
    handle.batched_wxyzs = instances.wxyzs
