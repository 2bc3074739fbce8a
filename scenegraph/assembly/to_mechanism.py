"""From an expanded assembly's mates, joints, loops and couplings to a `Mechanism` over its rows."""

import numpy as np

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.algebra.displacements import stacked
from scenegraph.assembly.expansion import Expansion
from scenegraph.assembly.nodes import owner_of
from scenegraph.assembly.structure import BaseAssembly, BoundLoop, joint_name_of
from scenegraph.kinematics.couplings import CouplingEntry
from scenegraph.kinematics.joint_table import JointEntry, JointTable
from scenegraph.kinematics.loop_entry import LoopEnd, LoopEntry
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.kinematics.tree import InnerMate, KinematicTree
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Ints


def mechanism_of(expansion: Expansion) -> Mechanism:
    """The mechanism of an assembly, as it is now."""
    return _Builder(expansion).build()


class _Builder:
    """Starts with every row fixed to its parent, and enters each constraint in each instance."""

    def __init__(self, expansion: Expansion) -> None:
        self._expansion = expansion
        self._hierarchy = expansion.hierarchy
        self._is_constrained = np.array(
            [node._mate is not None or node._joint is not None for node in expansion.nodes]
        )
        parent = self._hierarchy.parent
        self._carrier = parent.copy() if self._is_constrained.any() else parent
        self._origins = [node._at for node in expansion.nodes]
        self._targets: dict[int, str] = {}
        self._inner_mates: list[tuple[int, InnerMate]] = []  # each with its assembly's rank
        self._joint_entries: list[JointEntry] = []
        self._loop_entries: list[LoopEntry] = []
        self._coupling_entries: list[CouplingEntry] = []

    def build(self) -> Mechanism:
        for rows in _instances(self._hierarchy.node, self._is_constrained):
            self._add_node(rows)
        self._joint_entries.sort(key=lambda entry: entry.row or 0)
        self._add_loops_and_couplings()
        innermost_first = sorted(self._inner_mates, key=lambda ranked: ranked[0])
        tree = KinematicTree(
            carrier=self._carrier,
            node=self._hierarchy.node,
            is_constrained=self._is_constrained,
            targets=self._targets,
            inner_mates=[mate for _, mate in innermost_first],
        )
        joints = JointTable(self._hierarchy, self._joint_entries, self._coupling_entries)
        return Mechanism(tree, stacked(self._origins), joints, self._loop_entries)

    def _add_node(self, rows: Ints) -> None:
        """Enter the mate and the joint of the node whose occurrences are `rows`."""
        number = self._hierarchy.node.item(rows[0])
        node = self._expansion.nodes[number]
        after = IDENTITY
        if mate := node._mate:
            self._targets[number] = str(mate.target)
            self._carrier[rows] += self._expansion.offset(mate.target.chain)
            self._origins[number] = mate.before_joint(node._owner)
            after = mate.after_joint(node._definition)
            if mate.own.chain:
                inner_mate = InnerMate(rows, self._expansion.offset(mate.own.chain))
                self._inner_mates.append((owner_of(node)._rank, inner_mate))
        if node._joint is None:
            self._origins[number] *= after
            return
        name = joint_name_of(node)
        for row in rows.tolist():
            owner = self._hierarchy.parent.item(row)
            self._joint_entries.append(JointEntry(owner, name, node._joint, row, after))

    def _add_loops_and_couplings(self) -> None:
        hierarchy, offset = self._hierarchy, self._expansion.offset
        holders = {each for each in self._expansion.assemblies if each._loops or each._couplings}
        if not holders:
            return
        joint_at = {entry.row: number for number, entry in enumerate(self._joint_entries)}
        is_holder = np.array([definition in holders for definition in hierarchy.definitions])
        for rows in _instances(hierarchy.definition, is_holder):
            owner = hierarchy.definitions[hierarchy.definition[rows[0]]]
            assert isinstance(owner, BaseAssembly)
            for loop in owner._loops.values():
                self._add_loop(owner, loop, rows)
            for coupling in owner._couplings.values():
                followers = (rows + offset(coupling.follower)).tolist()
                leaders = (rows + offset(coupling.leader)).tolist()
                self._coupling_entries += [
                    CouplingEntry(joint_at[one], joint_at[other], coupling.ratio, coupling.offset)
                    for one, other in zip(followers, leaders, strict=True)
                ]

    def _add_loop(self, owner: BaseAssembly, loop: BoundLoop, rows: Ints) -> None:
        """Enter a loop, and its joint, in each occurrence of its assembly."""
        mate, offset = loop.mate, self._expansion.offset
        for row in rows.tolist():
            joint = None
            if loop.joint is not None:
                joint = len(self._joint_entries)
                self._joint_entries.append(JointEntry(row, loop.name, loop.joint, None, IDENTITY))
            entry = LoopEntry(
                owner=row,
                name=loop.name,
                own=LoopEnd(row + offset(mate.own.chain), str(mate.own)),
                target=LoopEnd(row + offset(mate.target.chain), str(mate.target)),
                before=mate.before_joint(owner),
                after=mate.after_joint(owner),
                joint=joint,
            )
            self._loop_entries.append(entry)


def _instances(key_of_row: Ints, is_wanted: Bools) -> list[Ints]:
    """The rows of each wanted node or definition."""
    if not is_wanted.any():
        return []
    rows = np.flatnonzero(is_wanted[key_of_row])
    return grouped(key_of_row[rows], rows)
