"""The panel's clashes: the options of the check, and a button for each that flies to it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from scenegraph.collision.clashes import Clash, Clashes, report_lines
from scenegraph.visual.viewer.cameras import Cameras
from scenegraph.visual.viewer.clash_marks import size_of_clash
from scenegraph.visual.viewer.controls import Action, Post, Section, paragraph
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import Sphere, State

if TYPE_CHECKING:
    import viser

type _NewButton = Callable[[str, Action], "viser.GuiButtonHandle"]

_BUTTONS = 8
#: The letters of a name that a button has room for. Its hint has the whole paths.
_NAME_LETTERS = 12
_MOST_NOTES = 10
#: A clash is seen with this many times its own size round it, and this share of the model at least.
_SURROUNDINGS, _LEAST_VIEW = 2.0, 0.04
_ADJACENT = "Parts that are fixed together, or that one joint connects, as in a robot."


class ClashButtons[C: Clash]:
    """A few buttons that page through some clashes. They are kept, and only their labels change."""

    def __init__(self, new_button: _NewButton, choose: Callable[[C], object]) -> None:
        self._choose = choose
        self._first = 0
        self._shown: Sequence[C] = ()
        self._buttons = [new_button("", partial(self._click, n)) for n in range(_BUTTONS)]
        self._more = new_button("", self._turn)
        self.show((), None)

    def show(self, found: Sequence[C], focus: tuple[str, str] | None) -> None:
        """List a page of some clashes. The one between the paths in `focus` stands out."""
        if self._first >= len(found):
            self._first = 0
        self._shown = found[self._first : self._first + _BUTTONS]
        for n, button in enumerate(self._buttons):
            button.visible = n < len(self._shown)
        for button, clash in zip(self._buttons, self._shown, strict=False):
            button.label = sendable(
                f"{size_of_clash(clash)}: {_short(clash.a)} × {_short(clash.b)}"
            )
            button.hint = sendable(f"{clash.a} × {clash.b}")
            button.color = "red" if (clash.a, clash.b) == focus else "dark"
        self._more.visible = len(found) > _BUTTONS
        last = self._first + len(self._shown)
        self._more.label = f"{self._first + 1} to {last} of {len(found):,}: show the next"

    def _click(self, n: int) -> None:
        if n < len(self._shown):
            self._choose(self._shown[n])

    def _turn(self) -> None:
        self._first += _BUTTONS


class ClashList(Section):
    """Lists the clashes of the pose that is shown, the worst first."""

    def __init__(self, gui: viser.GuiApi, post: Post, cameras: Cameras) -> None:
        super().__init__(gui, post, "Check")
        self._cameras = cameras

    def build(self, state: State) -> None:
        """Make the controls."""
        gui, choices = self._gui, state.choices
        self._jumps = state.jumps
        with self._afresh():
            self._check = self._checkbox("Clashes", state, "check")
            self._clearance = gui.add_number("Clearance (mm)", choices.clearance, min=0, step=0.01)
            self._adjacent = self._checkbox("Allow adjacent", state, "allow_adjacent", _ADJACENT)
            self._verdict = gui.add_html("")
            fly = partial(fly_to_clash, state, cameras=self._cameras)
            self._buttons = ClashButtons[Clash](self._button, fly)
            self._all = self._button("Mark every clash", partial(setattr, choices, "focus", None))
            self._notes = gui.add_html("")

        def set_clearance(mm: float) -> None:
            choices.clearance = max(mm, 0.0)  # a number can be typed in below its minimum

        self._on_change(self._clearance, set_clearance)

    def update(self, state: State) -> None:
        """List the clashes."""
        choices, findings = state.choices, state.findings()
        if state.jumps != self._jumps:  # a jump to a sweep's clash brings that sweep's options
            self._jumps = state.jumps
            for control, value in (
                (self._check, choices.check),
                (self._clearance, choices.clearance),
                (self._adjacent, choices.allow_adjacent),
            ):
                if control.value != value:
                    control.value = value  # type: ignore[misc]
        self._buttons.show(findings.listed if findings else (), choices.focus)
        self._all.visible = bool(findings and len(findings.found) > 1 and state.focused())
        headline, notes = "checking…" if choices.check else "", ""
        if findings is not None:
            headline, notes = report_of(findings.found, choices.focus)
        self._verdict.content = paragraph(headline)
        self._notes.content = paragraph(notes)


def fly_to_clash(state: State, clash: Clash, cameras: Cameras) -> None:
    """Single out two parts, and fly to where they clash in the pose that was last asked for."""
    state.choices.focus = clash.a, clash.b
    state.settle()
    state.check()
    points = np.array([clash.location])
    if focused := state.focused():
        _, mark = focused
        points = np.concatenate([mark.piece.vertices, mark.line])
    center, radius = Sphere.around(points + state.shifts()[state.hierarchy.find(clash.a)])
    cameras.fly_to(Sphere(center, max(_SURROUNDINGS * radius, _LEAST_VIEW * state.size)))


def report_of(found: Clashes[Any], focus: tuple[str, str] | None) -> tuple[str, str]:
    """A report's headline, and its notes: the clash in `focus`, and what is not known."""
    headline, *details = report_lines(found)
    notes = details[len(found) :]
    if len(notes) > _MOST_NOTES + 2:
        notes[_MOST_NOTES:-1] = ["… `scenegraph check` lists them all"]
    focused = [str(clash) for clash in found if (clash.a, clash.b) == focus]
    return headline, "\n".join([*focused, *notes])


def _short(path: str) -> str:
    name = path.rpartition("/")[2]
    return name if len(name) <= _NAME_LETTERS else f"…{name[1 - _NAME_LETTERS :]}"
