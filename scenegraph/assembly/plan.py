"""`Plan`: an assembly's DAG expanded to rows, kept until an edit retires it."""

from __future__ import annotations

import weakref
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.algebra.displacements import stacked
from scenegraph.algebra.forest import Forest
from scenegraph.assembly.mates import Chain
from scenegraph.assembly.node import Node
from scenegraph.errors import BadValueError
from scenegraph.kinematics.joint_table import JointEntry, JointTable
from scenegraph.kinematics.mechanism import Closure, Mechanism, Reach
from scenegraph.parts.attributes import PLAIN
from scenegraph.parts.definition import Part
from scenegraph.scene.hierarchy import Layout
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Ints

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly

#: More rows than any machine has the memory for: refused before anything is allocated.
MOST_ROWS = 2**31


class Plan:
    """The layout and the mechanism of an assembly.

    Each definition holds a weak reference to the plans that it is in. Moving a node only adds it
    to their `moved`; any other edit marks them `stale`.
    """

    def __init__(self, root: Assembly) -> None:
        self.stale = False
        self.moved: set[Node] = set()
        self._nodes = [Node(root, IDENTITY, PLAIN, None)]
        self.layout = self._expand(root)
        self._mechanism = self._make_mechanism()
        me = weakref.ref(self)
        for definition in self.layout.definitions:
            watchers = definition._watchers
            watchers.append(me)
            if len(watchers) > 2 and len(watchers).bit_count() == 1:
                watchers[:] = [w for w in watchers if (plan := w()) and not plan.stale]

    def current(self) -> tuple[Layout, Mechanism]:
        """The layout, and the mechanism with every moved node brought up to date."""
        if self.moved:
            moved, self.moved = list(self.moved), set()
            before = self._mechanism.before.copy()
            before[:, [self._slot_of[n] for n in moved]] = stacked(n._displacement for n in moved)
            self._mechanism = attrs.evolve(self._mechanism, before=before)
        return self.layout, self._mechanism

    @cached_property
    def _slot_of(self) -> dict[Node, int]:
        return dict(zip(self._nodes, range(len(self._nodes)), strict=True))

    def _expand(self, root: Assembly) -> Layout:
        """Walk each definition once; the rows of a further instance are a copy of the first's."""
        nodes = self._nodes
        index: dict[Any, int] = {root: 0}
        sizes, first_rows = [1], [0]  # per definition
        slot_definition, slot_rows, slot_parents = [0], [0], [0]
        copies = []
        count = 1
        stack = [(iter(root._nodes), 0)]
        while stack:
            remaining, owner = stack[-1]
            parent = first_rows[owner]
            for node in remaining:
                definition = node._definition
                known = index.setdefault(definition, len(sizes))
                nodes.append(node)
                slot_definition.append(known)
                slot_rows.append(count)
                slot_parents.append(parent)
                if known == len(sizes):
                    sizes.append(1)
                    first_rows.append(count)
                    if not isinstance(definition, Part):
                        stack.append((iter(definition._nodes), known))
                        count += 1
                        break
                elif sizes[known] > 1:
                    copies.append((first_rows[known] + 1, count + 1, sizes[known] - 1))
                count += sizes[known]
            else:
                sizes[owner] = count - parent
                stack.pop()
        if count > MOST_ROWS:
            raise BadValueError(f"{root.name!r} has too many occurrences to flatten: {count:,}")

        slot = np.empty(count, np.intp)
        slot[slot_rows] = np.arange(len(nodes))
        for source, target, length in copies:
            slot[target : target + length] = slot[source : source + length]
        #: How many rows after its parent each slot stands, which is the same in every instance.
        self._rise = np.subtract(slot_rows, slot_parents)
        of_slot = np.array(slot_definition)
        return Layout(
            parent=np.arange(count) - self._rise[slot],
            size=np.array(sizes)[of_slot][slot],
            slot=slot,
            names=[node._name for node in nodes],
            styles=[node._record for node in nodes],
            slot_definition=of_slot,
            definitions=list(index),
            records=[definition._record for definition in index],
        )

    def _offset(self, chain: Chain) -> int:
        """How many rows after an assembly's own the end of a chain in it stands."""
        return sum(self._rise.item(self._slot_of[node]) for node in chain)

    def _make_mechanism(self) -> Mechanism:
        layout, nodes = self.layout, self._nodes
        before = [node._displacement for node in nodes]
        linked = np.array([n._mate is not None or n._joint is not None for n in nodes])
        carrier = layout.parent.copy() if linked.any() else layout.parent
        entries: list[JointEntry] = []
        reaches: list[tuple[int, Reach]] = []
        mated: dict[int, str] = {}
        for rows in self._instances(layout.slot, linked):
            slot = layout.slot.item(rows[0])
            node, after = nodes[slot], IDENTITY
            assert node._owner is not None
            if mate := node._mate:
                mated[slot] = str(mate.target)
                carrier[rows] += self._offset(mate.target.chain)
                before[slot] = mate.before_joint(node._owner)
                after = mate.after_joint(node._definition)
                if mate.own.chain:
                    reaches.append((node._owner._rank, Reach(rows, self._offset(mate.own.chain))))
            if node._joint is None:
                before[slot] *= after
            else:
                entries += [
                    JointEntry(layout.parent.item(row), node._joint_name, node._joint, row, after)
                    for row in rows.tolist()
                ]
        entries.sort(key=lambda entry: entry.row or 0)
        closures, couplings = self._ties(entries)
        return Mechanism(
            layout=layout,
            carrier=carrier,
            forest=Forest(carrier),
            before=stacked(before),
            linked=linked,
            mated=mated,
            reaches=[reach for _, reach in sorted(reaches, key=lambda item: item[0])],
            closures=closures,
            joints=JointTable(layout, entries, couplings),
        )

    def _ties(self, entries: list[JointEntry]) -> tuple[list[Closure], list[Any]]:
        """Every instance of each loop and coupling. The loops' own joints join `entries`."""
        layout = self.layout
        tied = np.array(
            [not isinstance(d, Part) and bool(d._loops or d._couplings) for d in layout.definitions]
        )
        joint_at = {entry.row: i for i, entry in enumerate(entries)}
        closures, couplings = [], []
        for rows in self._instances(layout.definition, tied) if tied.any() else ():
            owner: Any = layout.definitions[layout.definition[rows[0]]]
            for name, mate, joint in owner._loops.values():
                own, target = self._offset(mate.own.chain), self._offset(mate.target.chain)
                sides = mate.before_joint(owner), mate.after_joint(owner)
                for row in rows.tolist():
                    index = None
                    if joint is not None:
                        index = len(entries)
                        entries.append(JointEntry(row, name, joint, None, IDENTITY))
                    ends = (row + own, str(mate.own)), (row + target, str(mate.target))
                    closures.append(Closure(row, name, *ends[0], *ends[1], *sides, index))
            for follower, leader, ratio, offset in owner._couplings.values():
                a, b = self._offset(follower), self._offset(leader)
                couplings += [(joint_at[r + a], joint_at[r + b], ratio, offset) for r in rows]
        return closures, couplings

    @staticmethod
    def _instances(key: Ints, wanted: Any) -> list[Ints]:
        """The rows of each wanted slot or definition."""
        rows = np.flatnonzero(wanted[key]) if wanted.any() else key[:0]
        return grouped(key[rows], rows)
