"""Where on a picture a leader may end, so that it leaves no doubt which part it means.

A *subject* is what one balloon stands for: some equal parts, or a sub-assembly.
"""

import numpy as np

from scenegraph.support.grouping import grouped
from scenegraph.support.types import Floats, Ints

#: A leader's tip goes this many pixels inside its part's outline, if the part is that wide,
_MARGIN = 12
#: and a part with no pixel this far inside is too little seen to point at.
_LEAST_MARGIN = 1
#: An area or a margin serves if it is this share of the subject's greatest.
_NEARLY = 0.75
#: A subject offers about this many places for the tip.
_PLACES = 60


def tips(rows: Ints, subject: Ints) -> dict[int, Floats]:
    """The columns and rows (N, 2) of pixels that a leader may end at, for each subject that shows.

    `rows` (height, width) has the scene's row that is seen at each pixel, and `subject` (rows,)
    the number of each one's subject. Both have −1 for none. The tips are on those of a subject's
    parts that show most: a sub-assembly's bracket, and not one of its screws.
    """
    margins = _margins(rows).ravel()
    row_at = rows.ravel()
    pixels = np.flatnonzero((margins >= _LEAST_MARGIN) & (subject[row_at] >= 0))
    areas = np.bincount(row_at[pixels])  # by row
    found: dict[int, Floats] = {}
    for own in grouped(subject[row_at[pixels]], pixels):
        prominent = own[areas[row_at[own]] >= _NEARLY * areas[row_at[own]].max()]
        deep = prominent[margins[prominent] >= _NEARLY * margins[prominent].max()]
        spread = np.unique(deep[np.linspace(0, len(deep) - 1, _PLACES).astype(np.intp)])
        down, across = np.unravel_index(spread, rows.shape)
        found[subject.item(row_at[own[0]])] = np.column_stack([across, down]).astype(float) + 0.5
    return found


def _margins(rows: Ints) -> Ints:
    """(height, width): how many pixels each has of its own part all round it, up to `_MARGIN`.

    This is erosion by a 3 × 3 square, repeated, of every part at once.
    """
    margins = np.zeros(rows.shape, np.intp)
    remaining = rows.astype(np.int32)
    for _ in range(_MARGIN):
        for _axis in range(2):
            padded = np.pad(remaining, [(1, 1), (0, 0)], constant_values=-1)
            is_inside = (padded[:-2] == remaining) & (padded[2:] == remaining)
            remaining = np.where(is_inside, remaining, -1).T
        margins += remaining >= 0
    return margins
