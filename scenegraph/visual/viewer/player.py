"""The panel's motion: a slider for its time, and a button that plays it."""

from __future__ import annotations

import time
from functools import partial
from typing import TYPE_CHECKING

from scenegraph.visual.viewer.controls import Post, Section, paragraph
from scenegraph.visual.viewer.state import Pose, State

if TYPE_CHECKING:
    import viser

_PLACES = 2


class Player(Section):
    """It plays by the clock, over and over, and drops the frames that there is no time for."""

    def __init__(self, gui: viser.GuiApi, post: Post) -> None:
        super().__init__(gui, post, "Motion")
        #: While it plays, the clock's reading at the motion's time zero.
        self._start: float | None = None
        self._duration = 0.0

    @property
    def is_playing(self) -> bool:
        """Whether `advance` has work to do."""
        return self._start is not None

    def build(self, state: State) -> None:
        """Make the controls. A motion that was playing plays on."""
        self._duration = state.motion.duration if state.motion else 0.0
        self._folder.visible = bool(self._duration)
        self._jumps = state.jumps
        #: The time that the user has put the slider at.
        self._scrubbed: float | None = None
        with self._afresh():
            step = 10.0**-_PLACES
            self._slider = self._gui.add_slider(
                "Time (s)", 0.0, self._duration, step, 0.0, marks=()
            )
            self._toggle = self._button("Play", partial(self._play_or_pause, state))
            self._refusal = self._gui.add_html("")
        self._on_change(self._slider, partial(self._scrub, state))

    def advance(self, state: State) -> None:
        """Ask for the pose of this instant. If the user has set another, stop."""
        if state.pose().time is None or state.jumps != self._jumps or not self._duration:
            self._start = None
        if self._start is not None:
            self._go_to(state, (time.monotonic() - self._start) % self._duration)

    def update(self, state: State) -> None:
        """Show the time. A pose that cannot be reached stops the motion."""
        if state.refusal:
            self._start = None
        # The joints' section shows a refusal too, but a motion may have no joint to move.
        refusal = "" if state.scene.joints else state.refusal or ""
        self._refusal.content = paragraph(refusal, alarm=True)
        self._toggle.label = "Pause" if self.is_playing else "Play"
        seconds = state.choices.time
        if seconds is not None and seconds != self._scrubbed:
            self._slider.value = round(seconds, _PLACES)  # type: ignore[misc]

    def _play_or_pause(self, state: State) -> None:
        if self.is_playing:
            self._start = None
            return
        seconds = state.pose().time or 0.0
        self._start = time.monotonic() - seconds
        self._go_to(state, seconds)

    def _scrub(self, state: State, seconds: float) -> None:
        self._start = None
        self._scrubbed = min(max(seconds, 0.0), self._duration)
        self._go_to(state, self._scrubbed)

    def _go_to(self, state: State, seconds: float) -> None:
        state.jump(Pose(state.pose().joints, seconds))
        self._jumps = state.jumps
