"""`scenegraph`, and `python -m scenegraph`."""

import gc
import os
import sys
import threading

from scenegraph.cli.app import main
from scenegraph.cli.status import Status


def run() -> None:
    """Run the command, and exit with its status."""
    status = main()
    if status == Status.INTERRUPTED and threading.active_count() > 1:
        os._exit(status)  # Python would wait for a thread that is in the middle of a long query
    # On exit, Python would search all the modules' objects for garbage several times over.
    gc.collect()  # once, for what a model's script left behind
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
