"""The card over the picture that tells of what was clicked."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from scenegraph.scene.scene import arrays_of
from scenegraph.visual.viewer.controls import Post, Section, copyable, paragraph
from scenegraph.visual.viewer.selection import report_of, size_of
from scenegraph.visual.viewer.state import State

if TYPE_CHECKING:
    import viser


class Picked(Section):
    """It is a panel of its own, so that it shows however far the main one is scrolled."""

    def __init__(self, gui: viser.GuiApi, post: Post) -> None:
        self._card = gui.add_panel(visible=False)
        with self._card.add_tab("Selection"):
            super().__init__(gui, post, None)
        self._card.float(x=10, y=10, width=300)

    def build(self, state: State) -> None:
        """Make the controls."""
        with self._afresh():
            self._measurement = self._gui.add_html("")
            self._features = self._gui.add_html("")
            self._facts = self._gui.add_html("")
            self._button("Hide", partial(_hide, state))

    def update(self, state: State) -> None:
        """Show each feature's size and selector, with their measurement or the part's facts."""
        selection = state.selection
        measurement = selection.measurement(arrays_of(state.scene))
        report = "" if measurement is None else report_of(measurement)
        self._measurement.content = f"<b>{paragraph(report)}</b>"
        self._features.content = "".join(
            paragraph(size_of(pick.feature)) + copyable(pick.python) for pick in selection.picks
        )
        facts = "\n".join(f"{label}: {fact}" for label, fact in state.facts().items())
        self._facts.content = paragraph(facts if measurement is None else "")
        self._card.visible = bool(facts)


def _hide(state: State) -> None:
    if state.choices.picked is not None:
        state.choices.shown[state.choices.picked] = False
        state.let_go()
