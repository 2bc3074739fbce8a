"""The steps of building a product: each sub-assembly once, before the assembly that needs it."""

from collections import deque
from typing import NamedTuple

import numpy as np

from scenegraph.visual.sheet.order import batches
from scenegraph.visual.sheet.product import Product

#: Only this many assemblies get steps: those nearest the top.
MOST_ASSEMBLIES = 40
#: The most steps of all the assemblies, and of one.
MOST_STEPS, _MOST_STEPS_OF_ONE = 80, 12


class Need(NamedTuple):
    """Some equal things that a step takes: an item of the bill, or what an earlier step made."""

    #: The item's number, or the letter of the step; "" if the sheet has no step for it.
    label: str
    name: str
    rows: list[int]
    is_item: bool


class Step(NamedTuple):
    """Some members are added to one occurrence of an assembly."""

    letter: str
    name: str  # the assembly's
    assembly: int  # its row
    copies: int  # how many of it the product has
    #: Which of the assembly's steps this is, from 1, and how many it has.
    stage: tuple[int, int]
    built: list[int]  # the rows of the members that are in place already
    needs: list[Need]
    #: Whether it has fasteners that must stay loose, as they also hold parts that come later.
    stays_loose: bool


class Plan(NamedTuple):
    """The steps in order, and the names of the sub-assemblies that there was no room for."""

    steps: list[Step]
    left_out: list[str]


def plan_of(product: Product) -> Plan:
    """A product's steps. One that is a single item has none."""
    assemblies = _distinct_assemblies(product)
    chosen = dict(list(assemblies.items())[:MOST_ASSEMBLIES])
    left_out = [product.name(row) for kind, row in assemblies.items() if kind not in chosen]
    most = min(MOST_STEPS // max(len(chosen), 1), _MOST_STEPS_OF_ONE)
    batches_of = {kind: batches(product, row, most) for kind, row in chosen.items()}

    is_bought = product.scene.hierarchy.under(product.is_item)
    counts = np.bincount(product.kind[~is_bought])
    steps: list[Step] = []
    letter_of: dict[int, str] = {}  # by kind: the step that finishes it
    for kind in _in_building_order(product, batches_of):
        row = chosen[kind]
        built: list[int] = []
        for stage, batch in enumerate(batches_of[kind], 1):
            letter_of[kind] = _letter(len(steps))
            step = Step(
                letter=letter_of[kind],
                name=product.name(row),
                assembly=row,
                copies=counts.item(kind),
                stage=(stage, len(batches_of[kind])),
                built=built,
                needs=_needs(product, batch, letter_of),
                stays_loose=_stays_loose(product, row, batch),
            )
            steps.append(step)
            built = built + batch
    return Plan(steps, left_out)


def _distinct_assemblies(product: Product) -> dict[int, int]:
    """The row of one occurrence of each kind of assembly to be made, breadth first."""
    found: dict[int, int] = {}
    queue = deque([0] if product.members(0) else [])
    while queue:
        row = product.unwrapped(queue.popleft())
        if not product.is_item[row] and product.kind.item(row) not in found:
            found[product.kind.item(row)] = row
            if not product.is_fastener(row):
                queue.extend(product.members(row))
    return found


def _in_building_order(product: Product, batches_of: dict[int, list[list[int]]]) -> list[int]:
    """The kinds of `batches_of`, whose first is the top: depth first, each after what it needs."""
    order: dict[int, None] = {}
    stack = list(batches_of)[:1]
    while stack:
        members = (member for batch in batches_of[stack[-1]] for member in batch)
        kinds = (product.kind.item(product.unwrapped(member)) for member in members)
        unmade = next((kind for kind in kinds if kind in batches_of and kind not in order), None)
        if unmade is None:
            order[stack.pop()] = None
        else:
            stack.append(unmade)
    return list(order)


def _needs(product: Product, members: list[int], letter_of: dict[int, str]) -> list[Need]:
    """Some members, with equal ones together. Bolts are listed where the last of them comes."""
    needs: dict[int, Need] = {}
    for member in members:
        row = product.unwrapped(member)
        kind = product.kind.item(row)
        if kind not in needs:
            is_item = bool(product.is_item[row])
            label = str(product.line[row] + 1) if is_item else letter_of.get(kind, "")
            needs[kind] = Need(label, product.name(row), [], is_item)
        elif product.is_fastener(member):
            needs[kind] = needs.pop(kind)
        needs[kind].rows.append(member)
    return list(needs.values())


def _stays_loose(product: Product, assembly: int, members: list[int]) -> bool:
    """Whether some members have a fastener that also holds a part outside their assembly."""
    inside = product.rows_under(assembly)
    return any(
        row not in inside
        for member in members
        for fastener in product.fasteners_at(member)
        for row in fastener.held
    )


def _letter(index: int) -> str:
    """A, B and so on, then AA. I and O are skipped, as on a drawing: they would read as numbers."""
    letters = "ABCDEFGHJKLMNPQRSTUVWXYZ"
    first, last = divmod(index, len(letters))
    return (letters[first - 1] if first else "") + letters[last]
