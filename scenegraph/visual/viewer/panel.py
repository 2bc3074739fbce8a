"""The panel beside the picture."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from scenegraph.visual.viewer.controls import Post, Section, paragraph
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.sliders import Sliders
from scenegraph.visual.viewer.state import State
from scenegraph.visual.viewer.tree import Tree

if TYPE_CHECKING:
    import viser

_MOST_LINES = 30


class Panel:
    """From the top: any error, the joints, the view's settings, the picked part and the tree.

    Text that changes length is below the sliders, so that it never moves one during a drag.
    """

    def __init__(self, gui: viser.GuiApi, post: Post, fit: Callable[[State], None]) -> None:
        gui.main_panel.dock_right()
        self._gui, self._error = gui, gui.add_html("")
        self._sections: tuple[Sliders, Settings, Picked, Tree] = (
            Sliders(gui, post, "Joints"),
            Settings(gui, post, fit),
            Picked(gui, post, "Part"),
            Tree(gui, post, "Tree"),
        )

    def build(self, state: State) -> None:
        """Make the controls of a new model."""
        self._gui.set_panel_label(sendable(state.scene.name))
        for section in self._sections:
            section.build(state)

    def update(self, state: State) -> None:
        """Bring what the controls show up to date."""
        for section in self._sections:
            section.update(state)

    def report(self, error: str) -> None:
        """Show an error, or with no text take it away."""
        self._error.content = paragraph(error, alarm=True)


class Settings(Section):
    """The explosion, the clashes, and a button that calls `fit`."""

    def __init__(self, gui: viser.GuiApi, post: Post, fit: Callable[[State], None]) -> None:
        super().__init__(gui, post, "View")
        self._fit = fit

    def build(self, state: State) -> None:
        """Make the controls."""
        gui, choices = self._gui, state.choices
        most = max(2.0, choices.explode)
        with self._afresh():
            self._button("Fit in the window", partial(self._fit, state))
            controls = {
                "explode": gui.add_slider("Explode", 0.0, most, 0.01, choices.explode),
                "check": gui.add_checkbox("Clashes", choices.check),
            }
            self._clearance = gui.add_number("Clearance (mm)", choices.clearance, min=0, step=0.01)
            self._report = gui.add_html("")
        for name, control in controls.items():
            self._wire(control, partial(_set, state, name))
        self._wire(self._clearance, partial(_set, state, "clearance"))

    def update(self, state: State) -> None:
        """List the clashes."""
        found, self._clearance.visible = state.clashes(), state.choices.check
        lines = ["checking…"] if found is None else [s.strip() for s in str(found).split("\n")]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = ["… `scenegraph check` lists them all"]
        self._report.content = paragraph("\n".join(lines) if state.choices.check else "")


def _set(state: State, name: str, value: float) -> None:
    setattr(state.choices, name, max(value, 0.0))  # a number can be typed in below its minimum


class Picked(Section):
    """The part that was clicked."""

    def build(self, state: State) -> None:
        """Make the controls."""

        def hide() -> None:
            if state.choices.picked is not None:
                state.choices.shown[state.choices.picked], state.choices.picked = False, None

        with self._afresh():
            self._facts = self._gui.add_html("")
            self._hide = self._button("Hide", hide)

    def update(self, state: State) -> None:
        """Show its path and mass."""
        text = "\n".join(f"{name}: {value}" for name, value in state.facts().items())
        self._facts.content = paragraph(text or "Click a part for its path and mass.")
        self._hide.visible = bool(text)
