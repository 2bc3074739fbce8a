"""The options that place and move the observer: the article's three primitives, and a flight."""

from typing import Annotated, NamedTuple

import numpy as np

from scenegraph.cli.options import numbers, option
from scenegraph.scene.scene import Scene
from scenegraph.visual.flight import Flight
from scenegraph.visual.observer import Observer

_PANEL = "The observer"
_MOVE_HELP = 'Then move it, as in "forward 100, turn right 20".'
_FLY_HELP = "Then fly it by such moves, for a GIF. Repeat it for each leg."

Eye = Annotated[str | None, option("--eye", "X,Y,Z", "Where it is, instead of --view.", _PANEL)]
LookAt = Annotated[str | None, option("--look-at", "X,Y,Z", "By default, the middle.", _PANEL)]
Move = Annotated[str | None, option("--move", "DESCRIPTOR", _MOVE_HELP, _PANEL)]
Fly = Annotated[list[str] | None, option("--fly", "DESCRIPTOR", _FLY_HELP, _PANEL)]

#: Each leg of a flight takes this many seconds, unless the legs share a motion's.
_SECONDS_A_LEG = 2.0


class ObserverOptions(NamedTuple):
    """As they were typed."""

    eye: str | None
    look_at: str | None
    move: str | None
    fly: list[str] | None

    def observer(self, framed: Observer, scene: Scene, seconds: float | None) -> Observer | Flight:
        """From the observer who frames the scene. A flight lasts `seconds`, if they are given."""
        observer = framed
        if self.eye is not None:
            observer = Observer.at(numbers(self.eye, ",", [3], "--eye takes X,Y,Z"))
        if self.look_at is not None:
            observer = observer.look_at(numbers(self.look_at, ",", [3], "--look-at takes X,Y,Z"))
        elif self.eye is not None:
            observer = observer.look_at(scene.bounds.mean(axis=0))
        keys = [observer.move(self.move or "")]
        if not self.fly:
            return keys[0]
        for leg in self.fly:
            keys.append(keys[-1].move(leg))
        times = np.linspace(0, seconds or _SECONDS_A_LEG * len(self.fly), len(keys))
        return Flight(dict(zip(times.tolist(), keys, strict=True)))
