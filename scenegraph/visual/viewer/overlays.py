"""`Overlays`: what is drawn besides the parts: picks, clashes, frames and joint axes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from scenegraph.algebra.displacement import from_pair
from scenegraph.algebra.displacements import stacked
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.scene.scene import arrays_of
from scenegraph.support.types import Floats
from scenegraph.visual.viewer.clash_marks import size_of_clash
from scenegraph.visual.viewer.landmarks import MOST_NAMES, joint_axes, named_frames
from scenegraph.visual.viewer.selection import decimal
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.stage import Stage
from scenegraph.visual.viewer.state import State

if TYPE_CHECKING:
    import viser

type _Color = tuple[int, int, int]

_PICK, _DIMENSION = (255, 0, 200), (0, 60, 255)
_OVERLAP, _NEAR, _AXIS = (235, 0, 0), (150, 0, 230), (230, 110, 0)
#: The width of a line, and of a dot, in pixels.
_LINE, _DOT = 3.0, 9.0
#: The length of a frame's axes, and of a joint's axis each way, on the stage.
_FRAME_SIZE, _AXIS_REACH = 0.08, 0.25


class Overlays:
    """Each `draw` names all that is to be seen. A node that it does not name again is removed."""

    def __init__(self, server: viser.ViserServer, stage: Stage) -> None:
        self._scene = server.scene
        self._stage = stage
        self._handles: dict[str, Any] = {}
        self._unused: set[str] = set()

    def draw(self, state: State) -> None:
        """Bring them up to date. Each goes with its part, if the model is exploded."""
        self._unused = set(self._handles)
        shifts = state.shifts()
        self._draw_picks(state, shifts)
        self._draw_clashes(state, shifts)
        if state.choices.frames:
            self._draw_frames(state, shifts)
        if state.choices.axes:
            self._draw_axes(state, shifts)
        for name in self._unused:
            self._handles.pop(name).remove()

    def _draw_picks(self, state: State, shifts: Floats) -> None:
        world, picks = state.world(), state.selection.picks
        for number, pick in enumerate(picks):
            pose = from_pair(tuple(world[:, pick.row].tolist()))
            self._lines(f"pick {number}", pose.apply(pick.outline.reshape(-1, 3)), _PICK)
        measurement = state.selection.measurement(arrays_of(state.scene))
        if measurement is None or measurement.line is None or not measurement.distance:
            return
        if np.allclose(shifts[picks[0].row], shifts[picks[1].row]):  # or it would end in the air
            line = measurement.line + shifts[picks[0].row]
            self._lines("distance", line, _DIMENSION)
            self._dots("distance ends", line, _DIMENSION)
            self._label("distance figure", f"{decimal(measurement.distance)} mm", line.mean(axis=0))

    def _draw_clashes(self, state: State, shifts: Floats) -> None:
        marks = state.clash_marks()
        lines = np.array([mark.line + shifts[list(mark.rows)] for mark in marks]).reshape(-1, 2, 3)
        is_near = np.array([mark.is_near for mark in marks], bool)
        has_length = (lines[:, 0] != lines[:, 1]).any(axis=1)
        pieces = [
            Mesh(mark.piece.vertices + shifts[mark.rows[0]], mark.piece.faces)
            for mark in marks
            if len(mark.piece.faces)
        ]
        if pieces:
            self._mesh("shared pieces", concatenate(pieces), _OVERLAP)
        self._dots("overlaps", lines[~is_near, 0], _OVERLAP)  # a piece may be too small to see
        self._lines("gaps", lines[is_near & has_length], _NEAR)
        self._dots("gap ends", lines[is_near], _NEAR)
        if focused := state.focused():
            clash, mark = focused
            self._label("clash figure", size_of_clash(clash), clash.location + shifts[mark.rows[0]])

    def _draw_frames(self, state: State, shifts: Floats) -> None:
        frames = list(named_frames(arrays_of(state.scene), state.visible(), state.choices.picked))
        if not frames:
            return
        rows = [frame.row for frame in frames]
        pairs = stacked(frame.pose for frame in frames)  # (7, frames)
        origins = pairs[:3].T + shifts[rows]
        self._node(
            "frames",
            self._scene.add_batched_axes,
            {"axes_length": _FRAME_SIZE, "axes_radius": _FRAME_SIZE / 25},
            batched_wxyzs=np.ascontiguousarray(pairs[3:].T, np.float32),
            batched_positions=self._stage.on_stage(origins).astype(np.float32),
        )
        self._names("frame", state, [frame.name for frame in frames], rows, origins)

    def _draw_axes(self, state: State, shifts: Floats) -> None:
        axes = list(joint_axes(arrays_of(state.scene), state.visible()))
        if not axes:
            return
        rows = [axis.row for axis in axes]
        points = np.array([axis.point for axis in axes]) + shifts[rows]
        reach = _AXIS_REACH * self._stage.unit * np.array([axis.direction for axis in axes])
        self._lines("axes", np.stack([points - reach, points + reach], axis=1), _AXIS)
        self._dots("axis tips", points + reach, _AXIS)
        self._names("axis", state, [axis.name for axis in axes], rows, points + reach)

    def _names(
        self, kind: str, state: State, names: list[str], rows: list[int], points: Floats
    ) -> None:
        """Name some points (N, 3): all if they are few, or else those of the picked part."""
        named = list(range(len(names)))
        if len(named) > MOST_NAMES:
            picked = state.choices.picked
            row = None if picked is None else state.hierarchy.find(picked)
            holds_picked = state.hierarchy.above(np.arange(len(state.hierarchy)) == row)
            named = [n for n in named if holds_picked[rows[n]]]
        names_by_place: dict[tuple[float, ...], list[str]] = {}
        for n in named:
            names_by_place.setdefault(tuple(points[n].round(3)), []).append(names[n])
        for number, (place, together) in enumerate(names_by_place.items()):
            self._label(f"{kind} {number}", ", ".join(together), np.array(place))

    # Points are in the world's mm.

    def _lines(self, name: str, ends: Floats, color: _Color, pixels: float = _LINE) -> None:
        """Segments, from their ends in order: (N, 2, 3) or (2N, 3)."""
        if len(ends):
            self._node(
                name,
                self._scene.add_line_segments,
                {"colors": color, "thickness": pixels, "thickness_units": "screen"},
                points=self._stage.on_stage(ends.reshape(-1, 2, 3)).astype(np.float32),
            )

    def _dots(self, name: str, points: Floats, color: _Color) -> None:
        """A dot is a short line with round ends, and so keeps its size on the screen."""
        starts = points.reshape(-1, 3)
        ends = starts + 1e-5 * self._stage.unit
        self._lines(name, np.stack([starts, ends], axis=1), color, _DOT)

    def _mesh(self, name: str, mesh: Mesh, color: _Color) -> None:
        self._node(
            name,
            self._scene.add_mesh_simple,
            {"color": color, "flat_shading": True, "cast_shadow": False, "receive_shadow": False},
            vertices=self._stage.on_stage(mesh.vertices).astype(np.float32),
            faces=mesh.faces.astype(np.uint32),
        )

    def _label(self, name: str, text: str, point: Floats) -> None:
        position = self._stage.on_stage(point)
        style = {"anchor": "bottom-left"}
        self._node(name, self._scene.add_label, style, text=sendable(text), position=position)

    def _node(
        self, name: str, add: Callable[..., Any], style: dict[str, Any], **changing: Any
    ) -> None:
        """Add a node, or update the one of that name. viser sends only what has changed."""
        self._unused.discard(name)
        if name not in self._handles:
            self._handles[name] = add(f"/marks/{name}", **style, **changing)
            return
        for field, value in changing.items():
            setattr(self._handles[name], field, value)
