"""Clashes, distance and sweeps.

The public calls are in `clashes`, `distance`, `sweep` and `testing`. A check of one pose runs
through a `detector`:

    placed_parts    each part's `collider` and oriented box
    broad_phase     the pairs whose boxes meet, less the `allowed_pairs`
    narrow_phase    the test of a pair's meshes: their compiled distance first. If they touch,
                    `overlap` tells solids that clash from contact, and `passage` thin things
    worker_pool     runs those tests on threads, processes or a cluster
    coverage        which parts are missing, capped or only surfaces

A sweep does that in many configurations:

    sampling          makes a `grid` of configurations from the user's ranges and steps
    moving_parts      poses the parts at any points of its range
    grid_scan         tests every sample, and measures the `travel` between them
    spans             finds where each clash starts and ends, by `bisection`
    closest_approach  finds where each near miss is nearest
"""
