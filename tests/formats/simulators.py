"""MuJoCo and PyBullet as judges of the robots that we write."""

import runpy
import warnings
from contextlib import contextmanager

import numpy as np
import pytest

import scenegraph as sg
from tests.support import ROOT, need

JOINTED_EXAMPLES = [
    "enclosure",
    "four_bar",
    "gearbox",
    "slider_crank",
    "stepper_drive",
    "two_arms",
]


def example(name):
    found = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    return found["model"] if "model" in found else found["build"]()


def saved(model, path, **options):
    """The warnings that saving gives, without the file's name."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sg.save(model, path, **options)
    return [str(warning.message).removeprefix(f"{path}: ") for warning in caught]


class MuJoCo:
    """A model, saved at `path` and loaded. Values here are in degrees and mm."""

    def __init__(self, model, path, **options):
        self.api = need("mujoco")
        self.notes = saved(model, path, **options)
        self.model = self.api.MjModel.from_xml_path(str(path))
        self.data = self.api.MjData(self.model)
        self.api.mj_forward(self.model, self.data)
        self.most_contacts = self.data.ncon

    def unit(self, joint):
        is_slide = self.model.joint(joint).type[0] == self.api.mjtJoint.mjJNT_SLIDE
        return 1000 if is_slide else 180 / np.pi

    def value(self, joint):
        return self.data.joint(joint).qpos[0] * self.unit(joint)

    def set(self, values):
        """Put joints at values. A ball takes a rotation vector."""
        for joint, value in values.items():
            if np.ndim(value):
                self.data.joint(joint).qpos = list(sg.rotate(value, np.linalg.norm(value)).r)
            else:
                self.data.joint(joint).qpos = value / self.unit(joint)
        self.api.mj_forward(self.model, self.data)

    def actuators(self):
        return [self.model.actuator(number).name for number in range(self.model.nu)]

    def run(self, seconds, moves=None, *, ramp=0.0, watch=None):
        """Step, with actuators sent by `moves` from their starts over the first `ramp` seconds."""
        goal = np.zeros(self.model.nu)
        for name, move in (moves or {}).items():
            actuator = self.model.actuator(name)
            goal[actuator.id] = move / self.unit(actuator.trnid[0])
        steps = round(seconds / self.model.opt.timestep)
        seen = []
        for step in range(0, steps, 5):
            self.data.ctrl = goal * min(1, step * self.model.opt.timestep / ramp if ramp else 1)
            self.api.mj_step(self.model, self.data, 5)
            self.most_contacts = max(self.most_contacts, self.data.ncon)
            if watch:
                seen.append(watch())
        assert not self.data.warning.number.any()  # it resets itself when it blows up
        self.api.mj_forward(self.model, self.data)
        return seen

    def position(self, site):
        return self.data.site(site).xpos * 1000

    def assert_poses(self, scene, mm=1e-6):
        for part in scene.parts():
            assert self.position(part.path) == pytest.approx(np.array(part.world.u), abs=mm)
            rotation = self.data.site(part.path).xmat.reshape(3, 3)
            assert rotation == pytest.approx(part.world.r.as_matrix(), abs=mm / 50)


class PyBullet:
    """One robot under gravity, with the motors that PyBullet puts on every joint switched off."""

    def __init__(self, api, path, **options):
        self.api = api
        api.setPhysicsEngineParameter(enableFileCaching=0)
        api.setGravity(0, 0, -9.81)
        self.id = api.loadURDF(str(path), **options)
        infos = [api.getJointInfo(self.id, n) for n in range(api.getNumJoints(self.id))]
        self.links = {info[12].decode(): info[0] for info in infos}
        kinds = api.JOINT_REVOLUTE, api.JOINT_PRISMATIC
        self.joints = {info[1].decode(): info[0] for info in infos if info[2] in kinds}
        for joint in self.joints.values():
            api.setJointMotorControl2(self.id, joint, api.VELOCITY_CONTROL, force=0)

    def run(self, seconds):
        for _ in range(round(seconds * 240)):
            self.api.stepSimulation()

    def value(self, joint):
        """In radians or metres."""
        return self.api.getJointState(self.id, self.joints[joint])[0]

    def position(self, link):
        state = self.api.getLinkState(self.id, self.links[link], computeForwardKinematics=True)
        return np.array(state[4]) * 1000


@contextmanager
def pybullet(path, **options):
    api = need("pybullet")
    api.connect(api.DIRECT)
    try:
        yield PyBullet(api, path, **options)
    finally:
        api.disconnect()
