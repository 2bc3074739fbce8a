"""`Configuration`: the values of a mechanism's joints, for one pose or many."""

from collections.abc import Mapping

import attrs

from scenegraph.support.types import Floats


@attrs.frozen(eq=False)
class Configuration:
    """All that sets a mechanism's poses. The last axis of each array counts the N poses.

    In `given` and `origins` it may have length 1, for a value that holds in all. A mechanism with
    no joints has a configuration too, with no coordinates in it.
    """

    #: (coordinates, N) in degrees and mm: given, coupled, solved or at rest. Read-only.
    values: Floats
    #: The values that were asked for, (the joint's coordinates, N), by joint number.
    given: Mapping[int, Floats]
    #: Pairs (7, N) that stand in for the origins of some rows, as a motion sets them, by row.
    origins: Mapping[int, Floats]

    def __len__(self) -> int:
        return self.values.shape[1]

    def at(self, index: int) -> Configuration:
        """The configuration of one of the poses."""

        def column(array: Floats) -> Floats:
            return array[:, [index if array.shape[1] > 1 else 0]]

        return Configuration(
            values=column(self.values),
            given={joint: column(values) for joint, values in self.given.items()},
            origins={row: column(pairs) for row, pairs in self.origins.items()},
        )
