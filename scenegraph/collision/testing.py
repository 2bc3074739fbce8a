"""`assert_fits`: a fit check as one line of a test."""

from __future__ import annotations

import warnings
from concurrent.futures import Executor
from typing import Any

from scenegraph.assembly.convert import Model
from scenegraph.assembly.motion import Motion
from scenegraph.collision.allowed_pairs import Allow
from scenegraph.collision.clashes import TOLERANCE, Clashes, clashes
from scenegraph.collision.coverage import UNCHECKED_WARNING
from scenegraph.collision.sweeps.sampling import Ranges, Step
from scenegraph.collision.sweeps.sweep import sweep
from scenegraph.errors import BadValueError, SceneGraphWarning


def assert_fits(
    model: Model,
    joints: Ranges | None = None,
    *,
    motion: Motion | None = None,
    step: Step | None = None,
    clearance: float = 0.0,
    tolerance: float = TOLERANCE,
    allow: Allow = (),
    executor: Executor | None = None,
) -> None:
    """Raise an `AssertionError` that lists the clashes, and the parts that could not be checked.

    The model is checked as it stands or, given `joints` or a `motion`, through that `sweep`.
    To accept a part whose geometry is missing, name it alone in `allow`.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    options: dict[str, Any] = {"clearance": clearance, "tolerance": tolerance, "allow": allow}
    found: Clashes[Any]
    with warnings.catch_warnings():
        # The failure names the unchecked parts, so the warning would only repeat it.
        warnings.filterwarnings("ignore", UNCHECKED_WARNING, SceneGraphWarning)
        if joints is not None or motion is not None:
            found = sweep(model, joints, motion=motion, step=step, executor=executor, **options)
        elif step is None and executor is None:
            found = clashes(model, **options)
        else:
            raise BadValueError("step and executor are for a sweep: give joints or a motion too")
    if not found.ok:
        raise AssertionError(str(found))
