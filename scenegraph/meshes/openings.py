"""The openings of a surface: the loops that its open edges make."""

from collections import defaultdict

import numpy as np

from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.rings import walked_rings
from scenegraph.meshes.shells import find_shells
from scenegraph.support.types import Ints


def openings(mesh: Mesh) -> list[Ints]:
    """The vertices round each opening, each once, in the order of a face that would close it."""
    starts, ends = mesh.half_edges()
    half_edges = find_shells(mesh).open_half_edges
    onward = defaultdict(list)  # a cap runs against the open edges
    for start, end in zip(starts[half_edges].tolist(), ends[half_edges].tolist(), strict=True):
        onward[end].append(start)

    # As many open edges leave a vertex as arrive, so a walk can only end where it began.
    return [np.array(ring) for ring in walked_rings(onward)]
