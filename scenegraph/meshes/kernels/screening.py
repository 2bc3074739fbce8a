"""Whether many pairs of parts are all apart at one pose, in one call."""

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.algebra.compiled import column
from scenegraph.meshes.kernels.boxes import box_of, placed_box, squared_gap
from scenegraph.meshes.kernels.gaps import Tree, find_gaps
from scenegraph.meshes.kernels.vectors import placement_of
from scenegraph.support.compiling import kernel
from scenegraph.support.types import Bools, Floats, Ints


@kernel
def are_apart(
    corners: Floats,
    is_solid: Bools,
    boxes: Floats,
    spans: Ints,
    probes: Floats,
    starts: Ints,
    pairs: Ints,
    offsets: Floats,
    bounds: Floats,
    poses: Floats,
) -> bool:
    """Whether each of some `pairs` is at least its one of `bounds` (N,) apart, in mm.

    The first arguments are the arrays of many trees, end to end, and `starts` (trees + 1, 3) has
    where each one's triangles, nodes and probes begin. `pairs` (N, 2, 3) has for each side its
    tree, which of `poses` (7, rows) carries that, and which of `offsets` (7, parts) it is at there.
    """

    def tree(number: int) -> Tree:  # not a `helper`, which may not return an array
        (face, node, probe), (face_end, node_end, probe_end) = starts[number], starts[number + 1]
        faces, nodes = slice(face, face_end), slice(node, node_end)
        own_probes = probes[probe:probe_end]
        return Tree(corners[faces], is_solid[faces], boxes[nodes], spans[nodes], own_probes)

    b_in_a, gap, on_a, on_b = np.empty((1, 3, 4)), np.empty(1), np.empty((1, 3)), np.empty((1, 3))
    for n in range(len(pairs)):
        (tree_a, row_a, part_a), (tree_b, row_b, part_b) = pairs[n, 0], pairs[n, 1]
        pose_a = formulas.product(column(poses, row_a), column(offsets, part_a))
        pose_b = formulas.product(column(poses, row_b), column(offsets, part_b))
        pose = formulas.product(formulas.inverse(pose_a), pose_b)
        rotation = formulas.matrix(pose[3], pose[4], pose[5], pose[6])
        for row in range(3):
            b_in_a[0, row, 0], b_in_a[0, row, 1] = rotation[3 * row], rotation[3 * row + 1]
            b_in_a[0, row, 2], b_in_a[0, row, 3] = rotation[3 * row + 2], pose[row]
        root_b = placed_box(placement_of(b_in_a, 0), box_of(boxes, starts[tree_b, 1]))
        if squared_gap(box_of(boxes, starts[tree_a, 1]), root_b) > bounds[n] ** 2:
            continue
        gap[0] = bounds[n]
        find_gaps(tree(tree_a), tree(tree_b), b_in_a, bounds[n] / 2, gap, on_a, on_b)
        if gap[0] < bounds[n]:
            return False
    return True
