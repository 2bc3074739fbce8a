"""`scenegraph view`."""

import contextlib
import time
from pathlib import Path
from typing import Annotated

import typer

from scenegraph.assembly.convert import Model
from scenegraph.assembly.motion import Motion
from scenegraph.cli.output import print_written
from scenegraph.cli.source import Source, takes_model
from scenegraph.errors import BadValueError
from scenegraph.formats import files
from scenegraph.support import arguments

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
    from scenegraph.cli.watcher import Watcher
    from scenegraph.visual.viewer.live import Viewer, announce
    from scenegraph.visual.viewer.page import write_page
    from scenegraph.visual.viewer.state import State

    if html is not None and html.suffix.lower() not in (".html", ".htm"):
        raise BadValueError(f"{html}: --html needs a file name that ends in .html")
    explode = arguments.positive(explode, "--explode", or_zero=True)

    def first_state(model: Model, motion: Motion | None) -> State:
        state = State(model, motion)
        state.choices.explode = explode
        state.choices.check = clashes
        return state

    if html is not None:
        loaded = source.load()
        is_of_one_pose = clashes or bool(source.joints)
        state = first_state(loaded.model, None if is_of_one_pose else loaded.motion)
        write_page(state, files.as_path(html))
        print_written(html)
        return
    with (
        Watcher(source) as watcher,
        Viewer(first_state(watcher.load(), watcher.motion), port) as viewer,
        contextlib.suppress(KeyboardInterrupt),
    ):
        announce(viewer, browser=browser, waiting=True)
        while True:
            time.sleep(_INTERVAL)
            watcher.poll(viewer)
