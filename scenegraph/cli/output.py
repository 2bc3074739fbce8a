"""How commands print: reports on standard output; errors and progress on standard error."""

import contextlib
import io
import json
import math
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from scenegraph.errors import SceneGraphWarning
from scenegraph.formats import files
from scenegraph.support.messages import printable
from scenegraph.support.progress import Progress


@contextlib.contextmanager
def terminal_output() -> Iterator[None]:
    """Print in UTF-8, and show a warning without its file and line."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows has a narrow code page
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", SceneGraphWarning)
        warnings.showwarning = lambda message, *_, **__: print_problem("warning", message)
        yield


def print_json(report: object) -> None:
    """Write a report to standard output."""
    print(json.dumps(report, indent=2, allow_nan=False))


def finite_or_null(value: float) -> float | None:
    """A number for JSON, which has neither NaN nor infinity."""
    return value if math.isfinite(value) else None


def print_written(path: Path) -> None:
    """Say that a file has been written, and how large it is."""
    size = files.as_path(path).stat().st_size
    print(printable(f"wrote {path} ({size:,} bytes)"))


def print_problem(kind: Literal["error", "warning"], message: object) -> None:
    """Write a message to standard error. Of its control characters, only line breaks act."""
    lines = [printable(line) for line in str(message).split("\n")]
    print(f"{kind}:", "\n".join(lines), file=sys.stderr)


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A `progress(done, total)` that draws on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(console=console, transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
