"""Closing the cracks that OpenCASCADE's mesher leaves in a solid.

Where two edges of a face come within the chord error of each other, their chords may cross, and the
mesher leaves out the triangles between them. It also gives up on some faces that are slivers.
"""

from scenegraph.meshes import closure
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.meshes.repair import repaired
from scenegraph.solids import caps

#: An opening is a crack up to this many chord errors wide, as `Cap.width` has it.
_WIDEST = 20
#: A crack has less than this share of the area of the surface round it. A narrow strip has more.
_LARGEST = 0.05


def without_cracks(mesh: Mesh, precision: float, chord_error: float) -> Mesh:
    """The mesh with its cracks capped; itself if it has none. `chord_error` is in its units.

    A wider opening stays, since nothing says what shape the missing face has.
    """
    if closure.closes_when_welded(mesh):
        return mesh
    _, sheets, _, closed_shells = repaired(mesh, precision)
    largest = _LARGEST * sheets.areas().sum()
    cracks = [
        cap
        for cap in caps.caps_of(sheets)
        if cap.width <= _WIDEST * chord_error and cap.area <= largest
    ]
    return concatenate([closed_shells, caps.with_caps(sheets, cracks)]) if cracks else mesh
