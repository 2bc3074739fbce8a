"""`show`, and the running `Viewer` that it gives."""

import contextlib
import math
import queue
import sys
import threading
import time
import traceback
from typing import Any, Self

import numpy as np

from scenegraph.assembly.convert import Model
from scenegraph.assembly.motion import Motion
from scenegraph.errors import BadValueError, SceneGraphError
from scenegraph.visual.viewer import server
from scenegraph.visual.viewer.cameras import Cameras, set_up_camera
from scenegraph.visual.viewer.controls import Action
from scenegraph.visual.viewer.overlays import Overlays
from scenegraph.visual.viewer.panel import Panel
from scenegraph.visual.viewer.rays import Ray
from scenegraph.visual.viewer.stage import Stage
from scenegraph.visual.viewer.state import State

PORT = 8080
#: Seconds between the frames of a motion, at the least.
_FRAME = 1 / 30
#: A pose waits for its clashes, so that both come together, if the last check took under this.
_QUICK_CHECK = 0.25


def show(
    model: Model,
    *,
    motion: Motion | None = None,
    port: int = PORT,
    browser: bool = True,
    wait: bool | None = None,
) -> Viewer:
    """Open a model in a live viewer, in the browser. Needs the `view` extra.

    It listens on 127.0.0.1 only: on `port` or the next free one, or with 0 on any. Without
    `browser` it only prints the address. With `wait` it returns after Ctrl+C, closed; that is the
    default in a script, but not at a prompt or in a notebook. A `motion` can be played and swept.
    """
    viewer = Viewer(State(model, motion), port)
    if wait is None:
        wait = not _is_interactive()
    announce(viewer, browser=browser, waiting=wait)
    if wait:
        with viewer, contextlib.suppress(KeyboardInterrupt):
            while not viewer._stopped.wait(0.2):  # on Windows, Ctrl+C cannot end an endless wait
                pass
    return viewer


def _is_interactive() -> bool:
    """Whether Python runs at a prompt or in a notebook, and so stays alive by itself."""
    return hasattr(sys, "ps1") or bool(sys.flags.interactive) or "ipykernel" in sys.modules


class Viewer:
    """A running viewer, as `show` returns it. `url` is its address. `with` closes it."""

    # Every change is an action for one thread, which draws once after all that are waiting. So
    # nothing needs a lock, and a dragged slider never builds up a backlog.

    url: str

    def __init__(self, state: State, port: int) -> None:
        self._server = server.start(port)
        self.url = f"http://{server.HOST}:{self._server.get_port()}"
        self._actions: queue.Queue[Action] = queue.Queue()
        self._stopped = threading.Event()
        self._state = state
        self._check_seconds = math.inf
        set_up_camera(self._server)
        self._stage = Stage(self._server)
        self._overlays = Overlays(self._server, self._stage)
        self._panel = Panel(self._server.gui, self._actions.put, Cameras(self._server, self._stage))
        self._server.scene.on_click()(self._on_click)  # type: ignore[arg-type]
        self._put_on_stage(state)
        self._draw()
        self._thread = threading.Thread(target=self._work, name="scenegraph viewer", daemon=True)
        self._thread.start()
        if state.choices.check:
            self._wake()  # the clashes are found on that thread

    def update(self, model: Model, *, motion: Motion | None = None) -> None:
        """Show another model, or the same one after an edit, keeping the camera and settings.

        If the model cannot be shown, this raises and the last one stays. `motion` is as in `show`.
        """
        if self._stopped.is_set():
            raise BadValueError("this viewer is closed; open another with sg.show")
        state = State(model, motion)
        self._actions.put(lambda: self._put_on_stage(state))

    def close(self) -> None:
        """Stop the server. Closing twice does nothing."""
        if not self._stopped.is_set():
            self._stopped.set()
            self._panel.close()
            self._wake()
            self._thread.join(timeout=2)  # a long clash check is not waited for
            server.stop(self._server)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        where = "closed" if self._stopped.is_set() else f"at {self.url}"
        return f"<Viewer of {self._state.scene.name!r}, {where}>"

    def _wake(self) -> None:
        """Have the working thread go round once, with nothing new to do."""
        self._actions.put(lambda: None)

    async def _on_click(self, event: Any) -> None:
        def click() -> None:
            origin = self._stage.in_world(np.array(event.ray_origin))
            direction = np.array(event.ray_direction)
            self._state.click(Ray(origin, direction / np.linalg.norm(direction)))

        self._actions.put(click)

    # On the working thread

    def _put_on_stage(self, state: State) -> None:
        """Show a model in place of the last, with those of its settings that still apply."""
        state.adopt(self._state.choices)
        state.settle()
        is_first = state is self._state
        self._stage.frame(state, last=None if is_first else self._state)
        self._state = state
        self._check_seconds = math.inf
        with self._server.atomic():
            self._panel.report("")
            self._panel.build(state)

    def _draw(self) -> None:
        self._state.settle()
        with self._server.atomic():
            self._stage.draw(self._state)
            self._overlays.draw(self._state)
            self._panel.update(self._state)
        self._server.flush()

    def _check(self) -> None:
        start = time.monotonic()
        if self._state.check():
            self._check_seconds = time.monotonic() - start

    def _catch_up(self) -> None:
        """Draw, with the clashes. If those are slow to find, they follow once all else is done."""
        self._panel.player.advance(self._state)
        self._state.settle()
        if self._check_seconds < _QUICK_CHECK:
            self._check()
        self._draw()
        if self._state.needs_check() and self._actions.empty():
            self._check()
            if not self._stopped.is_set():
                self._draw()

    def _work(self) -> None:
        """Do the actions as they come, and play the motion, until the viewer is closed."""
        last_start = time.monotonic()
        while True:
            until_next_frame = max(last_start + _FRAME - time.monotonic(), 0)
            actions = self._waiting(until_next_frame if self._panel.player.is_playing else None)
            last_start = time.monotonic()
            for action in [*actions, self._catch_up]:
                if self._stopped.is_set():
                    return
                self._attempt(action)
            for _ in actions:
                self._actions.task_done()

    def _waiting(self, timeout: float | None) -> list[Action]:
        """All the actions that there are, after waiting up to `timeout` seconds for the first."""
        actions = []
        with contextlib.suppress(queue.Empty):
            actions.append(self._actions.get(timeout=timeout))
            while True:
                actions.append(self._actions.get_nowait())
        return actions

    def _attempt(self, action: Action) -> None:
        try:
            action()
        except SceneGraphError as error:
            self._panel.report(str(error))
        except Exception:  # a fault of ours: say so, and keep the viewer alive
            self._panel.report(traceback.format_exc())


def announce(viewer: Viewer, *, browser: bool, waiting: bool) -> None:
    """Print a viewer's address, and with `browser` open it. `waiting` adds how to stop it."""
    how_to_stop = " (Ctrl+C to stop)" if waiting else ""
    print(f"viewing at {viewer.url}{how_to_stop}", flush=True)
    if browser:
        import webbrowser

        # Some browsers' commands do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[viewer.url], daemon=True).start()


def show_error(viewer: Viewer, message: str) -> None:
    """Show an error above a viewer's controls, until its next model comes."""
    viewer._actions.put(lambda: viewer._panel.report(message))
