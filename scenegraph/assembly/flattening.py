"""Flattening an assembly, and reusing that work until an edit outdates it.

Edits only stamp what they change (see `parts.clock`). A reader compares those stamps with the time
of the last `Flattening`, builds a new one aside if need be, and publishes it in one assignment.
No reader changes a flattening or a stamp. So any number of threads can read at once, and a reader
that is interrupted leaves nothing half done.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import stacked
from scenegraph.assembly.expansion import Expansion, expand
from scenegraph.assembly.structure import BaseAssembly, BaseNode
from scenegraph.assembly.to_mechanism import mechanism_of
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.parts.clock import tick
from scenegraph.parts.definition import (
    Change,
    Definition,
    changed_since,
    last_change,
    mark_moved,
    was_edited_since,
)
from scenegraph.scene.scene_arrays import SceneArrays


@attrs.frozen(eq=False)
class Flattening:
    """An assembly as it was at a `time` on the edit clock, before any joint is given a value."""

    time: int
    seen: Change  # the last that had been logged by then
    expansion: Expansion
    mechanism: Mechanism


def flatten(root: BaseAssembly, joints: Mapping[str, Any] | None = None) -> SceneArrays:
    """An assembly as it is now, at a user's joint values."""
    flattening = current_flattening(root)
    return SceneArrays.posed(flattening.expansion.hierarchy, flattening.mechanism, joints)


def current_flattening(root: BaseAssembly) -> Flattening:
    """The flattening of an assembly as it is now."""
    now, seen = tick(), last_change()
    current = _updated(root._flattening, now, seen)
    if current is None:
        root._flattening = None  # free its memory first
        expansion = expand(root)
        current = Flattening(now, seen, expansion, mechanism_of(expansion))
    root._flattening = current
    return current


def move(node: BaseNode, displacement: Displacement) -> None:
    """Set the displacement of a node that has no mate. This is the one edit that keeps the rows."""
    node._at = displacement
    if (owner := node._owner) is not None:
        owner._moves.pop(node, None)  # so that it goes to the end
        owner._moves[node] = mark_moved(owner)


def _updated(last: Flattening | None, now: int, seen: Change) -> Flattening | None:
    """A flattening with the moves since its time; None if any other edit has outdated it."""
    if last is None:
        return None
    changed = changed_since(last.expansion.definitions_by_id, last.time, last.seen)
    if not changed:
        return last
    if any(was_edited_since(definition, last.time) for definition in changed):
        return None
    moved = [node for assembly in changed for node in _moved_since(assembly, last.time)]
    origins = last.mechanism.origins.copy()
    numbers = [last.expansion.number_of[node] for node in moved]
    origins[:, numbers] = stacked(node._at for node in moved)
    return Flattening(now, seen, last.expansion, last.mechanism.with_origins(origins))


def _moved_since(assembly: Definition, time: int) -> Iterator[BaseNode]:
    assert isinstance(assembly, BaseAssembly)
    for node, moved_at in reversed(assembly._moves.items()):
        if moved_at < time:
            break
        yield node
