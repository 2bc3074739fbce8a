"""The panel's view: what is drawn, the section, the explosion and the camera."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from scenegraph.errors import SceneGraphError
from scenegraph.visual.viewer.cameras import Cameras
from scenegraph.visual.viewer.controls import Post, Section, paragraph
from scenegraph.visual.viewer.state import State

if TYPE_CHECKING:
    import viser

_AXES = {"off": None, "across X": 0, "across Y": 1, "across Z": 2}
_MOVES = "Such as: forward 50, turn right 20, pitch down 10. Press Enter to move."


class Settings(Section):
    """None of these changes the model's pose."""

    def __init__(self, gui: viser.GuiApi, post: Post, cameras: Cameras) -> None:
        super().__init__(gui, post, "View")
        self._cameras = cameras
        #: What the ends of the section's slider were last found for.
        self._layout: object = None

    def build(self, state: State) -> None:
        """Make the controls."""
        with self._afresh():
            self._checkbox("Edges", state, "edges").value = state.has_edges()  # type: ignore[misc]
            self._checkbox("Frames", state, "frames")
            self._checkbox("Joint axes", state, "axes").visible = bool(state.scene.joints)
            self._add_explosion(state)
            self._add_section(state)
            self._add_descriptor()
            self._button("Fit in the window", lambda: self._cameras.fly_to(state.sphere()))

    def update(self, state: State) -> None:
        """Let the section's slider reach all that is on show."""
        axis = state.choices.section_axis
        self._position.visible = self._flip.visible = axis is not None
        layout = axis, state.scene, state.choices.explode, dict(state.choices.shown)
        if axis is None or layout == self._layout:
            return
        self._layout = layout
        low, high = state.bounds()[:, axis].tolist()
        step, at = self._position.step, state.choices.section_at
        self._position.min = round(math.floor(min(low, at) / step) * step, 9)
        self._position.max = round(math.ceil(max(high, at) / step) * step, 9)

    def _add_explosion(self, state: State) -> None:
        factor = state.choices.explode
        slider = self._gui.add_slider("Explode", 0.0, max(2.0, factor), 0.01, factor)

        def explode(factor: float) -> None:
            state.choices.explode = max(factor, 0.0)  # a number can be typed in below its minimum

        self._on_change(slider, explode)

    def _add_section(self, state: State) -> None:
        choices = state.choices
        chosen = next(label for label, axis in _AXES.items() if axis == choices.section_axis)
        dropdown = self._gui.add_dropdown("Section", list(_AXES), initial_value=chosen)
        places = max(3 - math.floor(math.log10(state.size)), 0)  # a thousand steps or more
        at = choices.section_at
        self._position = self._gui.add_slider(
            "Cut at (mm)", at - 1, at + 1, 10.0**-places, at, marks=()
        )
        self._flip = self._checkbox("Other side", state, "section_is_flipped")
        self._layout = None

        def choose(label: str) -> None:
            choices.section_axis = axis = _AXES[label]
            if axis is not None:
                choices.section_at = round(state.sphere().center.item(axis), places)
                self._position.value = choices.section_at  # type: ignore[misc]

        self._on_change(dropdown, choose)
        self._on_change(self._position, partial(setattr, choices, "section_at"))

    def _add_descriptor(self) -> None:
        with self._gui.add_form(None) as form:
            text = self._gui.add_text("Camera", "", hint=_MOVES)
        refusal = self._gui.add_html("")

        def move(descriptor: str) -> None:
            try:
                self._cameras.move(descriptor)
            except SceneGraphError as error:
                refusal.content = paragraph(str(error), alarm=True)
            else:
                refusal.content = ""

        listener: Any = self._listener(text, move)
        form.on_submit(listener)
