"""The panel's joints: a slider for each coordinate."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from scenegraph.kinematics.coordinates import Coordinate
from scenegraph.kinematics.joint import coordinates_of
from scenegraph.kinematics.lower_pairs import Ball, Screw
from scenegraph.scene.joint_states import JointState
from scenegraph.visual.viewer.controls import Section, paragraph
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import State


def scale(coordinate: Coordinate, value: float, reach: float) -> tuple[float, float, int]:
    """A slider's ends, at round numbers within the limits, and its decimal places.

    Where there is no limit, it goes `reach` beyond the value.
    """
    low = coordinate.low if math.isfinite(coordinate.low) else value - reach
    high = coordinate.high if math.isfinite(coordinate.high) else value + reach
    if high <= low:
        return low, low, 3
    places = max(2 - math.floor(math.log10(high - low)), 0)
    steps = 10**places
    return math.ceil(low * steps - 1e-6) / steps, math.floor(high * steps + 1e-6) / steps, places


class Sliders(Section):
    """Inputs come first. A joint that a coupling or a loop moves has a slider that only shows."""

    def build(self, state: State, page: int = 1) -> None:
        """Make the sliders of a model."""
        joints = sorted(state.scene.joints.values(), key=lambda joint: not joint.is_input)
        self._folder.visible = bool(joints)
        self._sliders: list[tuple[str, int, int, Any]] = []
        self._is_stale = False
        with self._afresh():
            for joint in self._paged(joints, page, partial(self.build, state)):
                for index in range(len(coordinates_of(joint.joint))):
                    self._add(state, joint, index)
            self._refusal = self._gui.add_html("")
            self._button("Reset joints", partial(self._reset, state))

    def _add(self, state: State, joint: JointState, index: int) -> None:
        coordinate = coordinates_of(joint.joint)[index]
        turn = 3600 if isinstance(joint.joint, Screw) else 360
        rest = np.atleast_1d(state.rest.joints[joint.path].value).item(index)
        low, high, places = scale(coordinate, rest, turn if coordinate.unit == "°" else state.size)
        axis = f" {'xyz'[index]}" if isinstance(joint.joint, Ball) else ""
        why = f"follows {joint.follows}" if joint.follows else "solved to close a loop"
        value = round(np.atleast_1d(joint.value).item(index), places)
        slider = self._gui.add_slider(
            sendable(f"{joint.path}{axis} ({coordinate.unit})"),
            min=float(low),
            max=float(high),
            step=10.0**-places,
            initial_value=float(min(max(value, low), high)),
            disabled=not joint.is_input or low == high,
            hint=None if joint.is_input else sendable(why),
        )

        def drive(value: float) -> None:
            state.drive(joint.path, index, min(max(value, coordinate.low), coordinate.high))

        self._sliders.append((joint.path, index, places, self._wire(slider, drive)))

    def _reset(self, state: State) -> None:
        state.reset_joints()
        self._is_stale = True

    def update(self, state: State) -> None:
        """Show the values. An input is left in the user's hand, unless the model did not follow."""
        self._refusal.content = paragraph(state.refusal or "", alarm=True)
        for path, index, places, slider in self._sliders:
            if slider.disabled or state.refusal or self._is_stale:
                value = np.atleast_1d(state.scene.joints[path].value).item(index)
                slider.value = round(value, places) + 0.0
        self._is_stale = False
