"""The order of clashes from the worst down, for pictures and the viewer."""

import math
from collections.abc import Iterable

from scenegraph.collision.clashes import Clash


def worst_first[C: Clash](found: Iterable[C]) -> list[C]:
    """Overlaps by falling volume, surfaces that cross, near misses by rising gap, and contact."""
    return sorted(found, key=mildness)


def mildness(clash: Clash) -> tuple[bool, float]:
    """The key of `worst_first`. Contact is often meant, so it is the mildest."""
    if clash.kind == "near":
        return True, clash.gap or math.inf
    return False, 0 if math.isnan(clash.volume) else -clash.volume
