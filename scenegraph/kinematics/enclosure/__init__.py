"""All that a mechanism can do while its inputs stay in a box: bounds, where the rest gives poses.

    inputs      what drives the mechanism across each of N boxes
    freedoms    every joint and displacement that moves, as plain hinges and slides
    loops       bounds on the freedoms that closed loops set
    links       the rigid bodies, and the chain of freedoms between any two
    relative    what one body can do against another
    symmetry    what that leaves unchanged

Across a box, each of its axes has a coordinate δ from −1 to 1. A quantity is *enclosed* by `slopes`
and `slack`: it differs from its value at the middle by slopes · δ, to within the slack. Angles are
in radians here, and arrays have the boxes on their first axis.
"""
