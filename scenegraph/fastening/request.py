"""`Request`: the screw that `fasten` was asked for."""

from typing import NamedTuple

from scenegraph.hardware import sizes


class Request(NamedTuple):
    """The arguments of `fasten`, for every hole."""

    size: str
    head: str
    nut: bool
    insert: bool
    washer: bool
    self_tapping: bool
    length: float | None

    @property
    def diameter(self) -> float:
        """The screw's nominal one, in mm."""
        return sizes.nominal_diameter(self.size)

    @property
    def least_pilot(self) -> float:
        """The diameter of the narrowest hole that it may bite, in mm."""
        return sizes.least_pilot(self.size, self.self_tapping)

    @property
    def washer_thickness(self) -> float:
        """In mm; 0 if there is none."""
        return sizes.washer_thickness(self.size) if self.washer else 0.0

    @property
    def head_washer_thickness(self) -> float:
        """A countersunk head has no washer."""
        return 0.0 if self.head == "countersunk" else self.washer_thickness
