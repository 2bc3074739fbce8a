"""`scenegraph view`."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scenegraph.assembly.assembly import Assembly
from scenegraph.cli.common import Source, takes_model
from scenegraph.errors import BadValueError, SceneGraphError
from scenegraph.formats import files
from scenegraph.scene.scene import Scene
from scenegraph.support import arguments
from scenegraph.support.messages import printable

if TYPE_CHECKING:
    from scenegraph.visual.viewer import Viewer

_HTML = typer.Option(metavar="OUT.html", help="Write one page that opens offline, and exit.")
_EXPLODE = typer.Option(metavar="FACTOR", help="Start pulled apart; at 1 the parts are clear.")
_CLASHES = typer.Option("--clashes", help="Start with the clashes highlighted.")
_PORT = typer.Option(help="The port on 127.0.0.1, or the next free one; 0 for any.")
_BROWSER = typer.Option(help="Open the page, or only print its address.")

#: Seconds between looks at the model's files.
_INTERVAL = 0.2


@takes_model
def view(
    source: Source,
    html: Annotated[Path | None, _HTML] = None,
    explode: Annotated[float, _EXPLODE] = 0.0,
    clashes: Annotated[bool, _CLASHES] = False,
    port: Annotated[int, _PORT] = 8080,
    browser: Annotated[bool, _BROWSER] = True,
) -> None:
    """Open the model in the browser, and reload it whenever its file is saved."""
    from scenegraph.visual.viewer import Viewer
    from scenegraph.visual.viewer.page import write_page
    from scenegraph.visual.viewer.state import State

    if html is not None and html.suffix.lower() not in (".html", ".htm"):
        raise BadValueError(f"{html}: --html needs a file name that ends in .html")
    explode = arguments.positive(explode, "--explode", or_zero=True)
    watcher = Watcher(source)
    state = State(watcher.load())
    state.choices.explode, state.choices.check = explode, clashes
    if html is not None:
        write_page(state, target := files.as_path(html))
        print(f"wrote {html} ({target.stat().st_size:,} bytes)")
        return
    with Viewer(state, port) as viewer, contextlib.suppress(KeyboardInterrupt):
        viewer._announce(browser=browser, waiting=True)
        while True:
            time.sleep(_INTERVAL)
            watcher.poll(viewer)


class Watcher:
    """Notices when a model's file, or a module that it imports from beside it, is saved."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._loaded = self._seen = _stamps([files.as_path(source.path)])

    def load(self) -> Assembly | Scene:
        """Read the model. Files are stamped first, so a save during the reading is not missed."""
        path = files.as_path(self._source.path)
        # After an error, any neighbour may be the module that is about to be mended.
        neighbours = path.parent.glob("*.py") if path.suffix.lower() == ".py" else ()
        self._loaded = self._seen = before = _stamps([*self._loaded, *neighbours])
        # Cached bytecode goes by the second and the size, so it can hide a quick edit.
        cached, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            loaded = self._source.load()
        finally:
            sys.dont_write_bytecode = cached
        used = _stamps(map(files.as_path, loaded.files))
        self._loaded = self._seen = {file: before.get(file, now) for file, now in used.items()}
        return loaded.model

    def poll(self, viewer: Viewer) -> None:
        """Reload if the files have changed, and then stayed as they are since the last poll."""
        earlier, self._seen = self._seen, _stamps(self._loaded)
        if self._seen == self._loaded or self._seen != earlier:
            return
        try:
            viewer.update(self.load())
        except SceneGraphError as error:
            viewer._report(f"{error}\n\nThe last good model is still shown.")
            print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        else:
            print(printable(f"reloaded {self._source.path}"), flush=True)


def _stamps(paths: Iterable[Path]) -> dict[Path, tuple[int, ...] | None]:
    """What changes when each file is saved; None while it is not there."""
    stamps: dict[Path, tuple[int, ...] | None] = dict.fromkeys(path.absolute() for path in paths)
    for path in stamps:
        with contextlib.suppress(OSError):
            status = path.stat()
            stamps[path] = status.st_mtime_ns, status.st_size, status.st_ino
    return stamps
