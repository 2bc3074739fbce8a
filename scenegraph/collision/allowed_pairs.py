"""`AllowedPairs`: the pairs of parts that a user's `allow` exempts from a check."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from scenegraph.errors import BadTypeError
from scenegraph.scene import selection
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import describe, warn
from scenegraph.support.types import Bools, Ints

Allow: TypeAlias = str | Iterable[str | Sequence[str]]

_EVERYTHING = "*"
_ADJACENT_RULE = ("@adjacent", _EVERYTHING)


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
        """The links that remain if every joint moves. A displaced one is jointed to nothing."""
        mechanism = scene.mechanism
        every_joint = list(range(len(mechanism.joints)))
        is_loose = mechanism.tree.displaced_with(displaced)
        link = mechanism.tree.rigid_bodies(mechanism.moved_by(every_joint) | is_loose)
        parent = np.where(is_loose[link], link, link[mechanism.tree.carrier[link]])
        return cls(link[scene.model_rows], parent[scene.model_rows])

    def are_adjacent(self, a: Ints, b: Ints) -> Bools:
        """(N,): whether the rows a[n] and b[n] are in one link, or one joint apart."""
        link_a, link_b = self.link[a], self.link[b]
        return (link_a == link_b) | (link_a == self.parent[b]) | (link_b == self.parent[a])


class AllowedPairs:
    """The rules of `allow`, resolved to a scene's rows. A name that matches nothing warns."""

    def __init__(self, scene: SceneArrays, allow: Allow, displaced: Sequence[int] = ()) -> None:
        """`displaced` holds the whole model's rows that a motion carries off by no joint."""
        hierarchy = scene.hierarchy
        self._takes_room = hierarchy.is_part | hierarchy.lacks_geometry  # (rows,)
        self._adjacent_links: _Links | None = None
        self._rules: list[_Rule] = []
        for one, other in _name_pairs(allow):
            if (one, other) == _ADJACENT_RULE:
                self._adjacent_links = _Links.of(scene, displaced)
            else:
                self._rules.append(_Rule(_named(hierarchy, one), _named(hierarchy, other)))

    def allows(self, a: Ints, b: Ints) -> Bools:
        """(N,): whether the rows a[n] and b[n] are exempt from each other."""
        is_allowed = np.zeros(len(a), bool)
        if self._adjacent_links is not None:
            is_allowed |= self._adjacent_links.are_adjacent(a, b)
        for one, other in self._rules:
            is_allowed |= (one[a] & other[b]) | (other[a] & one[b])
        return is_allowed

    def exempt_from_everything(self) -> Bools:
        """(rows,): whether a single rule exempts each from every part."""
        is_exempt = np.zeros(len(self._takes_room), bool)
        for one, other in self._rules:
            if other[self._takes_room].all():
                is_exempt |= one
            if one[self._takes_room].all():
                is_exempt |= other
        return is_exempt


def _name_pairs(allow: Any) -> list[Sequence[str]]:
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
                "each entry of allow must be a path, a pattern or '#tag', or a pair of them; "
                f"got {describe(pair)}"
            )
    return pairs


def _is_two_names(entry: object) -> bool:
    if not isinstance(entry, tuple | list):
        return False
    return len(entry) == 2 and all(isinstance(name, str) for name in entry)


def _named(hierarchy: Hierarchy, name: str) -> Bools:
    """(rows,): those that a name matches."""
    if name == _EVERYTHING:
        return np.ones(len(hierarchy), bool)
    rows = selection.matching(hierarchy, name)
    if not rows.any():
        warn(f"allow has no effect: {selection.no_match(hierarchy, name)}")
    return rows
