"""The 3D scene: an instanced mesh for each solid and opacity, which takes our pairs as they are."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra import formulas
from scenegraph.algebra.vector import Vector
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
_FIELD_OF_VIEW = math.radians(30)
#: From here a sphere of radius one just fills the height of the window.
_EYE = np.array([1.0, -1.0, 0.8]) / math.hypot(1, 1, 0.8) / math.sin(_FIELD_OF_VIEW / 2)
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

    `on_pick` is given the path of a part that is clicked. With `by_path`, each part is a node of
    its own under its path, for viser's own tree to list.
    """

    def __init__(
        self,
        server: viser.ViserServer,
        on_pick: Callable[[str], None] | None = None,
        *,
        by_path: bool = False,
    ) -> None:
        self._server = server
        self._on_pick = on_pick
        self._by_path = by_path
        self._batches: dict[str, _Batch] = {}
        # The sphere of the world, in mm, that is the stage's unit sphere. `frame` sets it.
        self._center = np.zeros(3)
        self._radius = 0.0
        _set_up_camera(server)
        _set_up_lights(server)

    def frame(self, state: State, last: State | None = None) -> None:
        """Make ready for a new model. One much like the `last` is not moved or scaled anew."""
        sphere = state.sphere()
        if last is None or not _is_much_like(sphere, last.sphere()):
            self._center, self._radius = sphere

    def fit(self, state: State) -> None:
        """Bring all that is on show into each browser's window, from the side it is seen from."""
        sphere = state.sphere()
        center = self._on_stage(sphere.center)
        radius = sphere.radius / self._radius
        for client in self._server.get_clients().values():
            camera = client.camera
            back = camera.position - camera.look_at
            distance = radius / math.sin(camera.fov / 2) / min(camera.aspect, 1)
            with client.atomic():
                camera.position = center + back * distance / np.linalg.norm(back)
                camera.look_at = center
                camera.near = distance / 200
                camera.far = distance * 50

    def draw(self, state: State) -> None:
        """Bring the scene up to date. A mesh is sent again only if its rows have changed."""
        world = state.world()
        srgba = np.rint(255 * state.colors()).astype(np.intp)  # (rows, 4), as bytes
        linear_colors = _LINEAR_BYTE[srgba[:, :3]]
        sent_before = self._batches
        self._batches = {}
        for group in self._groups(state, alpha=srgba[:, 3]):
            poses = world[:, group.rows]
            centers = np.transpose(formulas.moved(poses, *group.surface.center))
            instances = _Instances(
                positions=self._on_stage(centers).astype(np.float32),
                wxyzs=np.ascontiguousarray(poses[3:].T, np.float32),
                colors=linear_colors[group.rows],
            )
            batch = sent_before.pop(group.name, None)
            if batch is not None and _holds(batch, group):
                _update(batch, instances)
            else:
                if batch is not None:
                    batch.handle.remove()
                batch = self._send(group, instances, state)
            self._batches[group.name] = batch
        for unused in sent_before.values():
            unused.handle.remove()

    def _on_stage(self, points: Floats) -> Floats:
        """Points (..., 3) of the world, in the stage's coordinates."""
        return (points - self._center) / self._radius

    def _groups(self, state: State, alpha: Ints) -> Iterator[_Group]:
        """The rows that show, by surface and by `alpha` (rows,), which runs from 0 to 255."""
        hierarchy = state.hierarchy
        for number, surface in enumerate(state.surfaces):
            shown = surface.rows[alpha[surface.rows] > 0]
            keys = shown if self._by_path else alpha[shown]
            for rows in grouped(keys, shown):
                first = rows.item(0)
                if self._by_path:
                    name = hierarchy.path(first)
                else:
                    part_name = hierarchy.record(first).name.replace("/", "_")
                    name = f"{part_name} ({number}.{alpha[first]})"
                yield _Group(sendable(f"/model/{name}"), surface, rows, alpha.item(first) / 255)

    def _send(self, group: _Group, instances: _Instances, state: State) -> _Batch:
        """Add a group's mesh to the scene, and listen for clicks on it."""
        handle = self._server.scene.add_batched_meshes_simple(
            group.name,
            group.surface.vertices / self._radius,
            group.surface.faces,
            batched_positions=instances.positions,
            batched_wxyzs=instances.wxyzs,
            batched_colors=instances.colors,
            opacity=None if group.opacity == 1 else group.opacity,
            side="double",  # an open mesh shows its inside
            lod="off",  # simplified meshes would seem to clash, or not to touch
            cast_shadow=False,
            receive_shadow=False,
        )
        on_pick = self._on_pick
        if on_pick is not None:

            @handle.on_click
            async def pick(event: Any) -> None:
                row = group.rows.item(event.instance_index or 0)
                on_pick(state.hierarchy.path(row))

        return _Batch(handle, group.surface, group.rows)


def _set_up_camera(server: viser.ViserServer) -> None:
    camera = server.initial_camera
    camera.position = _EYE
    camera.look_at = (0, 0, 0)
    camera.fov = _FIELD_OF_VIEW
    camera.near = 0.02
    camera.far = 200.0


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


def _holds(batch: _Batch, group: _Group) -> bool:
    """Whether a batch has a group's mesh and its rows, so that it need not be sent again."""
    return batch.surface is group.surface and np.array_equal(batch.rows, group.rows)


def _update(batch: _Batch, instances: _Instances) -> None:
    batch.handle.batched_positions = instances.positions
    batch.handle.batched_wxyzs = instances.wxyzs
    batch.handle.batched_colors = instances.colors
