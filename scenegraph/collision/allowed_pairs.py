"""`AllowedPairs`: the pairs of parts that a user's `allow`, or `touching`, names."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from scenegraph.errors import BadTypeError
from scenegraph.kinematics.joint_table import JointTable
from scenegraph.scene import selection
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import describe, warn
from scenegraph.support.types import Bools, Ints

type Allow = str | Iterable[str | Sequence[str]]
#: Given the rows (N,) of one side and of the other, says which pairs (N,) are not to be tested.
type Exemption = Callable[[Ints, Ints], Bools]

_EVERYTHING = "*"
_ADJACENT = "@adjacent"


class _Rule(NamedTuple):
    """Exempts each row of one mask (rows,) from each of the other."""

    one: Bools
    other: Bools


class _Links(NamedTuple):
    """The rigid bodies of a mechanism. Each is known by its base row in the whole model."""

    link: Ints  # (rows,): the one that each row is in
    parent: Ints  # (rows,): the one that this is jointed to

    @classmethod
    def of(cls, scene: SceneArrays, displaced: Sequence[int]) -> _Links:
        """The links that remain if every joint moves.

        One that is displaced, or that roams, is jointed to nothing.
        """
        mechanism = scene.mechanism
        every_joint = list(range(len(mechanism.joints)))
        is_loose = mechanism.tree.displaced_with(displaced)
        is_loose[_roaming_rows(mechanism.joints)] = True
        link = mechanism.tree.rigid_bodies(mechanism.moved_by(every_joint) | is_loose)
        parent = np.where(is_loose[link], link, link[mechanism.tree.carrier[link]])
        return cls(link[scene.model_rows], parent[scene.model_rows])

    def are_adjacent(self, a: Ints, b: Ints) -> Bools:
        """(N,): whether the rows a[n] and b[n] are in one link, or one joint apart."""
        link_a, link_b = self.link[a], self.link[b]
        return (link_a == link_b) | (link_a == self.parent[b]) | (link_b == self.parent[a])

    def are_all_adjacent(self, rows: Ints) -> bool:
        """Whether every two of some rows are. In a tree, no three links are so."""
        _, first = np.unique(self.link[rows], return_index=True)
        one_of_each = rows[first]
        return len(first) <= 2 and bool(self.are_adjacent(one_of_each, one_of_each[::-1]).all())


class AllowedPairs:
    """The rules of `allow`, resolved to a scene's rows. A name that matches nothing warns."""

    def __init__(
        self, scene: SceneArrays, allow: Allow, displaced: Sequence[int] = (), option: str = "allow"
    ) -> None:
        """`displaced` holds the whole model's rows that a motion carries off by no joint.

        `option` is what the user called these rules, for messages.
        """
        hierarchy = scene.hierarchy
        self._takes_room = hierarchy.is_part | hierarchy.lacks_geometry  # (rows,)
        self._rules: list[_Rule] = []
        #: Masks (rows,), within each of which adjacent links are exempt.
        self._scopes: list[Bools] = []
        for one, other in _name_pairs(allow, option):
            scope, _, last_step = one.rpartition("/")
            if (
                last_step == _ADJACENT
                and other == _EVERYTHING
                and not (scope and hierarchy.has(one))
            ):
                self._scopes.append(_named(hierarchy, scope or _EVERYTHING, option))
            else:
                masks = (_named(hierarchy, name, option) for name in (one, other))
                self._rules.append(_Rule(*masks))
        self._links = _Links.of(scene, displaced) if self._scopes else None

    def __bool__(self) -> bool:
        return bool(self._rules or self._scopes)

    def allows(self, a: Ints, b: Ints) -> Bools:
        """(N,): whether the rows a[n] and b[n] are exempt from each other."""
        is_allowed = np.zeros(len(a), bool)
        if self._links is not None:
            for scope in self._scopes:
                is_allowed |= scope[a] & scope[b]
            is_allowed &= self._links.are_adjacent(a, b)
        for one, other in self._rules:
            is_allowed |= (one[a] & other[b]) | (other[a] & one[b])
        return is_allowed

    def warn_if_all_are_adjacent(self) -> None:
        """A check that `"@adjacent"` leaves with nothing to test would pass in silence."""
        rows = np.flatnonzero(self._takes_room)
        if self._links is None or len(rows) < 2:
            return
        if any(scope[rows].all() for scope in self._scopes) and self._links.are_all_adjacent(rows):
            warn(
                f"nothing is checked: every two parts are fixed together or one joint apart, so "
                f"{_ADJACENT!r} allows them all; for parts that may only touch, give `touching`"
            )

    def exempt_from_everything(self) -> Bools:
        """(rows,): whether a single rule exempts each from every part."""
        is_exempt = np.zeros(len(self._takes_room), bool)
        for one, other in self._rules:
            if other[self._takes_room].all():
                is_exempt |= one
            if one[self._takes_room].all():
                is_exempt |= other
        return is_exempt


def _roaming_rows(joints: JointTable) -> Ints:
    """The rows whose joint slides in two directions or more, as a planar or a free one does."""
    is_slide = joints.unit_twists[:, :3].any(axis=1)  # (coordinates,)
    slide_counts = np.bincount(joints.joint_of[is_slide], minlength=len(joints))
    return joints.rows[slide_counts[: len(joints.rows)] > 1]


def _name_pairs(allow: Any, option: str) -> list[Sequence[str]]:
    """Each entry of a user's `allow` as two names. A single name is paired with everything."""
    if allow is None:
        entries = []
    elif isinstance(allow, str) or not isinstance(allow, Iterable):
        entries = [allow]
    elif isinstance(allow, tuple) and _is_two_names(allow):
        entries = [allow]  # read as two rules, a bare ("a", "b") would let far more through
    else:
        entries = list(allow)

    pairs = [(entry, _EVERYTHING) if isinstance(entry, str) else entry for entry in entries]
    for pair in pairs:
        if not _is_two_names(pair) or "" in pair:
            raise BadTypeError(
                f"each entry of {option} must be a path, a pattern or '#tag', or a pair of them; "
                f"got {describe(pair)}"
            )
    return pairs


def _is_two_names(entry: object) -> bool:
    if not isinstance(entry, tuple | list):
        return False
    return len(entry) == 2 and all(isinstance(name, str) for name in entry)


def _named(hierarchy: Hierarchy, name: str, option: str) -> Bools:
    """(rows,): those that a name matches."""
    if name == _EVERYTHING:
        return np.ones(len(hierarchy), bool)
    rows = selection.matching(hierarchy, name)
    if not rows.any() and name.endswith(_ADJACENT):
        warn(f"{option} has no effect: {name!r} cannot be one of a pair; list rules in [brackets]")
    elif not rows.any():
        warn(f"{option} has no effect: {selection.no_match(hierarchy, name)}")
    return rows
