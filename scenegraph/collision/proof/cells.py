"""`Cells`: pairs of parts, each with a box of the range."""

from collections.abc import Sequence

import attrs
import numpy as np

from scenegraph.support.types import Bools, Floats, Ints

#: In `Cells.cuts`: the cell is to be assessed as it is.
UNCUT = -1
#: A cell that is cut is halved twice.
_PIECES = 4


@attrs.frozen(eq=False)
class Cells:
    """N cells, and what is known of each. Indexing gives some of them."""

    pair: Ints  # (N,), into the pairs of the search
    middle: Floats  # (N, axes)
    half: Floats  # (N, axes): half its width
    #: (N,): no overlap in it is deeper, in mm.
    depth: Floats
    #: (N,): about how near its middle is to a clash, in mm. Deeper contact is more negative.
    gap: Floats
    #: (N, 2): the two axes to halve next, which may be the same.
    cuts: Ints

    @classmethod
    def new(cls, pair: Ints, middle: Floats, half: Floats, depth: Floats) -> Cells:
        """Cells that have not been assessed."""
        return cls(pair, middle, half, depth, np.zeros(len(pair)), np.full((len(pair), 2), UNCUT))

    @classmethod
    def joined(cls, groups: Sequence[Cells]) -> Cells:
        """The cells of one or more groups, in order."""
        fields = zip(*(attrs.astuple(group, recurse=False) for group in groups), strict=True)
        return cls(*map(np.concatenate, fields))

    def __len__(self) -> int:
        return len(self.pair)

    def __getitem__(self, index: slice | Ints | Bools) -> Cells:
        return Cells(*(array[index] for array in attrs.astuple(self, recurse=False)))

    @property
    def piece_counts(self) -> Ints:
        """(N,): how many `pieces` each has."""
        return np.where(self.cuts[:, 0] == UNCUT, 1, _PIECES)

    def pieces(self) -> Cells:
        """Every cell's pieces, in order. What was known of a cell holds for them."""
        cells = self
        for turn in range(2):
            is_cut = cells.cuts[:, turn] != UNCUT
            owner = np.repeat(np.arange(len(cells)), 1 + is_cut)
            cells = cells[owner]  # a copy
            halved = np.flatnonzero(is_cut[owner])
            axis = cells.cuts[halved, turn]
            cells.half[halved, axis] /= 2
            sides = np.resize([-1, 1], len(halved))
            cells.middle[halved, axis] += sides * cells.half[halved, axis]
        return cells

    def ranks(self, key: Floats) -> Ints:
        """(N,): each one's place among the cells of its pair, by a rising key (N,)."""
        order = np.lexsort((key, self.pair))
        sorted_pairs = self.pair[order]
        ranks = np.empty(len(self), np.intp)
        ranks[order] = np.arange(len(self)) - np.searchsorted(sorted_pairs, sorted_pairs)
        return ranks
