"""What the viewer shows: a model, and what the user has done to it. Nothing here knows viser."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np

from scenegraph.assembly.convert import Model, as_scene
from scenegraph.collision.clashes import Clash, Clashes, clashes
from scenegraph.errors import BadValueError, SceneGraphError
from scenegraph.kinematics.joint import checked_values, plain_value
from scenegraph.meshes.boxes import enclosing
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shading import shaded
from scenegraph.parts.colors import color_bytes, rgba
from scenegraph.reports.weights import Weights
from scenegraph.scene.placements import part_bounds, placements
from scenegraph.scene.scene import arrays_of
from scenegraph.support.messages import figure
from scenegraph.support.types import Bools, Floats, Ints
from scenegraph.visual.explosion.moves import explosion_moves

PICKED, CLASHING, GHOST = rgba("#ff50e0"), rgba("#e01010"), rgba("#b0b7c030")


class Surface(NamedTuple):
    """A mesh about its own `center`, which keeps digits in 32 bits, and the rows that place it.

    Vertices are repeated at sharp edges, so the normals that the browser computes keep them sharp.
    """

    center: Floats
    vertices: Floats
    faces: Ints
    rows: Ints


@attrs.define
class Choices:
    """The user's settings. They go by path, so that they outlive a reload."""

    joints: dict[str, Any] = attrs.Factory(dict)
    shown: dict[str, bool] = attrs.Factory(dict)
    picked: str | None = None
    explode: float = 0.0
    check: bool = False
    clearance: float = 0.0


class State:
    """Making one evaluates every solid, so a model that fails does so before it replaces any."""

    def __init__(self, model: Model) -> None:
        self.rest = self.scene = scene = as_scene(model)
        self.layout = layout = arrays_of(scene).hierarchy
        self.surfaces = []
        for solid, rows in placements(arrays_of(scene), layout.is_part):
            vertices, _, faces = shaded(Mesh(solid.vertices, solid.faces))
            center = solid.bounds.mean(axis=0)
            self.surfaces.append(Surface(center, vertices - center, faces, rows))
        if not self.surfaces:
            raise BadValueError(f"{scene.name!r} has no geometry to show")
        self.choices = Choices()
        #: Why the joints are not where they were last asked to be.
        self.refusal: str | None = None
        self._asked: dict[str, Any] | None = None
        self._shifts: Floats | None = None
        self._found: dict[float, Clashes[Clash]] = {}
        #: The length of the model's diagonal in mm, as it came.
        self.size = 2 * self.sphere()[1]

    def adopt(self, choices: Choices) -> None:
        """Take over the settings that still apply to this model."""
        joints = {}
        for path, value in choices.joints.items():
            if (state := self.rest.joints.get(path)) and state.is_input:
                with contextlib.suppress(SceneGraphError):
                    checked_values(state.joint, value, path, many=False)
                    joints[path] = value
        self.choices = attrs.evolve(
            choices,
            joints={},
            shown={path: on for path, on in choices.shown.items() if path in self.rest},
            picked=choices.picked if choices.picked in self.rest else None,
        )
        self._asked = joints

    # Joints

    def drive(self, path: str, coordinate: int, value: float) -> None:
        """Ask for one coordinate of a joint. `settle` then solves once for all that was asked."""
        asked = dict(self.choices.joints) if self._asked is None else self._asked
        values = np.atleast_1d(asked.get(path, self.rest.joints[path].value)).tolist()
        values[coordinate] = value
        self._asked = asked | {path: plain_value(values)}

    def reset_joints(self) -> None:
        """Ask for the pose that the model came in."""
        self._asked = {}

    def settle(self) -> None:
        """Move to the joint values asked for. If they cannot be reached, the pose stays."""
        asked, self._asked = self._asked, None
        if asked is None:
            return
        try:
            self.scene = self.rest.posed(asked) if asked else self.rest
        except SceneGraphError as error:
            self.refusal = str(error)
        else:
            self.choices.joints, self.refusal = asked, None
            self._shifts, self._found = None, {}

    # The picture

    def world(self) -> Floats:
        """Every row's pair, (7, rows), exploded as far as was asked."""
        if not self.choices.explode:
            return arrays_of(self.scene).world
        if self._shifts is None:
            self._shifts = explosion_moves(arrays_of(self.scene)).T
        world = arrays_of(self.scene).world.copy()
        world[:3] += self.choices.explode * self._shifts
        return world

    def sphere(self) -> tuple[Floats, float]:
        """The centre and radius of the parts on show, as they are shown."""
        boxes = part_bounds(
            attrs.evolve(arrays_of(self.scene), world=self.world()), self.layout.is_part
        )
        if np.isfinite(on_show := boxes[self.visible()]).any():
            boxes = on_show
        low, high = enclosing(boxes)
        return (low + high) / 2, float(np.linalg.norm(high - low) / 2) or 1.0

    def ticked(self) -> Bools:
        """Each row's own switch: the model's, unless the user has set it."""
        ticked = self._ticked_by_model.copy()
        for path, on in self.choices.shown.items():
            ticked[self.layout.find(path)] = on
        return ticked

    @cached_property
    def _ticked_by_model(self) -> Bools:
        return np.array([style.visible for style in self.layout.styles])[self.layout.node]

    def visible(self) -> Bools:
        """Whether each row, and every row above it, is switched on."""
        return ~self.layout.under(~self.ticked())

    def colors(self) -> Floats:
        """Each row's sRGB colour and opacity, (rows, 4). A hidden row's opacity is zero."""
        layout = self.layout
        names, index = layout.colors
        colors = color_bytes(names)[index] / 255
        if found := self.clashes():
            colors[:] = GHOST  # so that a clash inside a housing can be seen
            colors[[layout.find(path) for c in found for path in (c.a, c.b)]] = CLASHING
        if self.choices.picked is not None:
            colors[layout.find(self.choices.picked)] = PICKED
        colors[~self.visible(), 3] = 0
        return colors

    # Answers

    def clashes(self) -> Clashes[Clash] | None:
        """Those of this pose, unexploded; None if they are not wanted, or not yet checked."""
        return self._found.get(self.choices.clearance) if self.choices.check else None

    def check(self) -> bool:
        """Find the clashes if they are wanted and not known, and say whether that was so."""
        if not self.choices.check or self.clashes() is not None:
            return False
        clearance = self.choices.clearance
        self._found[clearance] = clashes(self.scene, clearance=clearance)
        return True

    def facts(self) -> dict[str, str]:
        """What there is to say about the picked part."""
        if self.choices.picked is None:
            return {}
        picked = self.scene[self.choices.picked]
        record = self.layout.record(picked.index)
        solid = record.solid
        facts = {
            "Path": picked.path,
            "Part": record.name,
            "Part number": record.part_number,
            "Material": picked.material and picked.material.name,
            "Volume": f"{figure(solid.volume)} mm³" if solid and solid.is_closed else None,
            "Mass": self._mass(picked.index),
        }
        return {name: text for name, text in facts.items() if text}

    @cached_property
    def _weights(self) -> tuple[Weights, Bools]:
        weights = Weights(arrays_of(self.rest))
        return weights, weights.is_stated

    def _mass(self, row: int) -> str:
        weights, stated = self._weights
        if weights.no_density[row]:
            return "unknown: it has no density or stated mass"
        if weights.not_closed[row]:
            return "unknown: it is not closed"
        if not stated[row] and self.layout.under(stated)[row]:
            owner = int(np.flatnonzero(stated[:row])[-1])
            return f"within the stated mass of {self.layout.path(owner) or self.scene.name}"
        return f"{figure(weights.total(np.array([row])).amount)} g"
