"""Changing a node's joint, mate or definition. An edit that is refused changes nothing."""

from scenegraph.assembly import constraints, nesting, nodes
from scenegraph.assembly.constraints import assemblies_depending_on, nodes_depending_on
from scenegraph.assembly.paths import find_chain, require_frame
from scenegraph.assembly.rest_pose import rest_pose
from scenegraph.assembly.structure import (
    Anchor,
    BaseNode,
    BoundCoupling,
    BoundMate,
    Chain,
    mark_owner_edited,
    path_of,
)
from scenegraph.errors import BadValueError, UnknownNameError
from scenegraph.kinematics.joint import Joint, as_joint, has_one_value
from scenegraph.parts.definition import Definition
from scenegraph.support.messages import listing, warn


def set_joint(node: BaseNode, joint: Joint | None) -> None:
    """Give a node another joint, or none, and drop the couplings that this one cannot hold."""
    nodes.swap_joint(node, as_joint(joint))
    if has_one_value(joint):
        return
    dropped = []
    for assembly in assemblies_depending_on(node):
        dropped += constraints.drop_couplings(assembly, lambda chain: chain[-1] is node)
    if dropped:
        warn(f"changing the joint of {node._name!r} dropped the coupling of {listing(dropped)}")


def unmate(node: BaseNode) -> None:
    """Drop a node's mate and its joint, and fix it where it is at rest."""
    if node._mate is None:
        return
    pose = rest_pose((node,))
    set_joint(node, None)
    node._mate = None
    node._at = pose
    mark_owner_edited(node)


def replace(node: BaseNode, definition: Definition) -> None:
    """Put another definition in a node. What reached into the old one finds its like in the new."""
    nesting.prepare_to_place(definition, nodes.owner_of(node))
    rebind = _Rebinder(node, definition)
    assemblies = assemblies_depending_on(node)
    try:
        mates = {
            holder: rebind.mate(holder._mate, own_start=(holder,))
            for holder in (node, *nodes_depending_on(node))
            if holder._mate is not None
        }
        loops = [
            (assembly, loop._replace(mate=rebind.mate(loop.mate)))
            for assembly in assemblies
            for loop in assembly._loops.values()
        ]
        couplings = [
            (assembly, rebind.coupling(coupling))
            for assembly in assemblies
            for coupling in assembly._couplings.values()
        ]
    except UnknownNameError as error:
        raise BadValueError(
            f"{definition.name!r} cannot replace {node._name!r}, as a mate or coupling needs "
            f"what it lacks: {error}"
        ) from None

    node._definition = definition
    mark_owner_edited(node)
    for holder, mate in mates.items():
        constraints.set_mate(holder, mate)
    for assembly, loop in loops:
        constraints.set_loop(assembly, loop)
    for assembly in assemblies:  # couplings are kept by their follower's chain, which may be new
        constraints.drop_couplings(assembly, lambda chain: True)
    for assembly, coupling in couplings:
        constraints.add_coupling(assembly, coupling)


class _Rebinder:
    """Gives constraints as they would be with another definition in a node. It changes nothing."""

    def __init__(self, node: BaseNode, definition: Definition) -> None:
        self._replaced = node
        self._replacement = definition

    def mate(self, mate: BoundMate, own_start: Chain = ()) -> BoundMate:
        """A mate whose own chain starts below `own_start`."""
        own = self._anchor(Anchor(own_start + mate.own.chain, mate.own.frame))
        own = own._replace(chain=own.chain[len(own_start) :])
        return mate._replace(own=own, target=self._anchor(mate.target))

    def coupling(self, coupling: BoundCoupling) -> BoundCoupling:
        follower, leader = self._chain(coupling.follower), self._chain(coupling.leader)
        for chain in follower, leader:
            if not has_one_value(chain[-1]._joint):
                path = path_of(chain)
                raise UnknownNameError(f"{path!r} would have no joint to couple", name=path)
        return coupling._replace(follower=follower, leader=leader)

    def _anchor(self, anchor: Anchor) -> Anchor:
        chain = self._chain(anchor.chain)
        if chain and isinstance(anchor.frame, str):
            is_replaced = chain[-1] is self._replaced
            require_frame(self._replacement if is_replaced else chain[-1]._definition, anchor.frame)
        return Anchor(chain, anchor.frame)

    def _chain(self, chain: Chain) -> Chain:
        if self._replaced not in chain[:-1]:
            return chain
        inside = chain.index(self._replaced) + 1
        return chain[:inside] + find_chain(self._replacement, path_of(chain[inside:]))
