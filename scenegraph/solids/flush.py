"""How near two faces must be for a boolean to take them as one.

A tool that is flush with a rounded face misses it by a hair, and would leave a film. So each shape
has a *flush gap*, in mm. It starts at the imported meshes, whose coordinates were rounded.
"""

import numpy as np

from scenegraph.meshes.mesh import DOUBLE
from scenegraph.solids.nodes import CsgNode, ImportedMesh, LinearMap

#: Rounding tilts the faces of a part that was stored turned. With a gap of the bare float32
#: rounding, about one flush cut in fifteen then keeps a film; at 32 times that, none in 1,800 did.
_MARGIN = 32
#: In mm. The margin stops here, though a rounding that is itself coarser does not.
_WIDEST_MARGIN = 0.005
#: However large a coarse tool is, it does not blur a small stock by more than this fraction.
_COARSEST = 1e-3


def flush_gap(node: CsgNode, precision: float, operands_gap: float) -> float:
    """A node's flush gap in mm, from its relative precision and its operands' widest gap."""
    if type(node) is ImportedMesh:
        reach = max(-node.vertices.min(initial=0), node.vertices.max(initial=0))
        return rounding_gap(precision, reach)
    if operands_gap and type(node) is LinearMap:
        greatest_stretch = float(np.linalg.norm(node.matrix, 2))
        return operands_gap * greatest_stretch
    return operands_gap


def rounding_gap(precision: float, reach: float) -> float:
    """The flush gap in mm of a mesh with a relative `precision`, and coordinates up to `reach`."""
    rounding = precision * reach
    return float(max(rounding, min(_MARGIN * rounding, _WIDEST_MARGIN)))


def relative_precision(gap: float, reach: float) -> float:
    """A flush gap as the kernel takes it: a fraction of the result's `reach` from the origin."""
    return min(max(gap / reach, DOUBLE), _COARSEST)
