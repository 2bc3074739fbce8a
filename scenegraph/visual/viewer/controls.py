"""What the sections of the panel share: wiring a control, paging, and text that stays text."""

from __future__ import annotations

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import State

if TYPE_CHECKING:
    import viser


type Action = Callable[[], object]
#: Hands an action to the viewer's one working thread, which redraws after it.
type Post = Callable[[Action], None]

#: A browser slows down with many more controls than this in a section.
PAGE = 100

_NOTE_STYLE = "padding:0 .7em .5em;font-size:.8em;white-space:pre-wrap;overflow-wrap:anywhere"
_ALARM_STYLE = f"{_NOTE_STYLE};color:#c01010;font-family:monospace"


def paragraph(text: str, *, alarm: bool = False) -> str:
    """Text as HTML, or nothing for no text. Markdown is never used: it cannot be escaped safely."""
    if not text:
        return ""
    role = "alert" if alarm else "note"
    style = _ALARM_STYLE if alarm else _NOTE_STYLE
    return f'<div role="{role}" style="{style}">{html.escape(sendable(text))}</div>'


def copyable(code: str) -> str:
    """A line of code as HTML, with a button that copies it. The script holds none of the text."""
    copy = "navigator.clipboard.writeText(this.previousSibling.textContent)"
    done = "this.textContent = 'Copied'"
    return (
        f'<div style="{_NOTE_STYLE};display:flex;gap:.5em;align-items:start">'
        f'<code style="flex:1;user-select:all">{html.escape(sendable(code))}</code>'
        f'<button onclick="{copy}.then(() => {done})">Copy</button></div>'
    )


class Section(ABC):
    """A folder of the panel, whose contents can be made anew."""

    def __init__(self, gui: viser.GuiApi, post: Post, title: str | None) -> None:
        self._gui = gui
        self._post = post
        self._folder = gui.add_folder(title)
        self._contents: viser.GuiFolderHandle | None = None

    @abstractmethod
    def build(self, state: State) -> None:
        """Make the controls of a new model."""

    @abstractmethod
    def update(self, state: State) -> None:
        """Bring what the controls show up to date."""

    def close(self) -> None:  # noqa: B027
        """End any work that it has started."""

    @contextmanager
    def _afresh(self) -> Iterator[viser.GuiFolderHandle]:
        """Remove the section's controls. Those made within this block take their place."""
        if self._contents is not None:
            self._contents.remove()
        with self._folder:
            self._contents = self._gui.add_folder(None)
        with self._contents:
            yield self._contents

    def _on_change(self, control: Any, action: Callable[[Any], object]) -> None:
        """Have the user's changes to a control, and not our own, call `action` with its value."""
        control.on_update(self._listener(control, action))

    def _checkbox(
        self, label: str, state: State, choice: str, hint: str | None = None
    ) -> viser.GuiCheckboxHandle:
        """A new tick box that sets the field of `Choices` called `choice`."""
        box = self._gui.add_checkbox(label, bool(getattr(state.choices, choice)), hint=hint)
        self._on_change(box, lambda is_on: setattr(state.choices, choice, is_on))
        return box

    def _button(self, label: str, action: Action) -> viser.GuiButtonHandle:
        """A new button that calls `action`."""
        button = self._gui.add_button(label, color="gray")
        button.on_click(self._listener(button, lambda _: action()))
        return button

    def _listener(self, control: Any, action: Callable[[Any], object]) -> Callable[[Any], Any]:
        """A callback for viser, which hands `action(control.value)` to the working thread."""
        contents = self._contents

        def act(value: Any) -> None:
            # What was meant for controls that have since gone may not fit the model any more.
            if contents is self._contents:
                action(value)

        async def listen(event: Any) -> None:
            value = control.value
            is_from_user = event.client is not None
            if is_from_user:
                self._post(lambda: act(value))

        return listen

    def _paged[T](self, items: list[T], page: int, turn_to: Callable[[int], object]) -> list[T]:
        """One page of a list, counted from 1. If there are several, it adds a control to turn."""
        pages = math.ceil(len(items) / PAGE)
        page = max(min(page, pages), 1)
        if pages > 1:
            number = self._gui.add_number(f"Page of {pages:,}", page, min=1, max=pages, step=1)
            self._button("Go to page", lambda: turn_to(number.value))
        return items[(page - 1) * PAGE : page * PAGE]
