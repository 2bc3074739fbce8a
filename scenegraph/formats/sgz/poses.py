"""A pose, to JSON and back: its shift `u` in mm, and its quaternion `r` as (w, x, y, z)."""

import math

from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair, pair_of
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json, record
from scenegraph.support.messages import describe

_NO_SHIFT = (0.0, 0.0, 0.0)
_NO_TURN = (1.0, 0.0, 0.0, 0.0)

#: A quaternion whose length is this near to 1 is taken as written, so that a pose comes back exact.
_AS_WRITTEN = 1e-10
#: One that is this near was rounded by hand, and is normalised. Any other is refused.
_ROUNDED = 1e-3

_read_quaternion = fields.sized(4, fields.number)


def write_pose(pose: Displacement) -> Json:
    """A pose's entry, which is empty for the identity.

    Adding zero turns −0 into 0, so that equal poses give equal text.
    """
    ux, uy, uz, w, x, y, z = pair_of(pose)
    entry = {}
    if (ux, uy, uz) != _NO_SHIFT:
        entry["u"] = [ux + 0.0, uy + 0.0, uz + 0.0]
    if (w, x, y, z) != _NO_TURN:
        entry["r"] = [w + 0.0, x + 0.0, y + 0.0, z + 0.0]
    return entry


@record
def read_pose(entry: Fields) -> Displacement:
    """A pose with the very numbers that were written, unless they were rounded by hand."""
    shift = entry.take("u", fields.vector, _NO_SHIFT)
    turn = entry.take("r", _read_quaternion, _NO_TURN)
    length_error = abs(math.hypot(*turn) - 1)
    if length_error > _ROUNDED:
        raise FormatError(f"r must be a unit quaternion, got {describe(turn)}")
    pose = from_pair(shift + turn) if length_error < _AS_WRITTEN else Displacement(shift, turn)
    return IDENTITY if pose == IDENTITY else pose
