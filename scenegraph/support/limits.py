"""What a file or a model may ask for. Each limit is checked before the memory is spent."""

from scenegraph.errors import BadValueError, FormatError

#: Bytes in a file, or in all that an archive unpacks to.
UNPACKED_BYTES = 4 * 2**30
#: Triangles in a primitive, or stored in a file; a mesh that is placed many times counts once.
TRIANGLES = 100_000_000
#: Lines and arcs in a polygon or a drawing, with its blocks expanded.
EDGES = 500_000
#: Occurrences, counted without expanding the assemblies that are placed many times; and the
#: members of a pattern.
OCCURRENCES = 20_000_000
#: Occurrences times configurations, in one `Poses`.
POSES = 200_000_000
#: The size of a coordinate, or of a number in a transform. It is well within a 32-bit float.
LARGEST_NUMBER = 1e30


def check_bytes(count: int, what: str = "bytes unpacked") -> None:
    """Refuse a file that is, or unpacks to, too many bytes. `what` says which were counted."""
    _check(count, UNPACKED_BYTES, what)


def check_triangles(count: int) -> None:
    """Refuse a file with too many triangles."""
    _check(count, TRIANGLES, "triangles")


def check_edges(count: int) -> None:
    """Refuse a drawing with too many lines and arcs."""
    _check(count, EDGES, "or more lines and arcs")


def check_occurrences(count: int) -> None:
    """Refuse a file with too many occurrences."""
    _check(count, OCCURRENCES, "occurrences")


def require_at_most(count: int, limit: int, what: str, subject: str) -> None:
    """Refuse to make something, which `subject` names, of too many triangles or the like."""
    if count > limit:
        raise BadValueError(
            f"{subject} would have too many {what}: {_shown(count)}, and the limit is {limit:,}"
        )


def require_poses_within_limit(configurations: int, occurrences: int) -> None:
    """Refuse to pose a model in too many configurations at once."""
    what = "poses (occurrences × configurations)"
    require_at_most(configurations * occurrences, POSES, what, "the result")


def _check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise FormatError(f"it has {_shown(count)} {what}, and the limit is {limit:,}")


def _shown(count: int) -> str:
    return f"{count:,}" if count < 10**18 else "over 10^18"
