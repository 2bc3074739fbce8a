"""`Node`: one placement of a definition in an assembly."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast

from scenegraph.algebra.displacement import Displacement, as_displacement
from scenegraph.assembly import constraints, edits, flattening
from scenegraph.assembly.rest_pose import pose_before_joint
from scenegraph.assembly.structure import BaseNode, mark_owner_edited
from scenegraph.errors import BadValueError
from scenegraph.kinematics.joint import Joint
from scenegraph.parts.attributes import as_label, as_tags
from scenegraph.parts.colors import ColorLike, as_color
from scenegraph.parts.materials import Material, MaterialLike, as_material
from scenegraph.parts.part import Part

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly


class Node(BaseNode):
    """A part or an assembly, placed in an assembly. `Assembly.add` and `Assembly.mate` make one.

    It belongs to the definition, so an edit shows in every instance of its assembly. Its colour
    and material come before its definition's, which come before those inherited from above.
    """

    __slots__ = ()

    # Its style

    @property
    def color(self) -> str | None:
        """As `#rrggbb` or `#rrggbbaa`, or None."""
        return self._style.color

    @color.setter
    def color(self, color: ColorLike | None) -> None:
        self._restyle(color=as_color(color))

    @property
    def material(self) -> Material | None:
        """A `Material`, or None. Takes a name too."""
        return self._style.material

    @material.setter
    def material(self, material: MaterialLike | None) -> None:
        self._restyle(material=as_material(material))

    @property
    def tags(self) -> frozenset[str]:
        """Tags for this node and all that is under it."""
        return self._style.tags

    @tags.setter
    def tags(self, tags: Iterable[str]) -> None:
        self._restyle(tags=as_tags(tags))

    @property
    def visible(self) -> bool:
        """False keeps it out of meshes and pictures, but not out of checks."""
        return self._style.visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._restyle(visible=bool(visible))

    @property
    def label(self) -> str | None:
        """Free text, such as a file's name for it that no path can hold."""
        return self._style.label

    @label.setter
    def label(self, label: str | None) -> None:
        self._restyle(label=as_label(label))

    def _restyle(self, **checked: Any) -> None:
        self._style = self._style._replace(**checked)
        mark_owner_edited(self)

    # Its place

    @property
    def name(self) -> str:
        """The last step of its path. `Assembly.rename` changes it."""
        return self._name

    @property
    def definition(self) -> Part | Assembly:
        """What is placed. `Assembly.replace` changes it."""
        return cast("Part | Assembly", self._definition)

    @property
    def parent(self) -> Assembly | None:
        """The assembly that holds it; None once it is removed."""
        return cast("Assembly | None", self._owner)

    @property
    def displacement(self) -> Displacement:
        """Its pose in its assembly, before its own joint moves it.

        A mated node's follows from its mate, with joints at rest, and cannot be set.
        """
        return self._at if self._mate is None else pose_before_joint(self)

    @displacement.setter
    def displacement(self, displacement: Displacement) -> None:
        if self._mate is not None:
            raise BadValueError(
                f"{self._name!r} is placed by its mate to {self.target!r}: "
                "move that, or set this node's offset, or unmate() it first"
            )
        flattening.move(self, as_displacement(displacement, "displacement"))

    def move(self, displacement: Displacement, *, own_frame: bool = False) -> None:
        """Displace it along its assembly's axes, or with `own_frame` along its own."""
        move = as_displacement(displacement, "displacement")
        self.displacement = self._at * move if own_frame else move * self._at

    # Its joint and its mate

    @property
    def joint(self) -> Joint | None:
        """How it can move, or None if it is fixed."""
        return self._joint

    @joint.setter
    def joint(self, joint: Joint | None) -> None:
        edits.set_joint(self, joint)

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
        constraints.set_mate(self, self._mate._replace(offset=as_displacement(offset, "offset")))

    def unmate(self) -> None:
        """Drop its mate and its joint. It stays where it is with every joint at rest."""
        edits.unmate(self)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._owner is None:
            return Node, (self._definition, self._at, self._style, self._joint)
        return operator.getitem, (self._owner, self._name)

    def __repr__(self) -> str:
        return f"<Node {self._name!r}: {self._definition!r}>"
