"""`Links`: the rigid bodies of a sweep, and the chain of freedoms between any two."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.kinematics.enclosure.freedoms import Freedoms
from scenegraph.support.grouping import components
from scenegraph.support.types import Floats, Ints

#: The bounds on a freedom that a loop solves are looser, so a chain rather avoids those.
_SOLVED_WEIGHT = 1.25


class Chains(NamedTuple):
    """For each of N pairs of links, the freedoms from the first to the second: (N, longest)."""

    freedoms: Ints
    #: 1 where a freedom is passed from its fixed side, −1 from its moving side, and 0 for padding.
    signs: Floats

    def take(self, rows: Ints) -> Chains:
        """Some of them, with no more padding than those need."""
        signs = self.signs[rows]
        longest = int(np.count_nonzero(signs, axis=1).max(initial=0))
        return Chains(self.freedoms[rows, :longest], signs[:, :longest])


class Links:
    """A link is known by its first row. The joints that close loops join links as any others do.

    So the chain from a connecting rod to its piston is the one pin between them.
    """

    def __init__(self, freedoms: Freedoms) -> None:
        import networkx  # it takes a tenth of a second to load

        mechanism = freedoms.mechanism
        tree = mechanism.tree
        # An edge for each row, from its carrier to what its joint moves; then one for each loop.
        fixed_side = np.append(tree.carrier, [loop.target.row for loop in mechanism.loops])
        moving_side = np.append(np.arange(len(tree)), [loop.own.row for loop in mechanism.loops])
        fixed_side, moving_side = fixed_side.astype(np.intp), moving_side.astype(np.intp)
        moving_side[list(tree.inner_row)] = list(tree.inner_row.values())

        on_edge = {row: list(own) for row, own in freedoms.of_track.items()}
        edge_of = dict(enumerate(mechanism.joints.rows.tolist()))
        for number, loop in enumerate(mechanism.loops, len(tree)):
            if loop.joint is not None:
                edge_of[loop.joint] = number
        for joint, edge in edge_of.items():
            if own := freedoms.of_joint(joint):
                on_edge[edge] = on_edge.get(edge, []) + own

        is_rigid = ~np.isin(np.arange(len(fixed_side)), list(on_edge))
        #: (rows,): the link that each row of the whole model is in.
        self.link: Ints = components(len(tree), fixed_side[is_rigid], moving_side[is_rigid])

        self._graph = networkx.DiGraph()
        self._graph.add_nodes_from(np.unique(self.link).tolist())
        weights = np.where(
            np.isin(freedoms.source, np.flatnonzero(freedoms.is_solved)), _SOLVED_WEIGHT, 1
        )
        for edge in sorted(on_edge, key=lambda edge: -weights[on_edge[edge]].sum()):
            # Of two edges between the same links, the lighter comes later, and stays.
            start, end = self.link.item(fixed_side[edge]), self.link.item(moving_side[edge])
            own, weight = on_edge[edge], weights[on_edge[edge]].sum()
            self._graph.add_edge(start, end, weight=weight, steps=[(each, 1) for each in own])
            self._graph.add_edge(
                end, start, weight=weight, steps=[(each, -1) for each in own[::-1]]
            )

    def chains(self, starts: Ints, ends: Ints) -> Chains:
        """The shortest chain from each of some links (N,) to each of some others."""
        ends_of_chains, chain_of = np.unique([starts, ends], axis=1, return_inverse=True)
        chains = [self._chain(start, end) for start, end in ends_of_chains.T.tolist()]
        table = np.zeros((len(chains), max(map(len, chains), default=0), 2), np.intp)
        for row, chain in zip(table, chains, strict=True):
            row[: len(chain)] = np.reshape(chain, (-1, 2))
        table = table[chain_of.ravel()]
        return Chains(table[:, :, 0], table[:, :, 1].astype(float))

    def _chain(self, start: int, end: int) -> Sequence[tuple[int, int]]:
        import networkx

        _, path = networkx.bidirectional_dijkstra(self._graph, start, end)
        edges = networkx.utils.pairwise(path)
        return [step for edge in edges for step in self._graph.edges[edge]["steps"]]
