"""What an assembly and its nodes hold. The other modules of this package work on these classes.

`Assembly` and `Node` add the public methods. Their fields are private to this package.
"""

import weakref
from collections.abc import Iterable
from typing import Any, NamedTuple

from scenegraph.algebra.displacement import IDENTITY, Displacement, rotate
from scenegraph.algebra.vector import X
from scenegraph.kinematics.joint import Joint
from scenegraph.parts.attributes import Record, Style
from scenegraph.parts.definition import Definition, mark_edited, record_of

#: The nodes along a path, outermost first.
type Chain = tuple[BaseNode, ...]

#: The half turn that opposes two Z axes.
FLIP = rotate(X, 180)


class BaseNode:
    """One placement of a definition: an edge of the graph of definitions."""

    __slots__ = (
        "__weakref__",
        "_at",
        "_definition",
        "_dependents",
        "_joint",
        "_mate",
        "_name",
        "_owner",
        "_style",
    )

    def __init__(
        self, definition: Definition, displacement: Displacement, style: Style, joint: Joint | None
    ) -> None:
        self._definition = definition
        self._at = displacement  # in its assembly; unused while it has a mate
        self._style = style
        self._joint = joint
        self._name = ""
        self._owner: BaseAssembly | None = None
        self._mate: BoundMate | None = None
        #: The mated nodes, and the assemblies with loops or couplings, that refer to this node.
        self._dependents: weakref.WeakSet[BaseNode | BaseAssembly] | None = None


class BaseAssembly(Definition):
    """A definition that holds nodes, loops and couplings."""

    __slots__ = (
        "_by_name",
        "_couplings",
        "_flattening",
        "_is_placed",
        "_jointed",
        "_last_numbers",
        "_loops",
        "_moves",
        "_nodes",
        "_rank",
    )

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._nodes: dict[BaseNode, None] = {}  # an ordered set, which a rename leaves in order
        self._by_name: dict[str, BaseNode] = {}
        self._jointed: dict[str, BaseNode] = {}  # by the name of the node's joint
        self._loops: dict[str, BoundLoop] = {}  # by name
        self._couplings: dict[Chain, BoundCoupling] = {}  # by follower
        #: For `nodes`: the last number given to each stem of a default name.
        self._last_numbers: dict[str, int] = {}
        #: For `nesting`: it ranks above all that it contains; and whether anything has placed it.
        self._rank = 0
        self._is_placed = False
        #: For `flattening`: when each node last moved, oldest first; and the last `Flattening`
        #: that had this assembly as its root.
        self._moves: dict[BaseNode, int] = {}
        self._flattening: Any = None

    # Copying and unpickling make the public classes through these two.

    @staticmethod
    def _new_node(
        definition: Definition, displacement: Displacement, style: Style, joint: Joint | None
    ) -> BaseNode:
        raise NotImplementedError

    @staticmethod
    def _new_assembly(record: Record) -> BaseAssembly:
        raise NotImplementedError


class Anchor(NamedTuple):
    """A frame on the last node of `chain`, or with no chain on the definition it starts from.

    `frame` is a name, or a displacement: the origin, a feature's, or where a removed node's stood.
    """

    chain: Chain
    frame: str | Displacement

    def frame_pose(self, start: Definition | None) -> Displacement:
        """The frame's pose on what holds it."""
        if not isinstance(self.frame, str):
            return self.frame
        holder = self.chain[-1]._definition if self.chain else start
        assert holder is not None
        return record_of(holder).frames[self.frame]

    def __str__(self) -> str:
        path = path_of(self.chain)
        return f"{path}:{self.frame}" if isinstance(self.frame, str) else path


class BoundMate(NamedTuple):
    """own = target × offset × joint × flip. It is bound to nodes, so a rename never touches it.

    The target starts from the assembly that holds the mate. A node's `own` starts from its
    definition, and a loop's from the assembly.
    """

    own: Anchor
    target: Anchor
    offset: Displacement
    flip: bool

    def before_joint(self, owner: Definition | None) -> Displacement:
        """From what holds the target frame to the joint's fixed side."""
        frame = self.target.frame_pose(owner)
        return self.offset if frame is IDENTITY else frame * self.offset

    def after_joint(self, own_start: Definition) -> Displacement:
        """From the joint's moving side to what holds the own frame."""
        frame = self.own.frame_pose(own_start)
        back = IDENTITY if frame is IDENTITY else frame.inverse()
        return FLIP * back if self.flip else back

    def refers_to(self, node: BaseNode) -> bool:
        """Whether the path of either frame passes through a node."""
        return node in self.own.chain or node in self.target.chain


class BoundLoop(NamedTuple):
    """A further mate, between two nodes that are already placed."""

    name: str
    mate: BoundMate
    joint: Joint | None


class BoundCoupling(NamedTuple):
    """follower = ratio × leader + offset, between the joints of two chains' last nodes."""

    follower: Chain
    leader: Chain
    ratio: float
    offset: float


def path_of(chain: Iterable[BaseNode]) -> str:
    """A chain's path."""
    return "/".join(node._name for node in chain)


def joint_name_of(node: BaseNode) -> str:
    """The name of a node's joint: its own, or else the node's."""
    return (node._joint.name if node._joint else None) or node._name


def joint_path_of(chain: Chain) -> str:
    """The path of the joint of a chain's last node."""
    return "/".join([*(node._name for node in chain[:-1]), joint_name_of(chain[-1])])


def mark_owner_edited(node: BaseNode) -> None:
    """Note an edit of a node, which is an edit of the assembly that holds it."""
    if node._owner is not None:
        mark_edited(node._owner)
