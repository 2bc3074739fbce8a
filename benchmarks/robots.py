"""A UR5, beside Pinocchio. Its dimensions are those that Universal Robots publishes."""

import itertools
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.harness import Peer, Trial, Work

#: Denavit and Hartenberg's d and a (mm), and alpha (degrees), for each joint.
_UR5 = [
    (89.159, 0, 90),
    (0, -425, 0),
    (0, -392.25, 0),
    (109.15, 0, 90),
    (94.65, 0, -90),
    (82.3, 0, 0),
]
JOINTS = [f"joint_{number}" for number in range(1, 7)]


def ur5() -> sg.Scene:
    model, carrier, offset = sg.Assembly("ur5", material="aluminium"), "", sg.IDENTITY
    link = sg.Part("link", sg.box(10, 10, 10))
    for name, (d, a, alpha) in zip(JOINTS, _UR5, strict=True):
        joint = sg.Revolute(name=name, limits=(-360, 360))
        carrier = model.mate(link, to=carrier, offset=offset, joint=joint).name
        offset = sg.translate(a, 0, d) * sg.rotate(sg.X, alpha)
    model.mate(link, to=carrier, offset=offset, name="tool0")
    return model.flatten()


def in_pinocchio(scene: sg.Scene) -> Any:
    import pinocchio

    with tempfile.TemporaryDirectory() as folder:
        sg.save(scene, path := Path(folder, "ur5.urdf"))
        return pinocchio.buildModelFromUrdf(str(path))


def _targets(scene: sg.Scene) -> list[sg.Displacement]:
    """As many as the harness makes runs, so that its median is one over targets."""
    values = np.random.default_rng(0).uniform(-180, 180, (6, 41))
    return list(scene.poses(dict(zip(JOINTS, values, strict=True)))["tool0"])


def _on_each(targets: list[Any], solve: Callable[[Any], Any]) -> Trial:
    """Each run solves the next target, several times over."""
    repeats = 10

    def run(target: Any) -> Any:
        return [solve(target) for _ in range(repeats)]

    return Trial(run, prepare=itertools.cycle(targets).__next__, calls=repeats)


def our_reach(scale: int) -> Trial:
    scene = ur5()
    targets = _targets(scene)
    sg.reach(scene, "tool0", (300, 0, 300))  # load the compiled solver
    return _on_each(targets, lambda target: sg.reach(scene, "tool0", target)["tool0"].world.u)


def pinocchio_reach(scale: int) -> Trial:
    """Full damped steps to our own tolerance, with a restart after 30 of them."""
    import pinocchio as pin

    scene = ur5()
    model = in_pinocchio(scene)
    data, tool, ridge = model.createData(), model.getFrameId("tool0"), 1e-4 * np.eye(6)
    starts = np.random.default_rng(0).uniform(-np.pi, np.pi, (200, 6))
    starts[0] = 0
    goals = [pin.SE3(each.r.as_matrix(), np.divide(each.u, 1000)) for each in _targets(scene)]

    def run(goal: Any) -> Any:
        for q in starts:
            for _ in range(30):
                pin.computeJointJacobians(model, data, q)
                pose = pin.updateFramePlacement(model, data, tool)
                error = pin.log6(pose.actInv(goal)).vector
                if error @ error < 1e-12:
                    return pose.translation * 1000
                jacobian = pin.getFrameJacobian(model, data, tool, pin.LOCAL)
                q = q + jacobian.T @ np.linalg.solve(jacobian @ jacobian.T + ridge, error)
        raise AssertionError("the target was not reached")

    return _on_each(goals, run)


WORK = [
    Work(
        "reach",
        "the UR5 reaches a random pose",
        our_reach,
        (Peer("damped least squares on Pinocchio", pinocchio_reach, 1),),
        tolerance=1e-5,
        scales=False,
    )
]
