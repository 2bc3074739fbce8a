"""The compiled loops behind `triangle_tree`. Lengths are in mm.

    vectors, triangles, boxes   arithmetic on tuples, which stay in registers
    building                    the tree of one mesh
    points                      points against a tree: the nearest surface, and inside or outside
    gaps, crossings             a tree against another, at a relative pose
    screening                   many pairs of trees at one pose: whether all are apart
    swept_gaps                  a tree against another that moves, by its `travel` and `shadows`

They use no array expression: each takes numba seconds to compile, where a loop takes none.
"""
