"""What the sections of the panel share: wiring a control, paging, and text that stays text."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from scenegraph.visual.viewer.server import sendable

if TYPE_CHECKING:
    import viser

#: Hands an action to the viewer's one working thread, which redraws after it.
Post: TypeAlias = Callable[[Callable[[], object]], None]

#: A browser slows down with many more controls than this in a section.
PAGE = 100


def paragraph(text: str, *, alarm: bool = False) -> str:
    """Text as HTML, or nothing for no text. Markdown is never used: it cannot be escaped safely."""
    style = "padding:0 .7em .5em;font-size:.8em;white-space:pre-wrap;overflow-wrap:anywhere"
    style += ";color:#c01010;font-family:monospace" * alarm
    role = "alert" if alarm else "note"
    return text and f'<div role="{role}" style="{style}">{html.escape(sendable(text))}</div>'


class Section:
    """A folder of the panel, whose contents can be made anew."""

    def __init__(self, gui: viser.GuiApi, post: Post, title: str) -> None:
        self._gui, self._post, self._folder = gui, post, gui.add_folder(title)
        self._contents: Any = None

    @contextmanager
    def _afresh(self) -> Iterator[None]:
        if self._contents is not None:
            self._contents.remove()
        with self._folder:
            self._contents = self._gui.add_folder(None)
        with self._contents:
            yield

    def _wire(self, control: Any, action: Callable[[Any], object]) -> Any:
        """Have the user's changes to a control, and not our own, call `action` with its value."""

        async def changed(event: Any) -> None:
            value = control.value
            if event.client is not None:
                # What was meant for controls that have since gone may not fit the model any more.
                self._post(lambda: contents is self._contents and action(value))

        contents = self._contents
        (getattr(control, "on_click", None) or control.on_update)(changed)
        return control

    def _button(self, label: str, action: Callable[[], object]) -> Any:
        return self._wire(self._gui.add_button(label, color="gray"), lambda _: action())

    def _paged(self, items: list[Any], page: int, turn: Callable[[int], object]) -> list[Any]:
        """One page of a list, with the control to turn it if there are several."""
        pages = math.ceil(len(items) / PAGE)
        page = max(min(page, pages), 1)
        if pages > 1:
            number = self._gui.add_number(f"Page of {pages:,}", page, min=1, max=pages, step=1)
            self._button("Go to page", lambda: turn(number.value))
        return items[(page - 1) * PAGE : page * PAGE]
