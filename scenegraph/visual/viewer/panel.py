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

_MOST_CLASH_LINES = 30


class Panel:
    """From the top: any error, the joints, the view's settings, the picked part and the tree.

    Text that changes length is below the sliders, so that it never moves one during a drag.
    """

    def __init__(self, gui: viser.GuiApi, post: Post, fit: Callable[[State], None]) -> None:
        gui.main_panel.dock_right()
        self._gui = gui
        self._error = gui.add_html("")
        self._sections: list[Section] = [
            Sliders(gui, post, "Joints"),
            Settings(gui, post, fit),
            Picked(gui, post, "Part"),
            Tree(gui, post, "Tree"),
        ]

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
        gui = self._gui
        choices = state.choices
        with self._afresh():
            self._button("Fit in the window", partial(self._fit, state))
            explode = gui.add_slider(
                "Explode",
                min=0.0,
                max=max(2.0, choices.explode),
                step=0.01,
                initial_value=choices.explode,
            )
            check = gui.add_checkbox("Clashes", choices.check)
            self._clearance = gui.add_number("Clearance (mm)", choices.clearance, min=0, step=0.01)
            self._clash_list = gui.add_html("")

        # A number can be typed in below its minimum.
        def set_explode(factor: float) -> None:
            state.choices.explode = max(factor, 0.0)

        def set_clearance(mm: float) -> None:
            state.choices.clearance = max(mm, 0.0)

        def set_check(is_on: bool) -> None:
            state.choices.check = is_on

        self._on_change(explode, set_explode)
        self._on_change(self._clearance, set_clearance)
        self._on_change(check, set_check)

    def update(self, state: State) -> None:
        """List the clashes."""
        self._clearance.visible = state.choices.check
        self._clash_list.content = paragraph(_clash_text(state))


def _clash_text(state: State) -> str:
    """The first lines of the report of clashes, or no text if they are not wanted."""
    if not state.choices.check:
        return ""
    found = state.clashes()
    if found is None:
        return "checking…"
    lines = [line.strip() for line in str(found).split("\n")]
    if len(lines) > _MOST_CLASH_LINES:
        lines[_MOST_CLASH_LINES:] = ["… `scenegraph check` lists them all"]
    return "\n".join(lines)


class Picked(Section):
    """The part that was clicked."""

    def build(self, state: State) -> None:
        """Make the controls."""

        def hide() -> None:
            choices = state.choices
            if choices.picked is not None:
                choices.shown[choices.picked] = False
                choices.picked = None

        with self._afresh():
            self._facts = self._gui.add_html("")
            self._hide = self._button("Hide", hide)

    def update(self, state: State) -> None:
        """Show its path and mass."""
        text = "\n".join(f"{label}: {fact}" for label, fact in state.facts().items())
        self._facts.content = paragraph(text or "Click a part for its path and mass.")
        self._hide.visible = bool(text)
