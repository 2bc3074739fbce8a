"""A UR5, beside Pinocchio: built from its maker's dimensions, or read from a published URDF."""

import itertools
import os
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.harness import Peer, Trial, Work
from benchmarks.poses import compiled, repeated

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
#: In degrees: stretched out, folded, and two in between.
_CLEAR_POSES = [
    (0, 0, 0, 0, 0, 0),
    (0, -60, 140, 0, 70, 0),
    (0, -90, 90, -90, -90, 0),
    (10, 20, 30, 40, 50, 61),
]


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


def _published() -> Path:
    """Its URDF and meshes from example-robot-data, in the corpus of real files."""
    corpus = os.environ.get("SCENEGRAPH_CORPUS") or Path(__file__).parents[2] / "shared" / "corpus"
    path = Path(corpus, "urdf/example-robot-data/robots/ur_description/urdf/ur5_robot.urdf")
    if not path.exists():
        raise FileNotFoundError(f"{path} is needed: set SCENEGRAPH_CORPUS")
    return path


def _our_published() -> sg.Scene:
    with warnings.catch_warnings(action="ignore"):
        return sg.load(_published(), geometry="collision").flatten()


def _their_published() -> tuple[Any, Any, Any]:
    import pinocchio as pin

    model = pin.buildModelFromUrdf(str(_published()))
    return pin, model, model.createData()


def _configurations(count: int) -> Any:
    return np.random.default_rng(1).uniform(-170, 170, (count, 6))


def our_pose(scale: int) -> Trial:
    scene = _our_published()
    values = dict(zip(scene.joints, _configurations(1)[0].tolist(), strict=True))
    return repeated(lambda: scene.posed(values)["tool0"].world, lambda pose: pose.u, calls=2000)


def their_pose(scale: int) -> Trial:
    pin, model, data = _their_published()
    q, tool = np.radians(_configurations(1)[0]), model.getFrameId("tool0")

    def answer(_: Any) -> Any:
        return pin.updateFramePlacement(model, data, tool).translation * 1000

    return repeated(lambda: pin.forwardKinematics(model, data, q), answer, calls=2000)


def our_poses(scale: int) -> Trial:
    scene = _our_published()
    values = dict(zip(scene.joints, _configurations(10_000 * scale).T, strict=True))
    return Trial(lambda: scene.poses(values)["tool0"], lambda poses: poses.u[-1])


def their_poses(scale: int) -> Trial:
    pin, model, data = _their_published()
    configurations, tool = np.radians(_configurations(10_000 * scale)), model.getFrameId("tool0")

    def run() -> Any:
        for q in configurations:
            pin.forwardKinematics(model, data, q)
            pose = pin.updateFramePlacement(model, data, tool)
        return pose

    return Trial(run, lambda pose: pose.translation * 1000)


def our_self_collision(scale: int) -> Trial:
    scene = _our_published()
    poses = [scene.posed(dict(zip(scene.joints, pose, strict=True))) for pose in _CLEAR_POSES]
    check = partial(sg.clashes, allow="@adjacent")
    trial = repeated(lambda: [len(check(pose)) for pose in poses], list, calls=50)
    return trial._replace(calls=trial.calls * len(poses))


def their_self_collision(scale: int) -> Trial:
    """The same pairs: all but those that are fixed together, or one joint apart."""
    pin, model, data = _their_published()
    packages = [str(_published().parents[4])]
    geometry = pin.buildGeomFromUrdf(model, str(_published()), pin.COLLISION, package_dirs=packages)
    joints = [each.parentJoint for each in geometry.geometryObjects]
    for (i, a), (j, b) in itertools.combinations(enumerate(joints), 2):
        if a != b and model.parents[a] != b and model.parents[b] != a:
            geometry.addCollisionPair(pin.CollisionPair(i, j))
    check = partial(pin.computeCollisions, model, data, geometry, geometry.createData())
    poses = list(np.radians(_CLEAR_POSES))
    trial = repeated(lambda: [int(check(q, False)) for q in poses], list, calls=50)
    return trial._replace(calls=trial.calls * len(poses))


WORK = [
    Work(
        "pose",
        'one pose of the UR5: `scene.posed(values)["tool0"].world`',
        partial(compiled, our_pose),
        (Peer("Pinocchio's forward kinematics", their_pose, 1 / 25),),
        scales=False,
    ),
    Work(
        "arm",
        "the UR5 in 10,000 configurations",
        partial(compiled, our_poses),
        (Peer("a Pinocchio loop", their_poses, 4),),
    ),
    Work(
        "self-collision",
        "`sg.clashes` on one clear pose of the UR5",
        partial(compiled, our_self_collision),
        (Peer("Pinocchio with Coal", their_self_collision, 1 / 5),),
        scales=False,
    ),
    Work(
        "reach",
        "the UR5 reaches a random pose",
        our_reach,
        (Peer("damped least squares on Pinocchio", pinocchio_reach, 1),),
        tolerance=1e-5,
        scales=False,
    ),
]
