"""The process in which solids are replayed.

OpenCASCADE prints to the terminal, cannot be interrupted, and may crash or never finish, so it gets
a process of its own. That takes a second or two to start, and so stays for the next file.
"""

import atexit
import contextlib
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from typing import IO, Any

from scenegraph.errors import MissingExtraError
from scenegraph.formats.step.data_section import Fragment
from scenegraph.meshes.mesh import Mesh
from scenegraph.solids.solid import Solid

#: One solid is given this many seconds.
SECONDS = 600.0
#: The process ends itself after this many seconds without work.
_IDLE_SECONDS = 120.0

_PROGRAM = """
import sys
sys.path[:] = sys.argv[1:]
from scenegraph.formats.step.replay_process import serve
serve()
"""


class _Replayer:
    """Our end of the process, which is started when it is needed."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._started_by = os.getpid()
        self._last_used = 0.0
        self._lock = threading.Lock()

    def replayed(self, solid: Solid) -> Fragment | str:
        """A solid's entities; or why there are none, to complete "it is facets, since…"."""
        job = pickle.dumps((solid, Mesh(solid.vertices, solid.faces), SECONDS))
        with self._lock:
            try:
                return self._answer(job)
            except BaseException:  # such as Ctrl-C: the answer must not be taken for the next's
                self.stop()
                raise

    def stop(self) -> None:
        """End the process. After a fork it is the parent's, and is only forgotten."""
        process, self._process = self._process, None
        if process is not None and self._started_by == os.getpid():
            process.kill()
            with contextlib.suppress(OSError):
                process.communicate()

    def _answer(self, job: bytes) -> Fragment | str:
        jobs, answers = self._pipes()
        start = time.monotonic()
        try:
            jobs.write(job)
            jobs.flush()
            return pickle.load(answers)
        except OSError, EOFError, pickle.UnpicklingError:
            self.stop()
            if time.monotonic() - start >= SECONDS:
                return f"OpenCASCADE was stopped after {SECONDS:,.0f} s"
            return "OpenCASCADE crashed on it"
        finally:
            self._last_used = time.monotonic()

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        """To and from a process that is ready, and is not about to end itself."""
        is_recent = time.monotonic() - self._last_used < _IDLE_SECONDS / 2
        is_ours = self._process is not None and self._started_by == os.getpid()
        if not (is_recent and is_ours and self._process and self._process.poll() is None):
            self.stop()
            self._start()
        assert self._process and self._process.stdin and self._process.stdout
        return self._process.stdin, self._process.stdout

    def _start(self) -> None:
        self._started_by = os.getpid()
        command = [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert self._process.stdout
        try:
            trouble = pickle.load(self._process.stdout)
        except EOFError, pickle.UnpicklingError:
            trouble = "it crashed"
        if trouble:
            requirement = "scenegraph-mcad[exact]"
            raise MissingExtraError(
                f"writing STEP needs OpenCASCADE 7.9 or 8, and the OCP that is installed does not "
                f'load ({trouble}). To add one, run: python -m pip install "{requirement}"',
                requirement=requirement,
            )


REPLAYER = _Replayer()
atexit.register(REPLAYER.stop)


def serve() -> None:
    """The process's own program: answer each job from the standard input, until that closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def answer(value: Any) -> None:
        pickle.dump(value, answers)
        answers.flush()

    try:
        from scenegraph.formats.step.replay import replayed
    except (ImportError, AttributeError) as error:
        answer(str(error))
        return
    answer(None)
    with contextlib.suppress(EOFError):
        while True:
            # This watchdog needs no GIL, so it also ends a call that never returns.
            faulthandler.dump_traceback_later(_IDLE_SECONDS, exit=True)
            solid, mesh, seconds = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(seconds, exit=True)
            answer(replayed(solid, mesh))
