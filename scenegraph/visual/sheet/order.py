"""The order in which an assembly's members are put together, and where to pause for a picture.

A member with no mate in the assembly heads a *run*: itself, and what is mated to it, and so on.

1. Runs go in the order of their travel in the exploded view: the largest first, as it stays, and a
   cover after what it covers.
2. Within a run, members keep the model's own order, but none comes before what it is mated to.
3. A layer is brought forward if one that goes on its pivot after it would come before it.
   So is a run that lies in a housing, under a cover.
4. A fastener comes right after the last of the parts that it holds.
"""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Floats, Ints
from scenegraph.visual.explosion.layers import Layers
from scenegraph.visual.explosion.moves import moves_of_units
from scenegraph.visual.explosion.precedence import in_order
from scenegraph.visual.sheet.product import Product

#: A step adds no more kinds of member than this, unless that would take too many steps.
_KINDS_IN_A_STEP = 5


class _Place(NamedTuple):
    """A member's place by rules 1 and 2, which is in the order of these fields."""

    travel: float  # mm: of the head of its run
    head: int
    latest: int  # the greatest row among itself and all that it is mated to
    depth: int  # how many mates lead from it to its head
    target: int | None = None  # the member that it is mated to


def batches(product: Product, assembly: int, most: int) -> list[list[int]]:
    """An assembly's members in the order of building, in up to `most` steps."""
    if assembly and product.is_fastener(assembly):  # nothing in it can be put together beforehand
        return [product.items_in(assembly)]
    heads = _heads_in_order(product, assembly)
    members = list(heads)
    kind = {member: product.kind.item(product.unwrapped(member)) for member in members}
    runs = [_sets(product, run) for _, run in itertools.groupby(members, heads.__getitem__)]
    most_kinds = _KINDS_IN_A_STEP
    while len(steps := _packed(runs, kind, most_kinds)) > most:
        most_kinds *= 2
    return steps


def _heads_in_order(product: Product, assembly: int) -> dict[int, int]:
    """The row of each member, in the order of building, with that of the head of its run."""
    members = product.members(assembly)
    scene, source, unit = product.extract(assembly, members)
    moves = moves_of_units(scene, unit)
    places = _places(product, members, moves.in_world[np.searchsorted(source, members)])
    order = sorted(places, key=lambda member: places[member][:4])

    position = {member: index for index, member in enumerate(order)}
    earlier = defaultdict(list)
    for layers in moves.layers:
        for first, second in _threading(layers, source[unit], position):
            earlier[second].append(first)
    for row, covers in moves.covers.items():
        contents = [member for member in order if places[member].head == source[row]]
        for cover in source[unit[covers]].tolist():
            earlier[cover] += contents
    # A layer that is brought forward brings along what it is mated to, unless that is one too.
    layered = {source.item(row) for layers in moves.layers for row in layers.heights}
    for member, place in places.items():
        if place.target is not None and not {member, place.target} <= layered:
            earlier[member].append(place.target)
    order = in_order(order, earlier)

    follows = _last_held(product, members, order)
    position = {member: index for index, member in enumerate(order)}
    anchor = {member: member for member in order} | follows
    order.sort(key=lambda each: (position[anchor[each]], each in follows, product.fastener(each)))
    return {member: places[anchor[member]].head for member in order}


def _member_at(product: Product, members: list[int], row: int) -> int | None:
    """Which of some members, by rising row, a row is at or under."""
    member = members[max(bisect.bisect_right(members, row) - 1, 0)]
    return member if row in product.rows_under(member) else None


def _places(product: Product, members: list[int], moves: Floats) -> dict[int, _Place]:
    """The place of each member, by its row, given its move (members, 3) in the exploded view."""
    travel = dict(zip(members, np.linalg.norm(moves, axis=1).round(3).tolist(), strict=True))
    scene = product.scene
    mates_below = scene.mechanism.tree.depth[scene.model_rows]
    places: dict[int, _Place] = {}
    for member in sorted(members, key=mates_below.item):
        target = _member_at(product, members, scene.carrier.item(member))
        if target is not None and target in places:
            on = places[target]
            latest = max(on.latest, member)
            places[member] = _Place(on.travel, on.head, latest, on.depth + 1, target)
        else:
            places[member] = _Place(travel[member], member, member, depth=0)
    return places


def _threading(
    layers: Layers, member_of: Ints, position: dict[int, int]
) -> Iterator[tuple[int, int]]:
    """Pairs of members that are neighbours on a pivot, in the order in which they go on it.

    That is outward from the earliest layer, or from the bottom up if a pivot passes that one by.
    `member_of` (rows,) is by the rows of `layers`, and `position` is each member's place so far.
    """
    members = member_of[list(layers.heights)].tolist()  # from the bottom up
    if not position.keys() >= set(members):
        return
    level = {row: index for index, row in enumerate(layers.heights)}
    on_pivot: dict[int, set[int]] = defaultdict(set)
    for link in layers.links:
        on_pivot[link.pivot] |= {level[link.lower], level[link.upper]}
    # Of two on a pivot, either can come first.
    stacks = {pivot: levels for pivot, levels in on_pivot.items() if len(levels) > 2}
    start = members.index(min(members, key=position.__getitem__))
    if any(min(levels) < start < max(levels) and start not in levels for levels in stacks.values()):
        start = 0
    for link in layers.links:
        if link.pivot in stacks:
            lower, upper = level[link.lower], level[link.upper]
            first, second = (upper, lower) if upper <= start else (lower, upper)
            yield members[first], members[second]


def _last_held(product: Product, members: list[int], order: list[int]) -> dict[int, int]:
    """For each member that is a fastener, the last in `order` of the members that it holds."""
    position = {member: index for index, member in enumerate(order)}
    last = {}
    for member in filter(product.is_fastener, members):
        rows = (row for fastener in product.fasteners_at(member) for row in fastener.held)
        held = {_member_at(product, members, row) for row in rows}
        if others := [other for other in held if other is not None and other != member]:
            last[member] = max(others, key=position.__getitem__)
    return last


def _sets(product: Product, run: Iterable[int]) -> list[list[int]]:
    """A run's members one by one, but a bolt together with its nut and washers."""
    sets: list[list[int]] = []
    for fastener, group in itertools.groupby(run, product.fastener):
        members = list(group)
        sets += [members] if fastener >= 0 else [[member] for member in members]
    return sets


def _packed(runs: list[list[list[int]]], kind: dict[int, int], most_kinds: int) -> list[list[int]]:
    """Steps of up to `most_kinds` kinds. A run is divided only if it has more than that itself."""
    steps: list[list[int]] = []
    in_last_step: set[int] = set()
    for run in runs:
        whole = [member for each in run for member in each]
        kinds = {kind[member] for member in whole}
        is_divided = len(kinds) > most_kinds
        pieces = run if is_divided else [whole]
        even_share = math.ceil(len(kinds) / math.ceil(len(kinds) / most_kinds))
        for piece in pieces:
            added = {kind[member] for member in piece}
            room = max(even_share if is_divided else most_kinds, len(added))
            if not steps or (len(in_last_step | added) > room and not added <= in_last_step):
                steps.append([])
                in_last_step = set()
            steps[-1] += piece
            in_last_step |= added
    return steps
