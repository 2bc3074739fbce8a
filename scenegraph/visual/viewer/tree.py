"""The panel's tree: a folder for each assembly, and a tick box for each occurrence."""

from __future__ import annotations

from collections import deque
from functools import partial
from typing import Any

from scenegraph.visual.viewer.controls import PAGE, Section, paragraph
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import State

_LEVELS = 4


class Tree(Section):
    """Holds a bounded number of controls. An assembly that does not fit is opened on its own."""

    _top = ""

    def build(self, state: State, top: str | None = None, page: int = 1) -> None:
        """List what is under the assembly at `top`, by default the one that was listed last."""
        layout = state.layout
        top = self._top if top is None else top
        row = layout.find(top) if top in state.scene else 0
        row = 0 if layout.is_part[row] else row
        self._top = layout.path(row)
        self._boxes: dict[int, Any] = {}
        with self._afresh():
            self._button("Show all", partial(self._show_all, state))
            if row:
                self._gui.add_html(paragraph(f"In {self._top}"))
                self._button("Up", partial(self.build, state, self._top.rpartition("/")[0]))
            rows = self._paged(layout.children(row), page, partial(self.build, state, self._top))
        waiting, room = deque([(self._contents, rows, 1)]), 2 * PAGE - len(rows)
        while waiting:
            container, rows, level = waiting.popleft()
            for row in rows:
                name = sendable(layout.name(row))
                with container:
                    if layout.is_part[row]:
                        self._add_box(state, row, name)
                        continue
                    folder = self._gui.add_folder(name, expand_by_default=False)
                with folder:
                    self._add_box(state, row, "(all of it)")
                    if level < _LEVELS and len(inside := layout.children(row)) <= room:
                        waiting.append((folder, inside, level + 1))
                        room -= len(inside)
                    else:
                        self._button("Open", partial(self.build, state, layout.path(row)))

    def _add_box(self, state: State, row: int, label: str) -> None:
        def switch(on: bool) -> None:
            state.choices.shown[state.layout.path(row)] = on

        box = self._gui.add_checkbox(label, state.layout.style(row).visible)
        self._boxes[row] = self._wire(box, switch)

    def _show_all(self, state: State) -> None:
        state.choices.shown = {}
        hidden = (~state.ticked()).nonzero()[0].tolist()
        state.choices.shown = dict.fromkeys(map(state.layout.path, hidden), True)

    def update(self, state: State) -> None:
        """Tick the boxes that something other than a click on them has changed."""
        ticked = state.ticked()
        for row, box in self._boxes.items():
            if box.value != ticked[row]:
                box.value = bool(ticked[row])
