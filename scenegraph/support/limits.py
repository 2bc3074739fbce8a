"""What a file may ask for. Each limit is checked before the memory is spent."""

from __future__ import annotations

from scenegraph.errors import FormatError

#: Bytes in a file, or in all that an archive unpacks to.
UNPACKED_BYTES = 4 * 2**30
#: Triangles stored in a file; a mesh that is placed many times counts once.
TRIANGLES = 100_000_000
#: Occurrences, counted without expanding the assemblies that are placed many times.
OCCURRENCES = 20_000_000
#: The size of a coordinate, or of a number in a transform. It is well within a 32-bit float.
LARGEST_NUMBER = 1e30


def check_bytes(count: int) -> None:
    """Refuse a file that is, or unpacks to, too many bytes."""
    _check(count, UNPACKED_BYTES, "bytes unpacked")


def check_triangles(count: int) -> None:
    """Refuse a file with too many triangles."""
    _check(count, TRIANGLES, "triangles")


def check_occurrences(count: int) -> None:
    """Refuse a file with too many occurrences."""
    _check(count, OCCURRENCES, "occurrences")


def _check(count: int, limit: int, what: str) -> None:
    if count > limit:
        shown = f"{count:,}" if count < 10**18 else "over 10^18"
        raise FormatError(f"it has {shown} {what}, and the limit is {limit:,}")
