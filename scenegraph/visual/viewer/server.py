"""A viser server that only this machine can reach, and only from its own pages."""

from __future__ import annotations

import contextlib
import io
from typing import TYPE_CHECKING

from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.extras import import_extra
from scenegraph.visual.viewer.guard import guarding_new_server

if TYPE_CHECKING:
    import viser

HOST = "127.0.0.1"


def start(port: int) -> viser.ViserServer:
    """Listen on `port`, or the next one that is free; 0 leaves the choice to the system."""
    is_any_port = arguments.integer(port, "port", 0) == 0
    # viser waits for ever if none of the thousand ports that it tries can be had.
    if not is_any_port and not 1024 <= port <= 65000:
        raise BadValueError(f"port must be from 1024 to 65000, or 0 for any; got {port}")
    module = import_extra("viser", "view", "the viewer")
    with guarding_new_server(), contextlib.redirect_stdout(io.StringIO()):  # viser prints a banner
        server = module.ViserServer(host=HOST, port=port, verbose=False)
    server.gui.configure_theme(show_share_button=False, show_logo=False, control_width="large")
    # Without the button, a client could still ask for the public tunnel.
    server.request_share_url = lambda verbose=True: None
    return server


def stop(server: viser.ViserServer) -> None:
    """Close the port, quietly."""
    with contextlib.redirect_stdout(io.StringIO()):
        server.stop()


def sendable(text: str) -> str:
    """Text that UTF-8 can hold. A file's name may have brought a lone surrogate."""
    return text.encode("utf-8", "backslashreplace").decode("utf-8")
