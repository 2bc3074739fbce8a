"""The command's exit statuses, and which one each way of ending gets."""

import contextlib
import errno
import os
import pathlib
import sys
import traceback
from collections.abc import Callable
from enum import IntEnum

from scenegraph.cli.output import print_problem
from scenegraph.errors import SceneGraphError


class Status(IntEnum):
    """An exit status."""

    SUCCESS = 0
    FINDING = 1
    BAD_INPUT = 2
    UNPROVED = 3
    BUG = 70  # EX_SOFTWARE of sysexits.h
    INTERRUPTED = 130  # as a shell reports SIGINT
    CLOSED_PIPE = 141  # and SIGPIPE


def status_of(command: Callable[[], Status | None]) -> Status:
    """Run a command, and report any failure. Nothing escapes, as Python would exit with 1."""
    try:
        status = command()
        print(end="", flush=True)  # a report that cannot be delivered is no success
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return Status.CLOSED_PIPE
    except BaseException as error:
        cause = input_fault(error)
        with contextlib.suppress(OSError, ValueError):  # standard error may be closed or full
            print_problem("error", cause or bug_report(error))
        if _is_full_disk(error):
            _discard_output()
        return Status.BAD_INPUT if cause else Status.BUG
    return status or Status.SUCCESS


def input_fault(error: BaseException) -> str | None:
    """The message of an error that the input or the machine caused; None for a bug of ours."""
    if isinstance(error, SceneGraphError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory for this model"
    if _is_full_disk(error):
        return "there is no space left for the output"
    return None


def bug_report(error: BaseException) -> str:
    """The message of a bug of ours, with its traceback."""
    details = "".join(traceback.format_exception(error)).rstrip()
    return f"this is a bug in scenegraph; please report it with these lines\n{details}"


def _is_full_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno == errno.ENOSPC


def _discard_output() -> None:
    """Python flushes standard output as it exits, and changes the status if that fails."""
    with contextlib.suppress(OSError), pathlib.Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
