"""The panel's sweep: of a joint or the motion, on a thread of its own."""

from __future__ import annotations

import threading
import traceback
from functools import partial
from typing import TYPE_CHECKING

import attrs

from scenegraph.collision.sweeps.results import Sweep, SweptClash
from scenegraph.collision.sweeps.sweep import sweep
from scenegraph.errors import SceneGraphError
from scenegraph.kinematics.joint import coordinates_of
from scenegraph.visual.severity import worst_first
from scenegraph.visual.viewer.cameras import Cameras
from scenegraph.visual.viewer.choices import JointValues
from scenegraph.visual.viewer.clash_list import ClashButtons, fly_to_clash, report_of
from scenegraph.visual.viewer.controls import Post, Section, paragraph
from scenegraph.visual.viewer.findings import CheckOptions
from scenegraph.visual.viewer.server import sendable
from scenegraph.visual.viewer.state import Pose, State

if TYPE_CHECKING:
    import viser


class _StoppedError(Exception):
    """Raised from a sweep's progress report, to end it."""


@attrs.define(eq=False)
class _Job:
    """One sweep. Its thread writes `percent` and `outcome`, and touches nothing of the viewer's."""

    joint: str | None  # None for the motion
    joints: JointValues  # where the others stand
    options: CheckOptions
    is_stopped: bool = False
    percent: int = 0
    outcome: Sweep | str | None = None  # the result, or an error's text

    def run(self, state: State, post: Post) -> None:
        """Sweep, and have the viewer redraw as it goes."""

        def progress(done: int, total: int) -> None:
            if self.is_stopped:
                raise _StoppedError
            percent = 100 * done // max(total, 1)
            if percent != self.percent:
                self.percent = percent
                post(lambda: None)

        try:
            self.outcome = sweep(
                state.posed(Pose(self.joints)),
                self.joint,
                motion=state.motion if self.joint is None else None,
                clearance=self.options.clearance,
                allow=self.options.allow,
                progress=progress,
            )
        except _StoppedError:
            return
        except SceneGraphError as error:
            self.outcome = str(error)
        except Exception:  # a fault of ours: say so, and keep the viewer alive
            self.outcome = traceback.format_exc()
        post(lambda: None)

    def worst_pose(self, clash: SweptClash) -> Pose:
        """The pose in which one of its clashes is worst."""
        if self.joint is None:
            return Pose(self.joints, clash.worst["time"])
        return Pose(self.joints | clash.worst)


class Sweeping(Section):
    """Lists the clashes of the last sweep, the worst first, and what it left unproved."""

    def __init__(self, gui: viser.GuiApi, post: Post, cameras: Cameras) -> None:
        super().__init__(gui, post, "Sweep")
        self._cameras = cameras
        self._job: _Job | None = None

    def build(self, state: State) -> None:
        """Make the controls. A sweep of the last model says nothing of this one."""
        self.close()
        subjects: dict[str, str | None] = {
            sendable(f"joint {path}"): path
            for path, joint in state.rest.joints.items()
            if joint.is_input and len(coordinates_of(joint.joint)) == 1
        }
        if state.motion is not None:
            subjects["the motion"] = None
        self._folder.visible = bool(subjects)
        with self._afresh():
            subject = self._gui.add_dropdown("Range of", list(subjects) or [""])
            self._toggle = self._button("", lambda: self._start(state, subjects[subject.value]))
            self._progress = self._gui.add_progress_bar(0, visible=False)
            self._verdict = self._gui.add_html("")
            self._buttons = ClashButtons[SweptClash](self._button, partial(self._jump, state))
            self._notes = self._gui.add_html("")

    def update(self, state: State) -> None:
        """Show how far the sweep is, or what it found."""
        outcome = self._job.outcome if self._job else None
        is_running = self._job is not None and outcome is None
        self._toggle.label = "Stop the sweep" if is_running else "Start the sweep"
        self._progress.visible = is_running
        self._progress.value = self._job.percent if self._job else 0  # type: ignore[misc]
        if not isinstance(outcome, Sweep):
            self._verdict.content = paragraph(outcome or "", alarm=True)
            self._notes.content = ""
            self._buttons.show((), None)
            return
        headline, notes = report_of(outcome, state.choices.focus)
        invitation = "\nClick one to jump to its worst pose." if outcome else ""
        self._verdict.content = paragraph(headline + invitation)
        self._notes.content = paragraph(notes)
        self._buttons.show(worst_first(outcome), state.choices.focus)

    def close(self) -> None:
        """Stop the sweep, and forget it."""
        job, self._job = self._job, None
        if job is not None:
            job.is_stopped = True

    def _start(self, state: State, joint: str | None) -> None:
        """Start a sweep; or if one is running, only stop that."""
        if self._job is not None and self._job.outcome is None:
            self.close()
            return
        state.settle()
        self._job = _Job(joint, state.held_joints(), state.check_options())
        threading.Thread(
            target=self._job.run, args=(state, self._post), name="scenegraph sweep", daemon=True
        ).start()

    def _jump(self, state: State, clash: SweptClash) -> None:
        """Go to a clash's worst pose, and check that as it was swept."""
        job, choices = self._job, state.choices
        if job is None:
            return
        choices.check = True
        choices.clearance, choices.allow_adjacent = job.options.clearance, bool(job.options.allow)
        state.jump(job.worst_pose(clash))
        fly_to_clash(state, clash, self._cameras)
