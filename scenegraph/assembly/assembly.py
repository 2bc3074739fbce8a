"""`Assembly`: an editable structure of placed parts and other assemblies."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

from scenegraph.algebra.displacement import IDENTITY, Displacement, as_displacement
from scenegraph.algebra.vector import as_direction
from scenegraph.assembly import (
    anchors,
    attachment,
    constraints,
    copying,
    edits,
    flattening,
    mating,
    nesting,
    nodes,
    paths,
    records,
    removal,
)
from scenegraph.assembly.mating import End
from scenegraph.assembly.node import Node
from scenegraph.assembly.records import Coupling, Loop, Mate
from scenegraph.assembly.rest_pose import rest_pose
from scenegraph.assembly.structure import BaseAssembly, BoundCoupling, BoundLoop
from scenegraph.errors import BadTypeError, BadValueError, UnknownNameError
from scenegraph.kinematics.joint import Joint, as_joint
from scenegraph.parts.attributes import FieldValue, Record, Style, checked_record, checked_style
from scenegraph.parts.colors import ColorLike
from scenegraph.parts.definition import Definition
from scenegraph.parts.features import Feature, Hole
from scenegraph.parts.materials import Inertial, MaterialLike
from scenegraph.parts.part import Part
from scenegraph.scene.kinematic_chains import By, chains_of, is_by_carrier
from scenegraph.scene.outline import outline, outline_of_chains
from scenegraph.scene.scene import Poses, Scene
from scenegraph.support import arguments
from scenegraph.support.arguments import as_name
from scenegraph.support.messages import counted, describe, warn
from scenegraph.support.types import VectorLike

if TYPE_CHECKING:
    import networkx


class Assembly(BaseAssembly):
    """A structure of nodes, each placing a part or another assembly by reference.

    The arguments are those of `Part`; colour, material and tags pass down to the contents.
    `assembly["a/b"]` is the node at a path, and iterating gives its own nodes in order.
    An edit that is refused changes nothing.
    """

    __slots__ = ()

    def __init__(
        self,
        name: str,
        *,
        material: MaterialLike | None = None,
        color: ColorLike | None = None,
        tags: Iterable[str] = (),
        frames: Mapping[str, Displacement] | None = None,
        mass: float | Inertial | None = None,
        part_number: str | None = None,
        fields: Mapping[str, FieldValue] | None = None,
    ) -> None:
        record = checked_record(
            name,
            solid=None,
            material=material,
            color=color,
            tags=tags,
            frames=frames,
            mass=mass,
            part_number=part_number,
            fields=fields,
        )
        super().__init__(record)

    # Placing

    def add(
        self,
        definition: Part | Assembly,
        at: Displacement = IDENTITY,
        *,
        name: str | None = None,
        joint: Joint | None = None,
        color: ColorLike | None = None,
        material: MaterialLike | None = None,
        tags: Iterable[str] = (),
        visible: bool = True,
        label: str | None = None,
    ) -> Node:
        """Place a part or an assembly `at` a displacement, by reference.

        `name` defaults to the definition's, numbered if that is taken: `bolt`, `bolt_2`.
        A `joint` moves the node about or along its own axes, after `at`.
        """
        style = checked_style(color, material, tags, visible, label)
        node = Node(_as_definition(definition), as_displacement(at, "at"), style, joint)
        nodes.insert(self, node, name)
        return node

    def add_each(
        self,
        definition: Part | Assembly,
        at: Iterable[Displacement],
        *,
        name: str | None = None,
        color: ColorLike | None = None,
        material: MaterialLike | None = None,
        tags: Iterable[str] = (),
    ) -> list[Node]:
        """Place a definition at each displacement of a pattern, as `name`, `name_2` and so on."""
        if not isinstance(at, Iterable):
            raise BadTypeError(f"at must be a pattern or a list, got {describe(at)}")
        style = checked_style(color, material, tags, visible=True, label=None)
        definition = _as_definition(definition)
        stem = definition.name if name is None else as_name(name)
        added = [Node(definition, as_displacement(each, "each of at"), style, None) for each in at]
        for node in added:
            nodes.insert(self, node, None, stem)
        return added

    def mate(
        self,
        definition: Part | Assembly,
        frame: End = "",
        *,
        to: End,
        offset: Displacement = IDENTITY,
        flip: bool = False,
        name: str | None = None,
        joint: Joint | None = None,
        color: ColorLike | None = None,
        material: MaterialLike | None = None,
        tags: Iterable[str] = (),
        visible: bool = True,
        label: str | None = None,
    ) -> Node:
        """Place a definition with its `frame` on the frame `to`, and keep it there.

        `to` is `"path:frame"`, `"path"` for a node's origin, or `":frame"` for one of this
        assembly's own. `frame` is a name, `"path:frame"` inside an assembly, or `""` for the
        origin. From the target come `offset`, then `joint`, then with `flip` a half turn about X,
        which opposes the Z axes.

        Either end may be a hole, a shaft or a plane. If both are, their Z axes are opposed, and
        `flip` undoes that. Both may be two features: the second pair then fixes the turn.
        """
        style = checked_style(color, material, tags, visible, label)
        node = Node(_as_definition(definition), IDENTITY, style, joint)
        offset = as_displacement(offset, "offset")
        mate = mating.bound_mate(definition, frame, self, to, offset, bool(flip), bare="frame")
        nodes.insert(self, node, name)
        constraints.set_mate(node, mate)
        return node

    def close_loop(
        self,
        frame: End,
        *,
        to: End,
        offset: Displacement = IDENTITY,
        flip: bool = False,
        name: str | None = None,
        joint: Joint | None = None,
    ) -> str:
        """Mate two frames or features of nodes that are already placed; returns the loop's name.

        The joints around the loop that are given no value are then solved, starting from their
        rest values, which therefore choose the branch. `remove(name)` opens the loop again.
        """
        offset = as_displacement(offset, "offset")
        mate = mating.bound_mate(self, frame, self, to, offset, bool(flip), bare="path")
        joint = as_joint(joint)
        if name is None and joint is not None:
            name = joint.name
        if name is None:
            name, self._last_numbers["loop"] = nodes.next_free_name(self, "loop", self._jointed)
        nodes.require_free_joint_name(self, as_name(name))
        nodes.require_free_name(self, name)
        constraints.set_loop(self, BoundLoop(name, mate, joint))
        return name

    def attach(
        self,
        path: str,
        *,
        to: str = "",
        frame: str | Feature | Displacement | None = None,
        joint: Joint | None = None,
    ) -> Node:
        """Mate the node at `path`, which is already placed, to the node `to`. Nothing moves.

        `to` is any node that it does not carry, within the assembly that holds it; by default it
        is that assembly. The `joint` acts at `frame`: a `"path:frame"`, a feature, a displacement
        in this assembly, or by default the node's origin. Where the node stands is the joint's rest
        value. Any mate and joint that it had are replaced.
        """
        node = self[path]
        chain, target = paths.find_chain(self, path), paths.find_chain(self, to)
        pose = attachment.joint_frame(self, chain, frame)
        if changes := attachment.attach(self, chain, target, pose, as_joint(joint)):
            warn(f"attached {path!r}: {'; '.join(changes)}")
        return node

    def fasten(
        self,
        holes: Hole | Iterable[Hole],
        size: str,
        *,
        head: str = "socket",
        nut: bool = False,
        insert: bool = False,
        washer: bool = False,
        self_tapping: bool = False,
        length: float | None = None,
    ) -> list[Node]:
        """Put a screw of `hardware.screw` into the mouth of each hole; returns the screws' nodes.

        Each is the shortest standard one that holds, unless `length` (mm) is given: two pitches
        past its `nut`, or 1.5 diameters into a tapped hole or an insert. With `washer` there is
        one under the head, and one under any nut. All are mated to the parts that they bear on.
        With `insert`, a `hardware.insert` first goes into the pilot hole on the screw's axis.
        A `self_tapping` screw goes 2 diameters into a pilot hole, of down to 0.7 of its diameter.
        Holes that do not line up are refused, and then nothing is added.
        """
        from scenegraph.fastening.fasten import fasten

        return fasten(self, holes, size, head, nut, insert, washer, self_tapping, length)

    def couple(self, joint: str, *, to: str, ratio: float = 1.0, offset: float = 0.0) -> None:
        """Make one joint follow another: `joint = ratio × to + offset`, in degrees or mm."""
        follower = paths.find_coupled_joint(self, joint)
        leader = paths.find_coupled_joint(self, to)
        ratio, offset = arguments.number(ratio, "ratio"), arguments.number(offset, "offset")
        if constraints.is_follower(self, follower):
            raise BadValueError(f"joint {joint!r} already follows another; uncouple it first")
        if constraints.follows(leader, follower):
            raise BadValueError(f"coupling {joint!r} to {to!r} would make it follow itself")
        constraints.add_coupling(self, BoundCoupling(follower, leader, ratio, offset))

    def uncouple(self, joint: str) -> None:
        """Free a joint that `couple` made a follower in this assembly."""
        follower = paths.find_coupled_joint(self, joint)
        if follower not in self._couplings:
            raise BadValueError(f"joint {joint!r} follows no other in {self.name!r}")
        constraints.drop_coupling(self, follower)

    # Editing

    def remove(self, path: str) -> None:
        """Take out the node at `path`, or open this assembly's loop of that name.

        What was mated to the node stays where it is at rest, and its loops and couplings go,
        with a warning. A joint beside it that they had held keeps its value, as its `rest`.
        """
        if isinstance(path, str) and path in self._loops:
            constraints.drop_loop(self, path)
        elif changes := removal.remove(self[path]):
            warn(f"removed {path!r}: {'; '.join(changes)}")

    def rename(self, path: str, name: str) -> None:
        """Give the node at `path` a new name. Mates to it, and its place in the order, are kept."""
        nodes.rename(self[path], name)

    def replace(self, path: str, definition: Part | Assembly) -> None:
        """Put another definition in the node at `path`. It must have the frames that mates use."""
        edits.replace(self[path], _as_definition(definition))

    def reparent(self, path: str, *, to: str, name: str | None = None) -> None:
        """Move the node at `path` into the assembly at `to` (`""` for this one), keeping its pose.

        Both assemblies are definitions, so all their instances change. Mates to the node are
        released as by `remove`.
        """
        node = self[path]
        owner = self[to].definition if to else self
        if not isinstance(owner, Assembly):
            raise BadValueError(f"{to!r} is a part, and cannot hold {path!r}")
        if node._mate is not None:
            raise BadValueError(f"{path!r} is placed by a mate; unmate() it before moving it")
        name = node.name if name is None else as_name(name)
        chain, new_parent = paths.find_chain(self, path), paths.find_chain(self, to or "")
        if changes := removal.reparent(self, chain, new_parent, name):
            warn(f"moved {path!r}: {'; '.join(changes)}")

    def copy(self, name: str | None = None, *, deep: bool = False) -> Assembly:
        """A new assembly with its own nodes. With `deep`, every definition under it is new too."""
        twin = copying.deep_copies([self], {})[0] if deep else copying.shallow_copy(self)
        if name is not None:
            twin.name = name
        return twin

    def mirrored(self, normal: VectorLike, *, name: str | None = None) -> Assembly:
        """The other hand of this assembly, in the plane through its origin with the given `normal`.

        It has the same paths, mates, loops and couplings, and the same joint values give the
        mirrored pose. A part that is its own mirror image, such as a screw, is placed again as it
        is. Any other becomes its `Part.mirrored`, once.
        """
        from scenegraph.assembly import mirroring  # not at start-up: it loads the kinds of joint

        twin = cast(Assembly, mirroring.mirrored(self, as_direction(normal, "normal")))
        if name is not None:
            twin.name = name
        return twin

    # Asking

    @property
    def mates(self) -> tuple[Mate, ...]:
        """The mates of its own nodes, in the order of the nodes."""
        return tuple(records.mate_record(node, node._mate) for node in self._nodes if node._mate)

    @property
    def loops(self) -> tuple[Loop, ...]:
        """The loops that were closed in this assembly, in order."""
        return tuple(map(records.loop_record, self._loops.values()))

    @property
    def couplings(self) -> tuple[Coupling, ...]:
        """The couplings that were made in this assembly, in order."""
        return tuple(map(records.coupling_record, self._couplings.values()))

    def world(self, path: str | Feature, *, relative_to: str | Feature = "") -> Displacement:
        """The pose of a `"path"`, `"path:frame"` or feature, here or `relative_to` another.

        Joints are at rest. With no loop or coupling, the time taken is proportional to the depth.
        """
        if relative_to:
            return self.world(relative_to).to(self.world(path))
        anchor = anchors.find(self, path, bare="path")
        pose = rest_pose(anchor.chain, strict=True)
        return pose if anchor.frame is IDENTITY else pose * anchor.frame_pose(self)

    def flatten(self, joints: Mapping[str, Any] | None = None) -> Scene:
        """A snapshot of every occurrence and its world pose.

        `joints` gives values (degrees or mm) by joint path; the others are at rest.
        """
        return Scene(flattening.flatten(self, joints))

    def poses(self, joints: Mapping[str, Any]) -> Poses:
        """Many configurations at once: `joints` gives an array of values, or one, by path."""
        return self.flatten().poses(joints)

    def definitions(self) -> list[Part | Assembly]:
        """Every part and assembly under this one, once, each after all that it contains."""
        return cast("list[Part | Assembly]", list(nesting.contents_first([self]))[:-1])

    def where_used(self, definition: Part | Assembly) -> list[str]:
        """The path of every occurrence of a definition, depth first."""
        return nesting.paths_to(self, _as_definition(definition))

    def tree(self, depth: int | None = None, *, by: By = "parent") -> str:
        """The hierarchy as text to print, down to `depth` levels.

        With `by="carrier"` it is the kinematic tree, with the joint that moves each occurrence.
        """
        flat = flattening.current_flattening(self)  # not posed, so a loop need not close
        hierarchy, mechanism = flat.expansion.hierarchy, flat.mechanism
        if not is_by_carrier(by):
            return outline(hierarchy, depth, mechanism.tree.target)
        chains = chains_of(mechanism.tree.carrier, mechanism.joints)
        return outline_of_chains(hierarchy, depth, chains)

    def to_networkx(self) -> networkx.MultiDiGraph:
        """The DAG: a vertex per definition, and an edge per node, keyed by its name.

        Each vertex has the attribute `name`, and each edge has `node`.
        """
        return nesting.graph(self)

    def __getitem__(self, path: str) -> Node:
        chain = paths.find_chain(self, path)
        if not chain:
            raise UnknownNameError(f"the path '' is {self.name!r} itself, which is not a node")
        return cast(Node, chain[-1])

    def __contains__(self, path: object) -> bool:
        return isinstance(path, str) and paths.has_path(self, path)

    def __iter__(self) -> Iterator[Node]:
        return iter(cast("list[Node]", list(self._nodes)))  # a copy, so that the loop may edit

    def __len__(self) -> int:
        return len(self._nodes)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"<Assembly {self.name!r}: {counted(len(self), 'node')}>"

    def __copy__(self) -> Assembly:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Assembly:
        return copying.deep_copies([self], memo)[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (copying.Definitions([self]), 0)

    # Inside

    @staticmethod
    def _new_node(
        definition: Definition, displacement: Displacement, style: Style, joint: Joint | None
    ) -> Node:
        return Node(definition, displacement, style, joint)

    @staticmethod
    def _new_assembly(record: Record) -> Assembly:
        return assembly_from_record(record)


def assembly_from_record(record: Record) -> Assembly:
    """A new, empty assembly with attributes that have been checked."""
    assembly = object.__new__(Assembly)
    BaseAssembly.__init__(assembly, record)
    return assembly


def _as_definition(definition: Any) -> Part | Assembly:
    if isinstance(definition, (Part, Assembly)):
        return definition
    if isinstance(definition, Scene):
        hint = "call to_assembly() on a scene"
    else:
        hint = "wrap geometry as sg.Part(name, solid)"
    raise BadTypeError(f"expected a Part or an Assembly, got {describe(definition)}; {hint}")
