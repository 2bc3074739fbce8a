"""The graph of definitions: its order, its freedom from cycles, and copies of it at any depth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from scenegraph.assembly import mates
from scenegraph.assembly.node import Node
from scenegraph.errors import BadValueError
from scenegraph.parts.definition import Part
from scenegraph.solids import shape
from scenegraph.solids.solid import placed, shape_of

if TYPE_CHECKING:
    import networkx

    from scenegraph.assembly.assembly import Assembly


def contents_first(roots: Iterable[Part | Assembly]) -> Iterator[Part | Assembly]:
    """Every definition in `roots` or under them, once, each after all that it contains."""
    seen: set[Part | Assembly] = set()
    stack: list[tuple[Assembly | None, Iterator[Part | Assembly]]] = [(None, iter(roots))]
    while stack:
        for definition in stack[-1][1]:
            if definition not in seen:
                seen.add(definition)
                if not isinstance(definition, Part):
                    stack.append((definition, (node._definition for node in definition._nodes)))
                    break
                yield definition
        else:
            if (finished := stack.pop()[0]) is not None:
                yield finished


def rank_above(parent: Assembly, child: Assembly) -> None:
    """Make ready to place `child` in `parent`, or refuse because that makes a cycle.

    Every assembly ranks above those that it contains, so a child that already ranks lower needs
    no search. Building top-down or bottom-up never searches more than one new assembly.
    """
    if child._rank >= parent._rank:
        if not parent._placed and child is not parent:
            parent._rank = child._rank + 1
        else:
            below = [d for d in contents_first([child]) if not isinstance(d, Part)]
            if parent in below:
                inside = "itself" if child is parent else f"{parent.name!r}, which it contains"
                raise BadValueError(f"placing {child.name!r} in {inside} would make a cycle")
            # Dropping further than needed, by the cost of this search, pays for the next one.
            drop = child._rank - parent._rank + sum(1 + len(d._nodes) for d in below)
            for assembly in below:
                assembly._rank -= drop
    child._placed = True


def graph(root: Assembly) -> networkx.MultiDiGraph:
    """The definitions as vertices, with an edge for each node."""
    import networkx

    result = networkx.MultiDiGraph()
    for definition in reversed(list(contents_first([root]))):
        result.add_node(definition, name=definition.name)
        for node in () if isinstance(definition, Part) else definition._nodes:
            result.add_edge(definition, node._definition, node._name, node=node)
    return result


def paths_to(root: Assembly, definition: Part | Assembly) -> list[str]:
    """The path of every occurrence of a definition, visiting only branches that hold one."""
    import networkx

    dag = graph(root)
    holding = {definition, *networkx.ancestors(dag, definition)} if definition in dag else set()
    found = []
    stack: list[tuple[str, Any]] = [("", root)]
    while stack:
        path, here = stack.pop()
        if here is definition:
            found.append(path[1:])
        else:
            inside = (node for node in reversed(here._nodes) if node._definition in holding)
            stack.extend((f"{path}/{node._name}", node._definition) for node in inside)
    return found


def copy_contents(source: Assembly, target: Assembly, twin: dict[Any, Any]) -> None:
    """Fill an empty assembly like `source`, using the `twin` of each definition that has one."""
    _fill(target, _contents(source, lambda d: twin.get(d, d)), lambda d: d)


def pack(roots: list[Part | Assembly]) -> tuple[Any, ...]:
    """Definitions as flat tables, which pickle at any depth and keep what is shared."""
    index = {definition: i for i, definition in enumerate(contents_first(roots))}
    parts = [d for d in index if isinstance(d, Part)]
    table = [
        (d._record._replace(solid=None), d.solid._displacement)
        if isinstance(d, Part)
        else (d._record, _contents(d, index.__getitem__))
        for d in index
    ]
    return shape.pack([shape_of(part.solid) for part in parts]), table, [index[r] for r in roots]


def unpack(shapes: Any, table: list[Any], roots: list[int]) -> list[Part | Assembly]:
    """The inverse of `pack`."""
    from scenegraph.assembly.assembly import Assembly

    remaining = iter(shape.unpack(*shapes))
    made: list[Part | Assembly] = []
    for record, contents in table:
        if isinstance(contents, tuple):
            made.append(assembly := Assembly._from_record(record))
            _fill(assembly, contents, made.__getitem__)
        else:
            made.append(Part._from_record(record._replace(solid=placed(next(remaining), contents))))
    return [made[i] for i in roots]


def _contents(assembly: Assembly, key: Any) -> tuple[Any, ...]:
    """An assembly's nodes, loops and couplings, with paths in place of chains."""

    def by_path(mate: mates.Mate | None) -> Any:
        ends = mate and [(mates.path_of(end.chain), end.frame) for end in mate[:2]]
        return mate and (ends, mate.offset, mate.flip)

    return (
        [
            (n._name, key(n._definition), n._displacement, n._record, n._joint, by_path(n._mate))
            for n in assembly._nodes
        ],
        [(name, by_path(mate), joint) for name, mate, joint in assembly._loops.values()],
        [
            (mates.path_of(c.follower), mates.path_of(c.leader), c.ratio, c.offset)
            for c in assembly._couplings.values()
        ],
    )


def _fill(assembly: Assembly, contents: tuple[Any, ...], lookup: Any) -> None:
    def by_chain(mate: Any, own_start: Any) -> mates.Mate:
        ends, offset, flip = mate
        own, target = (
            mates.Anchor(start._chain(path) if path else (), frame)
            for start, (path, frame) in zip((own_start, assembly), ends, strict=True)
        )
        return mates.Mate(own, target, offset, flip)

    nodes, loops, couplings = contents
    for name, key, displacement, style, joint, mate in nodes:
        node = assembly._insert(Node(lookup(key), displacement, style, joint), name)
        if mate:
            mates.attach(node, by_chain(mate, node._definition))
    for name, mate, joint in loops:
        mates.add_loop(assembly, mates.Loop(name, by_chain(mate, assembly), joint))
    for follower, leader, ratio, offset in couplings:
        chains = assembly._chain(follower), assembly._chain(leader)
        mates.add_coupling(assembly, mates.Coupling(*chains, ratio, offset))
