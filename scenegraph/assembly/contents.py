"""An assembly's contents as flat entries, with paths in place of references to nodes.

Copying, pickling and the archive all go out through `contents_of`, and come back through the
`add_` functions. Unlike the public records, entries hold exactly what is stored.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from scenegraph.algebra.displacement import Displacement
from scenegraph.assembly import constraints, nodes
from scenegraph.assembly.paths import find_chain
from scenegraph.assembly.structure import (
    Anchor,
    BaseAssembly,
    BoundCoupling,
    BoundLoop,
    BoundMate,
    path_of,
)
from scenegraph.kinematics.joint import Joint
from scenegraph.parts.attributes import Style
from scenegraph.parts.definition import Definition


class AnchorEntry(NamedTuple):
    """An `Anchor`: a frame's name, or its pose, on what is at `path`."""

    path: str
    frame: str | Displacement


class MateEntry(NamedTuple):
    """A `BoundMate`."""

    own: AnchorEntry
    target: AnchorEntry
    offset: Displacement
    flip: bool


class NodeEntry(NamedTuple):
    """A node. `displacement` counts only if it has no mate."""

    name: str
    definition: Any  # a definition; in a pickle, its place in the table
    displacement: Displacement
    style: Style
    joint: Joint | None = None
    mate: MateEntry | None = None


class LoopEntry(NamedTuple):
    """A `BoundLoop`."""

    name: str
    mate: MateEntry
    joint: Joint | None


class CouplingEntry(NamedTuple):
    """A `BoundCoupling`. The paths are those of the nodes that the two joints move."""

    follower: str
    leader: str
    ratio: float
    offset: float


class Contents(NamedTuple):
    """All that an assembly holds, in order."""

    nodes: list[NodeEntry]
    loops: list[LoopEntry]
    couplings: list[CouplingEntry]


def contents_of(
    assembly: BaseAssembly, stand_in: Callable[[Definition], Any] = lambda definition: definition
) -> Contents:
    """An assembly's contents, with the `stand_in` of each definition that it places."""
    node_entries = [
        NodeEntry(
            node._name,
            stand_in(node._definition),
            node._at,
            node._style,
            node._joint,
            None if node._mate is None else _mate_entry(node._mate),
        )
        for node in assembly._nodes
    ]
    loops = [
        LoopEntry(loop.name, _mate_entry(loop.mate), loop.joint)
        for loop in assembly._loops.values()
    ]
    couplings = [
        CouplingEntry(path_of(each.follower), path_of(each.leader), each.ratio, each.offset)
        for each in assembly._couplings.values()
    ]
    return Contents(node_entries, loops, couplings)


def fill(assembly: BaseAssembly, contents: Contents) -> None:
    """Put contents into an empty assembly."""
    for node in contents.nodes:
        add_node(assembly, node)
    for node in contents.nodes:  # only now, as a target may come after what is mated to it
        if node.mate is not None:
            add_mate(assembly, node.name, node.mate)
    for loop in contents.loops:
        add_loop(assembly, loop)
    for coupling in contents.couplings:
        add_coupling(assembly, coupling)


def add_node(assembly: BaseAssembly, entry: NodeEntry) -> None:
    """Add a node, whose name must be free. Its mate is left for `add_mate`."""
    node = assembly._new_node(entry.definition, entry.displacement, entry.style, entry.joint)
    nodes.insert(assembly, node, entry.name)


def add_mate(assembly: BaseAssembly, name: str, entry: MateEntry) -> None:
    """Mate the node of a name. The frames must exist, and the node must not carry its target."""
    node = assembly._by_name[name]
    constraints.set_mate(node, _bound_mate(entry, node._definition, assembly))


def add_named_freely(
    assembly: BaseAssembly, definition: Definition, at: Displacement, style: Style, text: str
) -> None:
    """Add a fixed node named after any text. If the name must differ, the text is its label."""
    node = assembly._new_node(definition, at, style, None)
    nodes.insert(assembly, node, None, stem=text)
    if node._name != text and not style.label:
        node._style = style._replace(label=text)


def add_loop(assembly: BaseAssembly, entry: LoopEntry) -> None:
    """Add a loop, whose name must be free, and whose frames must exist."""
    nodes.require_free_name(assembly, entry.name)
    nodes.require_free_joint_name(assembly, entry.name)
    mate = _bound_mate(entry.mate, assembly, assembly)
    constraints.set_loop(assembly, BoundLoop(entry.name, mate, entry.joint))


def add_coupling(assembly: BaseAssembly, entry: CouplingEntry) -> None:
    """Add a coupling between two nodes, whose joints must have one value each."""
    follower, leader = find_chain(assembly, entry.follower), find_chain(assembly, entry.leader)
    constraints.add_coupling(assembly, BoundCoupling(follower, leader, entry.ratio, entry.offset))


def _mate_entry(mate: BoundMate) -> MateEntry:
    own = AnchorEntry(path_of(mate.own.chain), mate.own.frame)
    target = AnchorEntry(path_of(mate.target.chain), mate.target.frame)
    return MateEntry(own, target, mate.offset, mate.flip)


def _bound_mate(entry: MateEntry, own_start: Definition, owner: BaseAssembly) -> BoundMate:
    own = Anchor(find_chain(own_start, entry.own.path), entry.own.frame)
    target = Anchor(find_chain(owner, entry.target.path), entry.target.frame)
    return BoundMate(own, target, entry.offset, entry.flip)
