"""`assert_fits`: a fit check as one line of a test."""

import warnings
from concurrent.futures import Executor
from typing import Any

from scenegraph.assembly.convert import Model
from scenegraph.assembly.motion import Motion
from scenegraph.collision.allowed_pairs import Allow
from scenegraph.collision.clashes import TOLERANCE, Clashes, clashes
from scenegraph.collision.coverage import UNCHECKED_WARNING
from scenegraph.collision.detector import Criteria
from scenegraph.collision.sweeps.results import Sweep
from scenegraph.collision.sweeps.sampling import Ranges, Step
from scenegraph.collision.sweeps.sweep import sweep
from scenegraph.errors import BadValueError, SceneGraphWarning
from scenegraph.support.messages import warn


def assert_fits(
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
    budget: int | None = None,
    require_proof: bool = False,
) -> None:
    """Raise an `AssertionError` that lists the clashes, and the parts that could not be checked.

    The model is checked as it stands or, given `joints` or a `motion`, through that `sweep`.
    A sweep that is not proved gives a warning, or with `require_proof` fails. One with a `step`
    only samples, as it was asked to, and gives no warning.

    To accept a part whose geometry is missing, name it alone in `allow`.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    options = Criteria(clearance, tolerance, allow, touching)._asdict()
    for_sweep: dict[str, Any] = {"step": step, "executor": executor, "budget": budget}
    found: Clashes[Any]
    with warnings.catch_warnings():
        # The failure names the unchecked parts, so the warning would only repeat it.
        warnings.filterwarnings("ignore", UNCHECKED_WARNING, SceneGraphWarning)
        if joints is not None or motion is not None:
            found = sweep(model, joints, motion=motion, **for_sweep, **options)
        elif all(value is None for value in for_sweep.values()):
            found = clashes(model, **options)
        else:
            raise BadValueError(
                "budget, step and executor are for a sweep: give joints or a motion too"
            )
    lacks_proof = isinstance(found, Sweep) and not found.proved
    if not found.ok:
        raise AssertionError(str(found))
    if lacks_proof and require_proof:
        raise AssertionError(f"a proof is required, and the fit is not proved: {found}")
    if require_proof and not isinstance(found, Sweep):
        warn("only one pose was checked: to prove a range, give joints or a motion too")
    if lacks_proof and step is None:
        warn(f"the fit is not proved: {found}")
