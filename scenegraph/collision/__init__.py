"""Clashes, distance and sweeps.

The public calls are in `clashes`, `distance`, `sweeps` and `testing`. A check of one pose runs
through a `detector`:

    placed_parts    each part's `collider` and oriented box
    broad_phase     the pairs whose boxes meet, less the `allowed_pairs`
    narrow_phase    the test of a pair's meshes: their compiled distance first. If they touch,
                    `overlap` tells solids that clash from contact, and `passage` thin things
    worker_pool     runs those tests on threads, processes or a cluster
    coverage        which parts are missing, capped or only surfaces

A small model that is checked often is first put to `screening`, which can only say it is clear.
The package `sweeps` does that in many configurations, and `proof` for all that lie between them.
"""
