"""The order in which an assembly's members are put together, and where to pause for a picture.

A member with no mate in the assembly heads a *run*: itself, and what is mated to it, and so on.

1. Runs go in the order of their travel in the exploded view: the largest first, as it stays, and a
   cover after what it covers.
2. Within a run, members keep the model's own order, but none comes before what it is mated to.
3. A fastener comes right after the last of the parts that it holds.
"""

from __future__ import annotations

import bisect
import itertools
import math
from typing import NamedTuple

import numpy as np

from scenegraph.visual.explosion.moves import moves_of_units
from scenegraph.visual.sheet.product import Product

#: A step adds no more kinds of member than this, unless that would take too many steps.
_KINDS_IN_A_STEP = 5


class _Place(NamedTuple):
    """A member's place in the order, which is that of these fields."""

    travel: float  # mm: of the head of its run
    head: int
    latest: int  # the greatest row among itself and all that it is mated to
    depth: int  # how many mates lead from it to its head
    is_fastener: bool = False


def batches(product: Product, assembly: int, most: int) -> list[list[int]]:
    """An assembly's members in the order of building, in up to `most` steps."""
    if assembly and product.is_fastener(assembly):  # nothing in it can be put together beforehand
        return [product.items_in(assembly)]
    places = _places(product, assembly)
    members = sorted(places, key=places.__getitem__)
    kind = {member: product.kind.item(product.unwrapped(member)) for member in members}
    runs = [list(run) for _, run in itertools.groupby(members, lambda each: places[each].head)]
    most_kinds = _KINDS_IN_A_STEP
    while len(steps := _packed(runs, kind, most_kinds)) > most:
        most_kinds *= 2
    return steps


def _places(product: Product, assembly: int) -> dict[int, _Place]:
    """The place of each member, by its row."""
    members = product.members(assembly)
    extract = product.extract(assembly, members)
    moves = moves_of_units(extract.scene, extract.unit).in_world[
        np.searchsorted(extract.source, members)
    ]
    travel = dict(zip(members, np.linalg.norm(moves, axis=1).round(3).tolist(), strict=True))

    def member_at(row: int) -> int | None:
        member = members[max(bisect.bisect_right(members, row) - 1, 0)]
        return member if row in product.rows_under(member) else None

    scene = product.scene
    mates_below = scene.mechanism.tree.depth[scene.model_rows]
    places: dict[int, _Place] = {}
    for member in sorted(members, key=mates_below.item):
        target = member_at(scene.carrier.item(member))
        if target in places:
            on = places[target]
            places[member] = on._replace(latest=max(on.latest, member), depth=on.depth + 1)
        else:
            places[member] = _Place(travel[member], member, member, depth=0)

    for member in filter(product.is_fastener, members):
        held = [member_at(row) for each in product.fasteners_at(member) for row in each.held]
        before = [places[other] for other in held if other is not None]
        if before:
            places[member] = max(before)._replace(is_fastener=True)
    return places


def _packed(runs: list[list[int]], kind: dict[int, int], most_kinds: int) -> list[list[int]]:
    """Steps of up to `most_kinds` kinds. A run is divided only if it has more than that itself."""
    steps: list[list[int]] = []
    in_last_step: set[int] = set()
    for run in runs:
        kinds = {kind[member] for member in run}
        is_divided = len(kinds) > most_kinds
        pieces = [[member] for member in run] if is_divided else [run]
        even_share = math.ceil(len(kinds) / math.ceil(len(kinds) / most_kinds))
        for piece in pieces:
            added = {kind[member] for member in piece}
            if not steps or len(in_last_step | added) > (even_share if is_divided else most_kinds):
                steps.append([])
                in_last_step = set()
            steps[-1] += piece
            in_last_step |= added
    return steps
