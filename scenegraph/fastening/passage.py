"""The holes that a screw's shank can enter, and what stops it. Depths are as in `probing`."""

import math

from scenegraph.fastening.probing import FLUSH, MARGIN, Bore, Probe, Span, circle
from scenegraph.fastening.request import Request
from scenegraph.parts.standards import UNDERSIZE

#: A hole is of the nominal diameter if it is within this many mm of that.
NOMINAL = 0.05


class Passage:
    """The way down from a head that bears on the part at `path`, at the depth `top`."""

    def __init__(self, request: Request, probe: Probe, path: str, top: float) -> None:
        self.request, self.probe, self.path, self.top = request, probe, path, top
        #: The holes on the axis, from the top down.
        self.bores = [bore for bore in probe.bores if bore.is_coaxial and bore.bottom > top]
        self.obstacle = self._first_obstacle()
        #: The depth at which the screw would bottom out.
        self.floor = math.inf if self.obstacle is None else self.obstacle.top
        #: The holes that begin above that.
        self.reached = [bore for bore in self.bores if bore.top < self.floor - FLUSH]

    def is_thread(self, bore: Bore) -> bool:
        """Whether a hole would hold the screw."""
        if bore.ring in ("washer", "bearing"):
            return False
        if self.request.self_tapping and self.may_be_clearance(bore):
            return False  # there is nothing to form a thread in
        return self.is_wide_enough(bore) and bore.width <= self.request.diameter + NOMINAL

    def may_be_clearance(self, bore: Bore) -> bool:
        """A hole of the nominal diameter may stand for a tapped one, or for a clearance hole."""
        return not bore.ring and bore.width > self.request.diameter - NOMINAL

    def is_wide_enough(self, bore: Bore) -> bool:
        """Whether the screw can enter a hole."""
        return bore.width >= self.least_width(bore) - UNDERSIZE

    def least_width(self, bore: Bore) -> float:
        """That of a pilot hole, if the screw may bite there, and otherwise the screw's diameter."""
        is_tapped = not (self.request.nut or self.request.insert or bore.ring)
        return self.request.least_pilot if is_tapped else self.request.diameter

    def breaks_out(self, path: str, diameter: float, top: float, bottom: float) -> bool:
        """Whether a part lacks a wall on some side of a cylinder, all along between two depths."""
        rays = circle(diameter + 2 * MARGIN)
        spans = self.probe.spans(rays, below=top)
        walled = {span.ray for span in spans if span.path == path and span.top < bottom - FLUSH}
        return len(walled) < len(rays)

    def _first_obstacle(self) -> Span | None:
        """The first material that the shank would meet, apart from the walls of its holes."""
        obstacles = self.probe.spans(circle(2 * MARGIN), below=self.top)
        holes = list(filter(self.is_wide_enough, self.bores))
        for span in self.probe.spans(circle(self.request.diameter - 2 * MARGIN), below=self.top):
            top = span.top
            for hole in holes:
                if hole.path == span.path and self._is_wall_of(hole, top):
                    top = hole.bottom + hole.runout[1]
            if top < span.bottom - FLUSH:
                obstacles.append(span._replace(top=top))
        return min(obstacles, default=None)

    def _is_wall_of(self, hole: Bore, depth: float) -> bool:
        """Whether what the shank's surface meets at some depth is the wall of a hole."""
        is_in_reach = hole.clear_radius - hole.offset < self.request.diameter / 2
        return is_in_reach and hole.top - hole.runout[0] - FLUSH <= depth < hole.bottom
