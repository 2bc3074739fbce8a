"""The panel's tree: a folder for each assembly, and a tick box for each occurrence."""

from __future__ import annotations

from collections import deque
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scenegraph.visual.viewer.controls import PAGE, Section, paragraph
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import State

if TYPE_CHECKING:
    import viser

_MOST_LEVELS = 4
_MOST_ROWS = 2 * PAGE


class _Folder(NamedTuple):
    """A folder that waits to be filled with some rows."""

    handle: viser.GuiFolderHandle
    rows: list[int]
    level: int  # 1 for the outermost


class Tree(Section):
    """Holds a bounded number of controls. An assembly that does not fit is opened on its own."""

    #: The path of the assembly whose contents are listed.
    _top = ""

    def build(self, state: State, top: str | None = None, page: int = 1) -> None:
        """List what is under the assembly at `top`, by default the one that was listed last."""
        top_row = _assembly_or_root(state, self._top if top is None else top)
        self._top = state.hierarchy.path(top_row)
        self._boxes: dict[int, viser.GuiCheckboxHandle] = {}
        with self._afresh() as contents:
            self._button("Show all", partial(_show_all, state))
            if top_row:
                self._gui.add_html(paragraph(f"In {self._top}"))
                parent_path = self._top.rpartition("/")[0]
                self._button("Up", partial(self.build, state, parent_path))
            children = state.hierarchy.children(top_row)
            rows = self._paged(children, page, partial(self.build, state, self._top))
        self._fill(state, _Folder(contents, rows, level=1))

    def update(self, state: State) -> None:
        """Tick the boxes that something other than a click on them has changed."""
        ticked = state.ticked()
        for row, box in self._boxes.items():
            if box.value != ticked[row]:
                box.value = bool(ticked[row])  # type: ignore[misc]

    def _fill(self, state: State, outermost: _Folder) -> None:
        """List rows breadth first. An assembly for which there is no room gets a button instead."""
        hierarchy = state.hierarchy
        waiting = deque([outermost])
        room = _MOST_ROWS - len(outermost.rows)
        while waiting:
            folder = waiting.popleft()
            for row in folder.rows:
                name = sendable(hierarchy.name(row))
                with folder.handle:
                    if hierarchy.is_part[row]:
                        self._add_box(state, row, name)
                        continue
                    inner = self._gui.add_folder(name, expand_by_default=False)
                children = hierarchy.children(row)
                with inner:
                    self._add_box(state, row, "(all of it)")
                    if folder.level < _MOST_LEVELS and len(children) <= room:
                        waiting.append(_Folder(inner, children, folder.level + 1))
                        room -= len(children)
                    else:
                        self._button("Open", partial(self.build, state, hierarchy.path(row)))

    def _add_box(self, state: State, row: int, label: str) -> None:
        def switch(is_on: bool) -> None:
            state.choices.shown[state.hierarchy.path(row)] = is_on

        box = self._gui.add_checkbox(label, state.hierarchy.style(row).visible)
        self._on_change(box, switch)
        self._boxes[row] = box


def _assembly_or_root(state: State, path: str) -> int:
    """The row of the assembly at `path`. After a reload there may be none: then it is the root."""
    if not state.hierarchy.has(path):
        return 0
    row = state.hierarchy.find(path)
    return 0 if state.hierarchy.is_part[row] else row


def _show_all(state: State) -> None:
    """Forget the user's ticks, and tick what the model itself hides."""
    hidden = np.flatnonzero(~state.ticked_by_model).tolist()
    state.choices.shown = {state.hierarchy.path(row): True for row in hidden}
