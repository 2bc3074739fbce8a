"""The 3D scene: one batched mesh for each solid and opacity, which takes our pairs as they are."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import State, Surface

if TYPE_CHECKING:
    import viser

_FIELD_OF_VIEW = math.radians(30)
#: From here a sphere of radius one just fills the height of the window.
_EYE = np.array([1.0, -1.0, 0.8]) / math.hypot(1, 1, 0.8) / math.sin(_FIELD_OF_VIEW / 2)
#: Where each light shines from, and how brightly. No two faces of a box get the same shade.
_LIGHTS = {
    "key": ((0.3, -0.65, 1.0), 2.4),
    "back": ((-0.8, 0.7, 0.2), 1.3),
    "under": ((0.6, 0.2, -0.8), 0.9),
}


class _Batch(NamedTuple):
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
        self._server, self._on_pick, self._by_path = server, on_pick, by_path
        self._batches: dict[str, _Batch] = {}
        self._center, self._radius = np.zeros(3), 0.0
        camera = server.initial_camera
        camera.position, camera.look_at, camera.fov = _EYE, (0, 0, 0), _FIELD_OF_VIEW
        camera.near, camera.far = 0.02, 200.0
        # Plain lights, as an environment map and shadows are very slow without a GPU.
        server.scene.configure_default_lights(enabled=False, cast_shadow=False)
        server.scene.configure_environment_map(None)
        server.scene.add_light_ambient("/lights/ambient", intensity=0.7)
        for name, (position, intensity) in _LIGHTS.items():
            light = f"/lights/{name}"
            server.scene.add_light_directional(light, position=position, intensity=intensity)

    def frame(self, state: State, last: State | None = None) -> None:
        """Make ready for a new model. One much like the `last` is not moved or scaled anew."""
        center, radius = state.sphere()
        if last is not None:
            was_at, was = last.sphere()
            if np.linalg.norm(center - was_at) < was / 2 and was / 2 < radius < was * 2:
                return
        self._center, self._radius = center, radius

    def fit(self, state: State) -> None:
        """Bring all that is on show into each browser's window, from the side it is seen from."""
        center, radius = state.sphere()
        middle = (center - self._center) / self._radius
        for client in self._server.get_clients().values():
            camera = client.camera
            back = camera.position - camera.look_at
            distance = radius / self._radius / math.sin(camera.fov / 2) / min(camera.aspect, 1)
            with client.atomic():
                camera.position = middle + back * distance / np.linalg.norm(back)
                camera.look_at = middle
                camera.near, camera.far = distance / 200, distance * 50

    def draw(self, state: State) -> None:
        """Bring the scene up to date. A mesh is sent again only if its rows have changed."""
        world, colors = state.world(), state.colors()
        # viser takes the bytes of an instance's colour as linear light.
        rgb = colors[:, :3]
        linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
        paint = np.rint(255 * linear).astype(np.uint8)
        old, self._batches = self._batches, {}
        for name, surface, rows in self._groups(state, colors[:, 3]):
            pairs, opacity = world[:, rows], colors.item(rows[0], 3)
            middles = np.transpose(formulas.moved(pairs, *surface.center))
            instances = {
                "batched_positions": (middles - self._center) / self._radius,
                "batched_wxyzs": np.ascontiguousarray(pairs[3:].T),
                "batched_colors": paint[rows],
            }
            batch = old.pop(name, None)
            if batch and batch.surface is surface and np.array_equal(batch.rows, rows):
                for key, value in instances.items():
                    setattr(batch.handle, key, value)
            else:
                if batch:
                    batch.handle.remove()
                handle = self._add(name, surface, opacity, instances)
                batch = _Batch(handle, surface, rows)
                self._listen(batch, state)
            self._batches[name] = batch
        for batch in old.values():
            batch.handle.remove()

    def _groups(self, state: State, opacity: Floats) -> Iterator[tuple[str, Surface, Ints]]:
        layout, levels = state.layout, np.rint(255 * opacity).astype(np.intp)
        for number, surface in enumerate(state.surfaces):
            shown = surface.rows[levels[surface.rows] > 0]
            for rows in grouped(shown if self._by_path else levels[shown], shown):
                row = rows.item(0)
                kind = f"{layout.record(row).name.replace('/', '_')} ({number}.{levels[row]})"
                name = layout.path(row) if self._by_path else kind
                yield sendable(f"/model/{name}"), surface, rows

    def _add(
        self, name: str, surface: Surface, opacity: float, instances: dict[str, Any]
    ) -> viser.BatchedMeshHandle:
        return self._server.scene.add_batched_meshes_simple(
            name,
            surface.vertices / self._radius,
            surface.faces,
            **instances,
            opacity=None if opacity == 1 else opacity,
            side="double",  # an open mesh shows its inside
            lod="off",  # simplified meshes would seem to clash, or not to touch
            cast_shadow=False,
            receive_shadow=False,
        )

    def _listen(self, batch: _Batch, state: State) -> None:
        if (on_pick := self._on_pick) is None:
            return

        @batch.handle.on_click
        async def _(event: Any) -> None:
            on_pick(state.layout.path(batch.rows.item(event.instance_index or 0)))
