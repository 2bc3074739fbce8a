"""Flattening an assembly, and reusing that work until an edit outdates it.

Edits only stamp what they change (see `parts.clock`). A reader compares those stamps with the time
of the last `Flattening`, builds a new one aside if need be, and publishes it in one assignment.
No reader changes a flattening or a stamp. So any number of threads can read at once, and a reader
that is interrupted leaves nothing half done.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import stacked
from scenegraph.assembly.expansion import Expansion, expand
from scenegraph.assembly.structure import BaseAssembly, BaseNode
from scenegraph.assembly.to_mechanism import mechanism_of
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.parts.clock import tick
from scenegraph.parts.definition import any_edited_since
from scenegraph.scene.scene_arrays import SceneArrays


@attrs.frozen(eq=False)
class Flattening:
    """An assembly as it was at a `time` on the edit clock, before any joint is given a value."""

    time: int
    expansion: Expansion
    mechanism: Mechanism


def flatten(root: BaseAssembly, joints: Mapping[str, Any] | None = None) -> SceneArrays:
    """An assembly as it is now, at a user's joint values."""
    flattening = current_flattening(root)
    return SceneArrays.posed(flattening.expansion.hierarchy, flattening.mechanism, joints)


def current_flattening(root: BaseAssembly) -> Flattening:
    """The flattening of an assembly as it is now. After moves alone, only origins are new."""
    now = tick()
    last: Flattening | None = root._flattening
    if last is None or any_edited_since(last.expansion.hierarchy.definitions, last.time):
        last = root._flattening = None  # free its memory first
        expansion = expand(root)
        current = Flattening(now, expansion, mechanism_of(expansion))
    elif moved := _moved_since(last.expansion.assemblies, last.time):
        origins = last.mechanism.origins.copy()
        numbers = [last.expansion.number_of[node] for node in moved]
        origins[:, numbers] = stacked(node._at for node in moved)
        current = Flattening(now, last.expansion, attrs.evolve(last.mechanism, origins=origins))
    else:
        return last
    root._flattening = current
    return current


def move(node: BaseNode, displacement: Displacement) -> None:
    """Set the displacement of a node that has no mate. This is the one edit that keeps the rows."""
    node._at = displacement
    if (owner := node._owner) is not None:
        owner._moves.pop(node, None)  # so that it goes to the end
        owner._moves[node] = owner._moved_at = tick()


def _moved_since(assemblies: list[BaseAssembly], time: int) -> list[BaseNode]:
    moved = []
    for assembly in assemblies:
        if assembly._moved_at > time:
            for node, moved_at in reversed(assembly._moves.items()):
                if moved_at < time:
                    break
                moved.append(node)
    return moved
