"""The mark of standard hardware in the archive. It needs version 2."""

from __future__ import annotations

from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json, given, record
from scenegraph.parts.standards import Standard, Thread
from scenegraph.support.arguments import as_text


def write_standard(standard: Standard) -> Json:
    """A part's `standard`."""
    thread = None if standard.thread is None else standard.thread._asdict()
    return given(designation=standard.designation, thread=thread)


@record
def read_standard(entry: Fields) -> Standard:
    """A part's `standard`."""
    return Standard(entry.take("designation", as_text), entry.take("thread", _read_thread, None))


@record
def _read_thread(entry: Fields) -> Thread:
    thread = Thread(*(entry.take(key, fields.number) for key in Thread._fields))
    if not 0 < thread.least_hole <= thread.diameter:
        raise FormatError("least_hole must be positive, and no more than diameter")
    if thread.low >= thread.high:
        raise FormatError("low must be less than high")
    return thread
