"""The panel's joints: a slider for each coordinate."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from scenegraph.algebra.vector import X, Y, Z
from scenegraph.kinematics.coordinates import Coordinate
from scenegraph.kinematics.joint import Joint, stages_of
from scenegraph.scene.joint_states import JointState
from scenegraph.visual.viewer.controls import Section, paragraph
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import Pose, State

if TYPE_CHECKING:
    import viser

_AXIS_NAMES = {X: "x", Y: "y", Z: "z"}


class Scale(NamedTuple):
    """A slider's ends, in degrees or mm, and the decimal places of its steps."""

    low: float
    high: float
    places: int


def scale(coordinate: Coordinate, value: float, reach: float) -> Scale:
    """A scale of a hundred steps or more, which ends at round numbers within the limits.

    Where there is no limit, it goes `reach` beyond the value.
    """
    low = coordinate.low if math.isfinite(coordinate.low) else value - reach
    high = coordinate.high if math.isfinite(coordinate.high) else value + reach
    if high <= low:
        return Scale(low, low, places=3)
    places = max(2 - math.floor(math.log10(high - low)), 0)
    steps_a_unit = 10**places
    first_step = math.ceil(low * steps_a_unit - 1e-6)
    last_step = math.floor(high * steps_a_unit + 1e-6)
    return Scale(first_step / steps_a_unit, last_step / steps_a_unit, places)


class _Slider(NamedTuple):
    path: str  # the joint's
    coordinate: int  # its place in the joint's value
    places: int
    handle: viser.GuiSliderHandle[float]


class Sliders(Section):
    """Inputs come first. A joint that a coupling or a loop moves has a slider that only shows."""

    def build(self, state: State, page: int = 1) -> None:
        """Make the sliders of a model."""
        joints = sorted(state.scene.joints.values(), key=lambda joint: not joint.is_input)
        self._folder.visible = bool(joints)
        self._sliders: list[_Slider] = []
        self._jumps = state.jumps
        with self._afresh():
            for joint in self._paged(joints, page, partial(self.build, state)):
                coordinates = _bounded_coordinates(joint.joint)
                for index, label in enumerate(_labels(joint.path, coordinates)):
                    self._add(state, joint, index, coordinates[index], label)
            self._refusal = self._gui.add_html("")
            self._button("Reset joints", lambda: state.jump(Pose({})))

    def update(self, state: State) -> None:
        """Show the values. An input is left in the user's hand, unless the model did not follow."""
        self._refusal.content = paragraph(state.refusal or "", alarm=True)
        for slider in self._sliders:
            if slider.handle.disabled or state.refusal or state.jumps != self._jumps:
                value = _value(state.scene.joints[slider.path], slider.coordinate)
                shown = round(value, slider.places) + 0.0  # with no negative zero
                # A sweep or a motion may take a joint that has no limits past its slider's end.
                slider.handle.min = min(slider.handle.min, shown)
                slider.handle.max = max(slider.handle.max, shown)
                slider.handle.value = shown  # type: ignore[misc]
        self._jumps = state.jumps

    def _add(
        self, state: State, joint: JointState, index: int, coordinate: Coordinate, label: str
    ) -> None:
        """Make the slider of one coordinate, which is at `index` in its joint's value."""
        at_rest = _value(state.rest.joints[joint.path], index)
        low, high, places = scale(coordinate, at_rest, _reach(coordinate, state.size))
        handle = self._gui.add_slider(
            sendable(label),
            min=float(low),
            max=float(high),
            step=10.0**-places,
            initial_value=_clamped(round(_value(joint, index), places), low, high),
            disabled=not joint.is_input or low == high,
            hint=_why_not_an_input(joint),
        )

        def drive(value: float) -> None:
            state.drive(joint.path, index, _clamped(value, coordinate.low, coordinate.high))

        self._on_change(handle, drive)
        self._sliders.append(_Slider(joint.path, index, places, handle))


def _bounded_coordinates(joint: Joint) -> list[Coordinate]:
    """A joint's coordinates, with none allowed further by itself than its stage's limit."""
    coordinates = []
    for stage in stages_of(joint):
        limit = math.inf if stage.limit is None else stage.limit
        for each in stage:
            low, high = max(each.low, -limit), min(each.high, limit)
            coordinates.append(attrs.evolve(each, low=low, high=high))
    return coordinates


def _labels(path: str, coordinates: list[Coordinate]) -> list[str]:
    """A distinct label for each of a joint's coordinates.

    They are told apart by their units; or else by their axes, if those are X, Y or Z; or else by
    their numbers.
    """
    by_unit = [f"{path} ({each.unit})" for each in coordinates]
    if len(set(by_unit)) == len(coordinates):
        return by_unit
    if all(each.axis in _AXIS_NAMES for each in coordinates):
        by_axis = [f"{path} {_AXIS_NAMES[each.axis]} ({each.unit})" for each in coordinates]
        if len(set(by_axis)) == len(coordinates):
            return by_axis
    return [f"{path} {number} ({each.unit})" for number, each in enumerate(coordinates, 1)]


def _reach(coordinate: Coordinate, model_size: float) -> float:
    """How far a slider goes where there is no limit: the model's size, a turn, or a screw's ten."""
    if coordinate.unit == "mm":
        return model_size
    return 3600 if coordinate.lead else 360


def _why_not_an_input(joint: JointState) -> str | None:
    """The hint on a slider that only shows."""
    if joint.is_input:
        return None
    return sendable(f"follows {joint.follows}") if joint.follows else "solved to close a loop"


def _value(joint: JointState, coordinate: int) -> float:
    """The value of one of a joint's coordinates, in degrees or mm."""
    return np.atleast_1d(joint.value).item(coordinate)


def _clamped(value: float, low: float, high: float) -> float:
    return float(min(max(value, low), high))
