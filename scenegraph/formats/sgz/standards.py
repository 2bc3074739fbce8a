"""The mark of standard hardware in the archive. It needs version 2."""

from typing import Any, get_args

from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json, given, record
from scenegraph.parts.standards import Ring, Standard, Thread
from scenegraph.support.arguments import as_text
from scenegraph.support.messages import describe, listing


def write_standard(standard: Standard) -> Json:
    """A part's `standard`."""
    thread = None if standard.thread is None else standard.thread._asdict()
    return given(designation=standard.designation, thread=thread, ring=standard.ring)


@record
def read_standard(entry: Fields) -> Standard:
    """A part's `standard`."""
    return Standard(
        entry.take("designation", as_text),
        entry.take("thread", _read_thread, None),
        entry.take("ring", _read_ring, None),
    )


def _read_ring(value: Any) -> Ring:
    rings = get_args(Ring.__value__)
    if value not in rings:
        raise FormatError(f"expected one of {listing(rings)}, got {describe(value)}")
    return value


@record
def _read_thread(entry: Fields) -> Thread:
    thread = Thread(*(entry.take(key, fields.number) for key in Thread._fields))
    if not 0 < thread.least_hole <= thread.diameter:
        raise FormatError("least_hole must be positive, and no more than diameter")
    if thread.low >= thread.high:
        raise FormatError("low must be less than high")
    return thread
