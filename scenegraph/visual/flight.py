"""`Flight`: an observer who moves along a curve through key observers."""

from collections.abc import Mapping

import numpy as np

from scenegraph.algebra import curves
from scenegraph.algebra.displacement import from_pair
from scenegraph.algebra.displacements import stacked
from scenegraph.errors import BadTypeError
from scenegraph.support import arguments
from scenegraph.support.messages import counted, describe
from scenegraph.visual.observer import Observer


class Flight:
    """Key observers, `{seconds: observer}`. Give it to `render` as the observer, for a GIF.

    The eye passes through each on a smooth curve, and turns by the shorter way between them.
    Before the first and after the last, it holds still.
    """

    def __init__(self, keyframes: Mapping[float, Observer]) -> None:
        observers = list(keyframes.values()) if isinstance(keyframes, Mapping) else []
        if not observers or not all(isinstance(each, Observer) for each in observers):
            raise BadTypeError(
                f"keyframes must be {{seconds: observer}}, got {describe(keyframes)}"
            )
        times = [arguments.positive(time, "a keyframe's time", or_zero=True) for time in keyframes]
        order = np.argsort(times)
        self._times = np.array(times)[order]
        #: Pairs (7, keys): where the eye is in the world. It is that which follows the curve.
        self._eyes = stacked(each.displacement.inverse() for each in observers)[:, order]

    @property
    def duration(self) -> float:
        """The time of the last keyframe, in seconds. A flight starts at zero."""
        return self._times.item(-1)

    def at(self, seconds: float) -> Observer:
        """The observer at one moment."""
        moment = np.array([arguments.number(seconds, "seconds")])
        eye = curves.through(self._times, self._eyes, moment)[:, 0]
        return Observer(from_pair(tuple(eye.tolist())).inverse())

    def __repr__(self) -> str:
        return f"<Flight: {counted(len(self._times), 'keyframe')} over {self.duration:g} s>"
