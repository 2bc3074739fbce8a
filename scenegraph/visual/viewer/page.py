"""The viewer as one HTML file that needs no server and no network."""

from __future__ import annotations

import html
from pathlib import Path

from scenegraph.formats import files
from scenegraph.visual.viewer import server
from scenegraph.visual.viewer.stage import Stage
from scenegraph.visual.viewer.state import State

#: Up to this size the page's tree is the model's. Beyond it, it lists each distinct part once.
MOST_ROWS = 500
MOST_LEVELS = 20


def write_page(state: State, path: Path) -> None:
    """Write what a state shows, whole or not at all."""
    hierarchy = state.hierarchy
    is_small = len(hierarchy) <= MOST_ROWS and int(hierarchy.depth.max()) <= MOST_LEVELS
    state.check()
    running = server.start(0)  # viser records a scene only through a server
    try:
        stage = Stage(running, by_path=is_small)
        stage.frame(state)
        stage.draw(state)
        page = running.get_scene_serializer().as_html()
    finally:
        server.stop(running)
    title = html.escape(server.sendable(state.scene.name))
    with files.replacing(path) as stream:
        stream.write(page.replace("<title>Viser<", f"<title>{title}<", 1).encode("utf-8"))
