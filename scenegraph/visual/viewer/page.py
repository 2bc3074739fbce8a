"""The viewer as one HTML file that needs no server and no network."""

import html
import math
from pathlib import Path

import numpy as np

from scenegraph.errors import SceneGraphError
from scenegraph.formats import files
from scenegraph.support.messages import warn
from scenegraph.visual.viewer import server
from scenegraph.visual.viewer.cameras import set_up_camera
from scenegraph.visual.viewer.overlays import Overlays
from scenegraph.visual.viewer.stage import Stage
from scenegraph.visual.viewer.state import Pose, State

#: Up to this size the page's tree is the model's. Beyond it, it lists each distinct part once.
MOST_ROWS = 500
MOST_LEVELS = 20
_FRAMES_A_SECOND = 30
#: A long motion, or that of a large model, gets fewer frames a second, to keep within these.
_MOST_FRAMES, _MOST_PLACEMENTS = 900, 1_000_000


def write_page(state: State, path: Path) -> None:
    """Write what a state shows, with any motion that it has, whole or not at all."""
    hierarchy = state.hierarchy
    is_small = len(hierarchy) <= MOST_ROWS and int(hierarchy.depth.max()) <= MOST_LEVELS
    state.check()
    running = server.start(0)  # viser records a scene only through a server
    try:
        set_up_camera(running)
        stage = Stage(running, by_path=is_small)
        stage.frame(state)
        stage.draw(state)
        Overlays(running, stage).draw(state)
        recording = running.get_scene_serializer()
        times = _frame_times(state)
        for time in times:
            state.jump(Pose({}, time))
            state.settle()
            stage.draw(state)
            recording.insert_sleep(times[1])
        page = recording.as_html()
    finally:
        server.stop(running)
    title = html.escape(server.sendable(state.scene.name))
    with files.replacing(path) as stream:
        stream.write(page.replace("<title>Viser<", f"<title>{title}<", 1).encode("utf-8"))


def _frame_times(state: State) -> list[float]:
    """The seconds at which to record the motion; none if there is no motion that can be played."""
    motion = state.motion
    if motion is None or not motion.duration:
        return []
    wanted = math.ceil(min(_FRAMES_A_SECOND * motion.duration, _MOST_FRAMES)) + 1
    count = max(min(wanted, _MOST_PLACEMENTS // len(state.hierarchy)), 2)
    times = np.linspace(0, motion.duration, count)
    try:
        motion.poses(state.rest, times)
    except SceneGraphError as error:
        warn(f"the page shows one pose, as the motion cannot be played: {error}")
        return []
    return times.tolist()
