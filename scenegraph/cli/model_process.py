"""`ModelProcess`: loading a model in a process of its own, which the viewer outlives.

Each load has a new process, so nothing that one run of a file does can affect the next. It is
started beforehand, and imports the libraries that the last run used while it waits.
"""

import contextlib
import importlib
import pickle
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from scenegraph.cli import portable
from scenegraph.cli.model_file import Loaded, ModelFileError
from scenegraph.cli.output import terminal_output
from scenegraph.cli.source import Source
from scenegraph.cli.status import input_fault
from scenegraph.cli.surroundings import INSTALLED, file_of

_PROGRAM = """
import sys
libraries, sys.path[:] = sys.argv[1].split(), sys.argv[2:]
del sys.argv[1:]
from scenegraph.cli.model_process import serve
serve(libraries)
"""
_STDERR = 2  # the file descriptor
#: Seconds between looks for the reply.
_INTERVAL = 0.02
#: Seconds that a process gets to end by itself, once it has replied.
_GRACE = 1.0


class _Reply(NamedTuple):
    """What a process hands back."""

    #: The model, or else the error to raise.
    outcome: Loaded | Exception
    #: The names of the installed libraries that it has imported.
    libraries: list[str]


class ModelProcess:
    """Loads models, each in a new process. `close` ends the one that is waiting."""

    def __init__(self) -> None:
        self._waiting = _start(libraries=[])

    def load(self, source: Source, is_outdated: Callable[[], bool]) -> Loaded | None:
        """As `source.load()`. If `is_outdated()` comes true first, None."""
        process = self._waiting
        reply = None
        try:
            reply = _ask(process, source, is_outdated)
        finally:
            _end(process, grace=_GRACE if reply else 0)
            self._waiting = _start(reply.libraries if reply else [])
        if reply is None and is_outdated():
            return None
        if reply is None:
            raise ModelFileError(f"{source.path}: {_how_it_ended(process.returncode)}")
        if isinstance(reply.outcome, Exception):
            raise reply.outcome
        return reply.outcome

    def close(self) -> None:
        """End the process that is waiting."""
        _end(self._waiting, grace=0)


def _start(libraries: Sequence[str]) -> subprocess.Popen[bytes]:
    """A process that waits for one request on its standard input, and ends if that closes."""
    # -B, as cached bytecode goes by a file's size and time in seconds, so can hide a quick edit.
    command = [sys.executable, "-B", "-c", _PROGRAM, " ".join(libraries), *sys.path]
    return subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stdout=_STDERR)


def _ask(
    process: subprocess.Popen[bytes], source: Source, is_outdated: Callable[[], bool]
) -> _Reply | None:
    """A process's reply; None if it ends without one, or is no longer waited for."""
    assert process.stdin is not None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        reply_file = Path(folder, "reply")
        with contextlib.suppress(OSError), process.stdin:  # it may have ended already
            process.stdin.write(pickle.dumps((source, reply_file)))
        while not reply_file.exists() and process.poll() is None and not is_outdated():
            time.sleep(_INTERVAL)
        return pickle.loads(reply_file.read_bytes()) if reply_file.exists() else None


def _end(process: subprocess.Popen[bytes], grace: float) -> None:
    """Kill a process, unless it ends within `grace` seconds."""
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(grace)
    process.kill()
    with process:  # which closes its pipe, and waits
        pass


def _how_it_ended(return_code: int) -> str:
    if return_code < 0:
        return f"Python was killed by signal {-return_code} while loading it"
    return f"Python ended with status {return_code} while loading it"


# What follows runs in the new process.


def serve(libraries: Sequence[str]) -> None:
    """Import some libraries, and then answer one request."""
    with contextlib.suppress(KeyboardInterrupt):  # Ctrl+C reaches this process too
        for name in libraries:
            with contextlib.suppress(Exception):  # if the model needs it, the model will say so
                importlib.import_module(name)
        request = sys.stdin.buffer.read()
        if not request:
            return
        source, reply_file = pickle.loads(request)
        with terminal_output():
            reply = _pickled_reply(source)
        draft = reply_file.with_suffix(".draft")
        draft.write_bytes(reply)
        draft.replace(reply_file)


def _pickled_reply(source: Source) -> bytes:
    try:
        loaded = source.load()
        return portable.dumps(_Reply(loaded, _imported_libraries()))
    except Exception as error:
        cause = input_fault(error)
        failure = ModelFileError(cause) if cause else RuntimeError(traceback.format_exc())
        return pickle.dumps(_Reply(failure, _imported_libraries()))


def _imported_libraries() -> list[str]:
    return [
        name
        for name, module in sys.modules.copy().items()
        if name.isidentifier() and file_of(module).startswith(INSTALLED)
    ]
