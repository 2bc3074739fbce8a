"""`Cameras`: moving the camera of each browser that is connected."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import X, Z
from scenegraph.support.types import Floats
from scenegraph.visual.observer import Observer
from scenegraph.visual.viewer.stage import Stage
from scenegraph.visual.viewer.state import Sphere

if TYPE_CHECKING:
    import viser

_FIELD_OF_VIEW = math.radians(30)
#: From here a sphere of radius one just fills the height of the window.
_EYE = np.array([1.0, -1.0, 0.8]) / math.hypot(1, 1, 0.8) / math.sin(_FIELD_OF_VIEW / 2)
_FAR = 200.0
_FLIGHT_SECONDS, _FLIGHT_STEPS = 0.4, 12
#: The horizon is level if the sine of its slope is under this.
_LEVEL = 1e-4


def set_up_camera(server: viser.ViserServer) -> None:
    """Have each browser start with the whole stage in view."""
    camera = server.initial_camera
    camera.position = _EYE
    camera.look_at = (0, 0, 0)
    camera.fov = _FIELD_OF_VIEW
    camera.near = 0.02
    camera.far = _FAR


class Cameras:
    """Each keeps its own side of the model."""

    def __init__(self, server: viser.ViserServer, stage: Stage) -> None:
        self._server = server
        self._stage = stage

    def fly_to(self, sphere: Sphere) -> None:
        """Glide to where a sphere of the world fills the window, with the horizon level."""
        center, radius = self._stage.on_stage(sphere.center), sphere.radius / self._stage.unit
        flights = []
        for client in self._server.get_clients().values():
            camera = client.camera
            distance = radius / math.sin(camera.fov / 2) / min(camera.aspect, 1)
            start = np.array([camera.position, camera.look_at])
            back = start[0] - start[1]
            end = np.array([center + back * distance / np.linalg.norm(back), center])
            camera.near, camera.far = distance / 200, max(distance * 50, _FAR)
            flights.append((client, start, end))
        for step in range(1, _FLIGHT_STEPS + 1) if flights else ():
            share = math.sin(math.pi / 2 * step / _FLIGHT_STEPS)  # it slows as it arrives
            for client, start, end in flights:
                eye, target = start + share * (end - start)
                _place(client, eye, target, up=np.array(Z))
            time.sleep(_FLIGHT_SECONDS / _FLIGHT_STEPS)

    def move(self, descriptor: str) -> None:
        """Move as `Observer.move` does, in the model's mm. What is orbited stays as far ahead."""
        for client in self._server.get_clients().values():
            camera = client.camera
            ahead = np.linalg.norm(camera.look_at - camera.position)
            observer = self.observer_of(client).move(descriptor)
            eye = self._stage.on_stage(np.array(observer.position))
            direction, up = np.array(observer.direction), np.array(observer.up)
            # An orbit is about `up`. So that stays Z, unless the view is rolled or straight down.
            is_level = abs(np.cross(direction, up)[2]) < _LEVEL and up[2] > _LEVEL
            _place(client, eye, eye + ahead * direction, np.array(Z) if is_level else up)

    def observer_of(self, client: viser.ClientHandle) -> Observer:
        """A browser's camera, in the model's world."""
        turn = Quaternion(*client.camera.wxyz.tolist())  # it looks along Z, with X to its right
        eye = self._stage.in_world(client.camera.position)
        return Observer(Displacement.from_axes(eye, x=turn.apply(-Z), y=turn.apply(X)).inverse())


def _place(client: viser.ClientHandle, eye: Floats, target: Floats, up: Floats) -> None:
    """Put a camera at points (3,) of the stage."""
    with client.atomic():
        client.camera.position = eye
        client.camera.look_at = target
        client.camera.up_direction = up
    client.flush()
