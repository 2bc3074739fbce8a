"""`Node`: one placement of a definition in an assembly."""

from __future__ import annotations

import weakref
from typing import TYPE_CHECKING, Any

from scenegraph.algebra.displacement import Displacement, as_displacement
from scenegraph.assembly import mates, upkeep
from scenegraph.errors import BadValueError
from scenegraph.kinematics.joints import Joint
from scenegraph.parts import attributes
from scenegraph.parts.attributes import Attribute, Style
from scenegraph.parts.colors import as_color
from scenegraph.parts.materials import as_material

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly
    from scenegraph.parts.definition import Part

as_label = attributes.optional_text("label")


class Node:
    """A part or an assembly, placed in an assembly. `Assembly.add` and `Assembly.mate` make one.

    It belongs to the definition, so an edit shows in every instance of its assembly. Its colour
    and material come before its definition's, which come before those inherited from above.
    """

    __slots__ = (
        "__weakref__",
        "_definition",
        "_dependents",
        "_displacement",
        "_joint",
        "_mate",
        "_name",
        "_owner",
        "_record",
    )

    color = Attribute(as_color, "As `#rrggbb` or `#rrggbbaa`, or None.")
    material = Attribute(as_material, "A `Material`, or None. Takes a name too.")
    tags = Attribute(attributes.as_tags, "Tags for this node and all that is under it.")
    visible = Attribute(bool, "False keeps it out of meshes and pictures, but not out of checks.")
    label = Attribute(as_label, "Free text, such as a file's name for it that no path can hold.")

    def __init__(
        self,
        definition: Part | Assembly,
        displacement: Displacement,
        style: Style,
        joint: Joint | None,
    ) -> None:
        self._definition, self._displacement = definition, displacement
        self._record, self._joint = style, joint
        self._name = ""
        self._owner: Assembly | None = None
        self._mate: mates.Mate | None = None
        #: The mated nodes, and the assemblies with loops or couplings, that refer to this node.
        self._dependents: weakref.WeakSet[Any] | None = None

    @property
    def name(self) -> str:
        """The last step of its path. `Assembly.rename` changes it."""
        return self._name

    @property
    def definition(self) -> Part | Assembly:
        """What is placed. `Assembly.replace` changes it."""
        return self._definition

    @property
    def parent(self) -> Assembly | None:
        """The assembly that holds it; None once it is removed."""
        return self._owner

    @property
    def displacement(self) -> Displacement:
        """Its pose in its assembly, before its own joint moves it.

        A mated node's follows from its mate, with joints at rest, and cannot be set.
        """
        return self._displacement if self._mate is None else mates.pose_before_joint(self)

    @displacement.setter
    def displacement(self, displacement: Displacement) -> None:
        if self._mate is not None:
            raise BadValueError(
                f"{self._name!r} is placed by its mate to {str(self._mate.target)!r}: "
                "move that, or set this node's offset, or unmate() it first"
            )
        self._displacement = as_displacement(displacement, "displacement")
        for watcher in self._owner._watchers if self._owner is not None else ():
            if plan := watcher():
                plan.moved.add(self)

    def move(self, displacement: Displacement, *, own_frame: bool = False) -> None:
        """Displace it along its assembly's axes, or with `own_frame` along its own."""
        move = as_displacement(displacement, "displacement")
        self.displacement = self._displacement * move if own_frame else move * self._displacement

    @property
    def joint(self) -> Joint | None:
        """How it can move, or None if it is fixed."""
        return self._joint

    @joint.setter
    def joint(self, joint: Joint | None) -> None:
        upkeep.set_joint(self, joint)

    @property
    def target(self) -> str | None:
        """The `"path:frame"` that it is mated to, or None."""
        return None if self._mate is None else str(self._mate.target)

    @property
    def offset(self) -> Displacement | None:
        """Its mate's offset, in the target's frame; None if it has no mate."""
        return None if self._mate is None else self._mate.offset

    @offset.setter
    def offset(self, offset: Displacement) -> None:
        if self._mate is None:
            raise BadValueError(f"{self._name!r} has no mate: set its displacement instead")
        self._mate = self._mate._replace(offset=as_displacement(offset, "offset"))
        self._changed()

    def unmate(self) -> None:
        """Drop its mate and its joint. It stays where it is with every joint at rest."""
        if self._mate is not None:
            pose = mates.pose_of((self,))
            self.joint = None
            self._mate, self._displacement = None, pose
            self._changed()

    @property
    def _joint_name(self) -> str:
        return (self._joint.name if self._joint else None) or self._name

    def _changed(self) -> None:
        if self._owner is not None:
            self._owner._changed()

    def __reduce__(self) -> tuple[Any, ...]:
        if self._owner is None:
            return Node, (self._definition, self._displacement, self._record, self._joint)
        return type(self._owner).__getitem__, (self._owner, self._name)

    def __repr__(self) -> str:
        return f"<Node {self._name!r}: {self._definition!r}>"
