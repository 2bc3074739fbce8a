"""`sweep`: clashes through the travel of joints, or along a motion."""

import functools
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.assembly.motion import Motion, displaced_rows
from scenegraph.collision.allowed_pairs import Allow
from scenegraph.collision.clashes import TOLERANCE, extended, named_clashes
from scenegraph.collision.detector import Criteria, Detector, open_detectors
from scenegraph.collision.placed_parts import PartPairs
from scenegraph.collision.proof.candidates import first_cells
from scenegraph.collision.proof.motions import PartMotions
from scenegraph.collision.sweeps.closest_approach import refine_near_misses
from scenegraph.collision.sweeps.grid_scan import ClashingPair, part_pairs, scan_grid
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.collision.sweeps.proving import Outcome, prove
from scenegraph.collision.sweeps.results import Effort, Sweep, SweptClash, Unproved
from scenegraph.collision.sweeps.sampling import Ranges, Step, joint_grid, motion_grid
from scenegraph.collision.sweeps.spans import Extent, clash_extents
from scenegraph.errors import BadValueError
from scenegraph.support.progress import Progress, shared_out


def sweep(
    model: Model,
    joints: Ranges | None = None,
    *,
    motion: Motion | None = None,
    step: Step | None = None,
    clearance: float = 0.0,
    tolerance: float = TOLERANCE,
    allow: Allow = (),
    touching: Allow = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
    budget: int | None = None,
) -> Sweep:
    """Every pair of parts that clashes as `joints` go through their ranges, or along a `motion`.

    `joints` is a path, several, or `{path: (low, high)}` in degrees or mm; by default every input
    joint. The default range is the joint's limits, or a whole cycle of all that it drives. Several
    joints move in every combination. Other joints stay as they are in `model`.

    Each pair is seen to clash, is proved clear over the whole range, or is listed in the result's
    `unproved`. `budget` bounds that work, in queries: by default 500,000, and 50 more for each pair
    that might meet. `clearance`, `tolerance`, `allow` and `touching` are as in `clashes`.

    With a `step` it only samples, and proves nothing. That is the longest step in degrees, mm or
    seconds: one number, or one by path. A joint with no limits then takes one turn.

    The work runs on every core, or on `executor`: any `concurrent.futures.Executor`, or a Dask
    `Client`. `progress(done, total)` is called as it goes on.
    """
    scene = as_arrays(model)
    if motion is None:
        grid = joint_grid(scene, joints, step)
    elif joints is None:
        grid = motion_grid(scene, motion, step)
    else:
        raise BadValueError("give joints or a motion to sweep, not both")
    if step is not None and budget is not None:
        raise BadValueError("a budget is for a proof, and a step only samples: give one of them")

    criteria = Criteria(clearance, tolerance, allow, touching)
    displaced = [] if motion is None else displaced_rows(motion, scene)
    outcomes = []
    with open_detectors(scene, criteria, executor, displaced) as detectors:
        moving = MovingParts(grid, detectors[0].parts)
        for detector, share in zip(detectors, shared_out(progress, len(detectors)), strict=True):
            report = share or (lambda done, total: None)
            if step is None:
                outcomes.append(prove(detector, moving, budget, report))
            else:
                outcomes.append(_sampled(detector, moving, report))
    outcome = functools.reduce(Outcome.joined, outcomes)
    found = _named_clashes(moving, outcome.clashing, outcome.extents)
    unproved = _named_unproved(moving, outcome.unproved, outcome.depths.tolist())
    return Sweep(found, unproved, detector.coverage, grid, outcome.effort)


def _sampled(detector: Detector, moving: MovingParts, progress: Progress) -> Outcome:
    """Test every sample of the grid, and then look between those of the pairs that clash."""
    grid = moving.grid
    all_work = len(grid) + 1  # each sample, and then all the refining
    scan = scan_grid(detector, moving, lambda done, total: progress(done, all_work))
    extents = clash_extents(detector, moving, scan.clashing) if scan.clashing else []
    refine_near_misses(detector, moving, scan.clashing)

    pairs, cells = first_cells(detector.broad_phase, PartMotions(moving))
    seen = {(pair.a, pair.b) for pair in scan.clashing}
    unseen = [n for n in np.unique(cells.pair) if (pairs.a[n], pairs.b[n]) not in seen]
    progress(all_work, all_work)
    steps = {axis.name: axis.step for axis in grid.axes}
    effort = Effort(len(grid), steps, scan.travel, is_sampled=True)
    return Outcome(scan.clashing, extents, pairs[unseen], np.full(len(unseen), np.inf), effort)


def _named_clashes(
    moving: MovingParts, clashing: Sequence[ClashingPair], extents: Sequence[Extent]
) -> list[SweptClash]:
    """As users read them, in the scene's order."""
    if not clashing:
        return []
    grid, pairs = moving.grid, part_pairs(clashing)
    worst_points = np.array([pair.worst_point for pair in clashing]).T  # (axes, pairs)
    worst_poses = moving.pair_poses(pairs, worst_points)
    worst_clashes = named_clashes(
        grid.scene.hierarchy, moving.parts, pairs, worst_poses, [pair.worst for pair in clashing]
    )
    return [
        extended(
            worst_clashes[n],
            SweptClash,
            start=grid.named(extents[n].start),
            worst=grid.named(clashing[n].worst_point),
            spans=extents[n].spans,
            moving=clashing[n].moving,
            spans_proved=extents[n].is_proved,
        )
        for n in moving.parts.scene_order(pairs)
    ]


def _named_unproved(moving: MovingParts, pairs: PartPairs, depths: list[float]) -> list[Unproved]:
    """In the scene's order."""
    path, rows = moving.grid.scene.hierarchy.path, moving.parts.rows_of(pairs).tolist()
    return [
        Unproved(path(rows[n][0]), path(rows[n][1]), depths[n])
        for n in moving.parts.scene_order(pairs)
    ]
