"""`Assembly`: an editable structure of placed parts and other assemblies."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self

from scenegraph.algebra.displacement import IDENTITY, Displacement, as_displacement
from scenegraph.assembly import mates, structure, upkeep
from scenegraph.assembly.node import Node, as_label
from scenegraph.assembly.plan import Plan
from scenegraph.errors import BadTypeError, BadValueError, UnknownNameError
from scenegraph.kinematics.joints import Joint
from scenegraph.parts.attributes import PLAIN, FieldValue, Record, Style, as_tags
from scenegraph.parts.colors import ColorLike, as_color
from scenegraph.parts.definition import Definition, Part
from scenegraph.parts.materials import Inertial, MaterialLike, as_material
from scenegraph.scene.outline import outline
from scenegraph.scene.poses import Poses
from scenegraph.scene.scene import Scene
from scenegraph.support import arguments
from scenegraph.support.arguments import as_name
from scenegraph.support.messages import describe, unknown, warn

if TYPE_CHECKING:
    import networkx

#: Stands for every table that is still empty, which saves memory. It is never written to.
_NONE: dict[Any, Any] = {}


class Assembly(Definition):
    """A structure of nodes, each placing a part or another assembly by reference.

    The arguments are those of `Part`; colour, material and tags pass down to the contents.
    `assembly["a/b"]` is the node at a path, and iterating gives its own nodes in order.
    An edit that is refused changes nothing.
    """

    __slots__ = (
        "_by_name",
        "_couplings",
        "_joints",
        "_loops",
        "_nodes",
        "_numbers",
        "_placed",
        "_plan",
        "_rank",
    )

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
        self._describe(name, None, material, color, tags, frames, mass, part_number, fields)
        self._nodes: dict[Node, None] = {}
        self._by_name: dict[str, Node] = {}
        self._numbers: dict[str, int] = {}
        self._joints: dict[str, Node] = _NONE
        self._loops: dict[str, mates.Loop] = _NONE
        self._couplings: dict[mates.Chain, mates.Coupling] = _NONE
        self._rank, self._placed = 0, False
        self._plan: Plan | None = None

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
        style = _style(color, material, tags, visible, label)
        node = Node(_as_definition(definition), as_displacement(at, "at"), style, joint)
        return self._insert(node, name)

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
        style, definition = _style(color, material, tags, True, None), _as_definition(definition)
        stem = definition.name if name is None else as_name(name)
        nodes = [Node(definition, as_displacement(d, "each of at"), style, None) for d in at]
        return [self._insert(node, None, stem) for node in nodes]

    def mate(
        self,
        definition: Part | Assembly,
        frame: str = "",
        *,
        to: str,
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
        """
        style = _style(color, material, tags, visible, label)
        node = Node(_as_definition(definition), IDENTITY, style, joint)
        mate = self._make_mate(mates.anchor(definition, frame, bare="frame"), to, offset, flip)
        mates.attach(self._insert(node, name), mate)
        return node

    def close_loop(
        self,
        frame: str,
        *,
        to: str,
        offset: Displacement = IDENTITY,
        flip: bool = False,
        name: str | None = None,
        joint: Joint | None = None,
    ) -> str:
        """Mate two frames (`"path:frame"`) of nodes that are already placed; returns its name.

        The joints around the loop that are given no value are then solved, starting from their
        rest values, which therefore choose the branch. `remove(name)` opens the loop again.
        """
        mate = self._make_mate(mates.anchor(self, frame, bare="path"), to, offset, flip)
        joint = mates.as_joint(joint)
        name = (joint.name if joint else None) if name is None else as_name(name)
        if name is None:
            name, self._numbers["loop"] = self._numbered("loop", self._joints)
        self._require_free_joint_name(name)
        self._require_free_name(name)
        mates.add_loop(self, mates.Loop(name, mate, joint))
        return name

    def couple(self, joint: str, *, to: str, ratio: float = 1.0, offset: float = 0.0) -> None:
        """Make one joint follow another: `joint = ratio × to + offset`, in degrees or mm."""
        follower, leader = self._joint_chain(joint), self._joint_chain(to)
        ratio, offset = arguments.number(ratio, "ratio"), arguments.number(offset, "offset")
        if mates.leader_of(follower):
            raise BadValueError(f"joint {joint!r} already follows another; uncouple it first")
        seen: set[mates.Chain | None] = {None, follower}
        first: mates.Chain | None = leader
        while first and first not in seen and follower[-1]._dependents:
            seen.add(first)
            first = mates.leader_of(first)
        if first == follower:
            raise BadValueError(f"coupling {joint!r} to {to!r} would make it follow itself")
        mates.add_coupling(self, mates.Coupling(follower, leader, ratio, offset))

    def uncouple(self, joint: str) -> None:
        """Free a joint that `couple` made a follower in this assembly."""
        if (follower := self._joint_chain(joint)) not in self._couplings:
            raise BadValueError(f"joint {joint!r} follows no other in {self.name!r}")
        del self._couplings[follower]
        self._changed()

    # Editing

    def remove(self, path: str) -> None:
        """Take out the node at `path`, or open this assembly's loop of that name.

        What was mated to the node stays where it is at rest, and its loops and couplings go,
        with a warning.
        """
        if isinstance(path, str) and path in self._loops:
            del self._loops[path]
            self._changed()
            return
        node = self[path]
        changes = _take_out(node)
        node._mate = None
        if changes:
            warn(f"removed {path!r}: {'; '.join(changes)}")

    def rename(self, path: str, name: str) -> None:
        """Give the node at `path` a new name. Mates to it, and its place in the order, are kept."""
        node, owner = self[path], self._owner_of(path)
        if as_name(name) != node._name:
            owner._require_free_name(name)
            if node._joint is not None and node._joint.name is None:
                owner._require_free_joint_name(name)
            owner._unlist_joint(node)
            owner._by_name[name] = owner._by_name.pop(node._name)
            node._name = name
            owner._list_joint(node)
            owner._changed()

    def replace(self, path: str, definition: Part | Assembly) -> None:
        """Put another definition in the node at `path`. It must have the frames that mates use."""
        node, owner = self[path], self._owner_of(path)
        if isinstance(definition := _as_definition(definition), Assembly):
            structure.rank_above(owner, definition)
        upkeep.redirect(node, definition)
        node._definition = definition
        owner._changed()

    def reparent(self, path: str, *, to: str, name: str | None = None) -> None:
        """Move the node at `path` into the assembly at `to` (`""` for this one), keeping its pose.

        Both assemblies are definitions, so all their instances change. Mates to the node are
        released as by `remove`.
        """
        node = self[path]
        owner = self[to]._definition if to else self
        if not isinstance(owner, Assembly):
            raise BadValueError(f"{to!r} is a part, and cannot hold {path!r}")
        if node._mate is not None:
            raise BadValueError(f"{path!r} is placed by a mate; unmate() it before moving it")
        if isinstance(node._definition, Assembly):
            structure.rank_above(owner, node._definition)
        name = node._name if name is None else as_name(name)
        if owner._by_name.get(name) is not node:
            owner._require_free_name(name)
        if node._joint is not None and owner._joints.get(node._joint.name or name) is not node:
            owner._require_free_joint_name(node._joint.name or name)
        old_parent = path.strip("/").rpartition("/")[0]
        pose = self.world(f"{old_parent}:", relative_to=f"{to}:") * node._displacement
        changes = _take_out(node)
        node._displacement = pose
        owner._insert(node, name)
        if changes:
            warn(f"moved {path!r}: {'; '.join(changes)}")

    def copy(self, name: str | None = None, *, deep: bool = False) -> Assembly:
        """A new assembly with its own nodes. With `deep`, every definition under it is new too."""
        twin: dict[Any, Any] = {}
        for old in structure.contents_first([self]) if deep else [self]:
            twin[old] = new = type(old)._from_record(old._record)
            if isinstance(old, Assembly) and isinstance(new, Assembly):
                structure.copy_contents(old, new, twin)
        if name is not None:
            twin[self].name = name
        return twin[self]

    # Asking

    def world(self, path: str, *, relative_to: str = "") -> Displacement:
        """The pose of a `"path"` or `"path:frame"`, in this assembly or `relative_to` another.

        Joints are at rest. With no loop or coupling, the time taken is proportional to the depth.
        """
        if relative_to:
            return self.world(relative_to).to(self.world(path))
        end = mates.anchor(self, path, bare="path")
        pose = mates.pose_of(end.chain, lenient=False)
        return pose if end.frame is IDENTITY else pose * end.frame_on(self)

    def flatten(self, joints: Mapping[str, Any] | None = None) -> Scene:
        """A snapshot of every occurrence and its world pose.

        `joints` gives values (degrees or mm) by joint path; the others are at rest.
        """
        return Scene._of(*self._planned(), joints)

    def poses(self, joints: Mapping[str, Any]) -> Poses:
        """Many configurations at once: `joints` gives an array of values, or one, by path."""
        return Poses(self.flatten(), joints)

    def definitions(self) -> list[Part | Assembly]:
        """Every part and assembly under this one, once, each after all that it contains."""
        return list(structure.contents_first([self]))[:-1]

    def where_used(self, definition: Part | Assembly) -> list[str]:
        """The path of every occurrence of a definition, depth first."""
        return structure.paths_to(self, _as_definition(definition))

    def tree(self, depth: int | None = None) -> str:
        """The hierarchy as text to print, down to `depth` levels."""
        layout, mechanism = self._planned()
        return outline(layout, depth, mechanism.target)

    def to_networkx(self) -> networkx.MultiDiGraph:
        """The DAG: a vertex per definition, and an edge per node, keyed by its name.

        Each vertex has the attribute `name`, and each edge has `node`.
        """
        return structure.graph(self)

    def __getitem__(self, path: str) -> Node:
        if not (chain := self._chain(path)):
            raise UnknownNameError(f"the path '' is {self.name!r} itself, which is not a node")
        return chain[-1]

    def __contains__(self, path: object) -> bool:
        here: Any = self
        for step in path.strip("/").split("/") if isinstance(path, str) else [None]:
            if isinstance(here, Part) or step not in here._by_name:
                return False
            here = here._by_name[step]._definition
        return True

    def __iter__(self) -> Iterator[Node]:
        return iter(list(self._nodes))

    def __len__(self) -> int:
        return len(self._nodes)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"<Assembly {self.name!r}: {len(self):,} node{'s' * (len(self) != 1)}>"

    def __copy__(self) -> Assembly:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Assembly:
        return self.copy(deep=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, structure.pack([self])

    # Inside

    @classmethod
    def _from_record(cls, record: Record) -> Self:
        assembly = cls(record.name)
        assembly._record = record
        return assembly

    def _planned(self) -> tuple[Any, Any]:
        if self._plan is None or self._plan.stale:
            self._plan = None
            self._plan = Plan(self)
        return self._plan.current()

    def _chain(self, path: str) -> mates.Chain:
        """The nodes along a path."""
        if not isinstance(path, str):
            raise BadTypeError(f"a path must be text, such as 'front/bolt'; got {describe(path)}")
        chain: list[Node] = []
        here: Any = self
        steps = path.strip("/").split("/") if path.strip("/") else ()
        for step in steps:
            try:
                chain.append(node := here._by_name[step])
            except (KeyError, AttributeError):
                found = mates.path_of(chain) + "/" * bool(chain)
                near = (found + name for name in getattr(here, "_by_name", ()))
                if isinstance(here, Part):
                    near = (name for name in [found[:-1]])
                raise unknown("path", path, near, repr(self.name)) from None
            here = node._definition
        return tuple(chain)

    def _owner_of(self, path: str) -> Assembly:
        owner = self[path]._owner
        assert owner is not None
        return owner

    def _joint_chain(self, path: str) -> mates.Chain:
        """The nodes down to the one whose joint, of one coordinate, has this path."""
        inside, _, name = str(path).rpartition("/")
        chain = self._chain(inside)
        joints = getattr(chain[-1]._definition if chain else self, "_joints", _NONE)
        if name not in joints:
            known = (f"{inside}/{other}".lstrip("/") for other in joints)
            raise unknown("joint of a node", str(path), known, repr(self.name))
        if len(joints[name]._joint._coordinates()) != 1:
            raise BadValueError(f"joint {path!r} has several values, so it cannot be coupled")
        return (*chain, joints[name])

    def _make_mate(
        self, own: mates.Anchor, to: str, offset: Displacement, flip: bool
    ) -> mates.Mate:
        target = mates.anchor(self, to, bare="path")
        return mates.Mate(own, target, as_displacement(offset, "offset"), bool(flip))

    def _insert(self, node: Node, name: str | None, stem: str | None = None) -> Node:
        """Take in a node under `name`, or else under a free name made from `stem`."""
        definition = node._definition
        number = 0
        if name is None:
            stem = (stem or definition._record.name).replace("/", "_")
            name, number = self._numbered(stem)
        else:
            self._require_free_name(as_name(name))
        if node._joint is not None:
            mates.as_joint(node._joint)
            self._require_free_joint_name(node._joint.name or name)
        if isinstance(definition, Assembly):
            structure.rank_above(self, definition)
        if number > 1 and stem:
            self._numbers[stem] = number
        node._name, node._owner = name, self
        self._nodes[node] = None
        self._by_name[name] = node
        self._list_joint(node)
        self._changed()
        return node

    def _numbered(self, stem: str, also_taken: Container[str] = ()) -> tuple[str, int]:
        """The next free name of `stem`, `stem_2`, `stem_3` and so on, and its number."""
        name, number = stem, self._numbers.get(stem, 1)
        while name in self._by_name or name in self._loops or name in also_taken:
            number += 1
            name = f"{stem}_{number}"
        return name, number

    def _require_free_name(self, name: str) -> None:
        if name in self._by_name or name in self._loops:
            raise BadValueError(f"{self.name!r} already has a node or loop named {name!r}")

    def _require_free_joint_name(self, name: str) -> None:
        if name in self._joints or name in self._loops:
            raise BadValueError(f"{self.name!r} already has a joint or loop named {name!r}")

    def _list_joint(self, node: Node) -> None:
        if node._joint is not None:
            self._joints = self._joints or {}
            self._joints[node._joint_name] = node

    def _unlist_joint(self, node: Node) -> None:
        if node._joint is not None:
            del self._joints[node._joint_name]


def _take_out(node: Node) -> list[str]:
    """Part a node from its assembly, and say what else this changes."""
    owner = node._owner
    assert owner is not None
    changes = upkeep.release(node)
    owner._unlist_joint(node)
    del owner._nodes[node], owner._by_name[node._name]
    node._owner = None
    owner._changed()
    return changes


def _style(color: Any, material: Any, tags: Any, visible: Any, label: Any) -> Style:
    untagged = isinstance(tags, tuple) and not tags
    if color is None and material is None and untagged and visible is True and label is None:
        return PLAIN
    return Style(
        as_color(color), as_material(material), as_tags(tags), bool(visible), as_label(label)
    )


def _as_definition(definition: Any) -> Part | Assembly:
    if not isinstance(definition, Definition):
        hint = "call to_assembly() on a scene" if isinstance(definition, Scene) else ""
        raise BadTypeError(
            f"expected a Part or an Assembly, got {describe(definition)}; "
            + (hint or "wrap geometry as sg.Part(name, solid)")
        )
    return definition  # type: ignore[return-value]


def _unpickled(*packed: Any) -> Part | Assembly:
    return structure.unpack(*packed)[0]
