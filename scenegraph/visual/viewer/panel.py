"""The panel beside the picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

from scenegraph.visual.viewer.cameras import Cameras
from scenegraph.visual.viewer.clash_list import ClashList
from scenegraph.visual.viewer.controls import Post, Section, paragraph
from scenegraph.visual.viewer.picked import Picked
from scenegraph.visual.viewer.player import Player
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.settings import Settings
from scenegraph.visual.viewer.sliders import Sliders
from scenegraph.visual.viewer.state import State
from scenegraph.visual.viewer.sweeping import Sweeping
from scenegraph.visual.viewer.tree import Tree

if TYPE_CHECKING:
    import viser


class Panel:
    """From the top: any error, the joints, the motion, the view, a sweep, clashes and the tree.

    Text that changes length is below the sliders, so that it never moves one during a drag.
    """

    def __init__(self, gui: viser.GuiApi, post: Post, cameras: Cameras) -> None:
        gui.main_panel.dock_right()
        self._gui = gui
        self._error = gui.add_html("")
        gui.add_html(paragraph("Click a hole, a shaft or a face. Click another to measure."))
        sliders = Sliders(gui, post, "Joints")
        self.player = Player(gui, post)
        self._sections: list[Section] = [
            sliders,
            self.player,
            Settings(gui, post, cameras),
            Sweeping(gui, post, cameras),
            ClashList(gui, post, cameras),
            Picked(gui, post),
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

    def close(self) -> None:
        """End any work that a section has started."""
        for section in self._sections:
            section.close()
