"""The mirror image of an assembly, with its mechanism.

Let M be the mirror. Each definition has an *image*: a definition that is the original under a
reflection S of its own frame. For an other hand, S is M. A symmetric part is its own image, and S
is in its plane of symmetry. What stood at the pose W then stands at M W S, which is a displacement,
since the two reflections cancel. All of these are 4×4 matrices.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.algebra.vector import Vector, mirror_matrix
from scenegraph.assembly.contents import AnchorEntry, MateEntry, NodeEntry, contents_of, fill
from scenegraph.assembly.mirrored_joints import mirrored_joint, needed_reflection
from scenegraph.assembly.nesting import contents_first
from scenegraph.assembly.paths import end_of, find_chain
from scenegraph.assembly.structure import BaseAssembly
from scenegraph.kinematics.joint import Joint
from scenegraph.parts.definition import Definition, record_of
from scenegraph.parts.part import Part, mirrored_record
from scenegraph.parts.symmetry import own_reflection
from scenegraph.support.types import Floats

_FLIP = np.diag([1.0, -1.0, -1.0, 1.0])
#: Makes a reflected frame right-handed again, as any other reflection does.
_REVERSE_Y = np.diag([1.0, -1.0, 1.0, 1.0])
#: Two frames agree if their matrices do, to this.
_SAME = 1e-9
_ORIGIN = AnchorEntry("", IDENTITY)


class _Image(NamedTuple):
    """What stands for a definition in the mirrored model."""

    definition: Definition
    reflection: Floats  # (4, 4): from the original's frame to this one's, and back


class _End(NamedTuple):
    """One end of a mirrored mate."""

    anchor: AnchorEntry
    #: (4, 4): the reflection of the original's frame, which is left-handed, as seen from `anchor`.
    reflected: Floats


def mirrored(root: BaseAssembly, normal: Vector) -> Definition:
    """An assembly's other hand, in the plane through its origin with the unit `normal`."""
    mirror = _Mirror(normal)
    for definition in contents_first([root]):
        mirror.add(definition)
    return mirror.images[root].definition


class _Mirror:
    """The images so far. Each definition is added after all that it contains."""

    def __init__(self, normal: Vector) -> None:
        self.images: dict[Definition, _Image] = {}
        self._normal = normal
        self._matrix = np.eye(4)
        self._matrix[:3, :3] = mirror_matrix(normal)

    def add(self, definition: Definition) -> None:
        """Make a definition's image."""
        if isinstance(definition, BaseAssembly):
            self._add_assembly(definition)
            return
        assert isinstance(definition, Part)
        reflection = own_reflection(definition, self._normal)
        if reflection is None:
            self.images[definition] = _Image(definition.mirrored(self._normal), self._matrix)
        else:
            self.images[definition] = _Image(definition, reflection)

    def _add_assembly(self, original: BaseAssembly) -> None:
        assembly = original._new_assembly(mirrored_record(record_of(original), self._normal))
        self.images[original] = _Image(assembly, self._matrix)
        contents = contents_of(original)
        nodes = [self._node(node, original) for node in contents.nodes]
        loops = []
        for loop in contents.loops:
            mate, joint = self._mate(loop.mate, loop.joint, original, original)
            loops.append(loop._replace(mate=mate, joint=joint))
        fill(assembly, contents._replace(nodes=nodes, loops=loops))

    def _node(self, node: NodeEntry, owner: BaseAssembly) -> NodeEntry:
        image = self.images[node.definition]
        new = node._replace(definition=image.definition)
        if node.mate is None and node.joint is None:
            pose = self._matrix @ node.displacement.as_matrix() @ image.reflection
            return new._replace(displacement=Displacement.from_matrix(pose))
        # A joint with no mate acts at the node's origin. Its image may have to act elsewhere.
        on_owner = MateEntry(_ORIGIN, _ORIGIN, node.displacement, flip=False)
        mate, joint = self._mate(node.mate or on_owner, node.joint, node.definition, owner)
        if node.mate is None and (mate.own, mate.target) == (_ORIGIN, _ORIGIN):
            return new._replace(displacement=mate.offset, joint=joint)
        return new._replace(mate=mate, joint=joint)

    def _mate(
        self, mate: MateEntry, joint: Joint | None, own_start: Definition, owner: BaseAssembly
    ) -> tuple[MateEntry, Joint | None]:
        """A mate and its joint, mirrored.

        With O and T for `reflected` at its two ends, own × O = target × T × offset × joint × flip.
        Let Q be flip × O × flip. Then own = target × (T × offset × Q⁻¹) × (Q × joint × Q⁻¹) × flip.
        """
        own = self._end(mate.own, own_start, joint, mate.flip)
        target = self._end(mate.target, owner, joint=None)
        q = _FLIP @ own.reflected @ _FLIP if mate.flip else own.reflected
        offset = target.reflected @ mate.offset.as_matrix() @ np.linalg.inv(q)
        return (
            MateEntry(own.anchor, target.anchor, Displacement.from_matrix(offset), mate.flip),
            None if joint is None else mirrored_joint(joint, q[:3, :3]),
        )

    def _end(
        self, anchor: AnchorEntry, start: Definition, joint: Joint | None, flip: bool = False
    ) -> _End:
        """The frame of the image that stands for an anchor's: if it can be, a named one.

        That is one where the reflection lands, so a symmetric part's "left" gives its "right".
        Failing that, any frame will do, except at the moving side of a `joint`.
        """
        holder = end_of(start, find_chain(start, anchor.path))
        image = self.images[holder]
        reflected = image.reflection @ _matrix_of(anchor.frame, holder)

        def end_at(frame: str | Displacement) -> _End:
            from_frame = np.linalg.inv(_matrix_of(frame, image.definition)) @ reflected
            return _End(anchor._replace(frame=frame), from_frame)

        needed = None if joint is None else _needed_reflection(joint, flip)
        names = record_of(image.definition).frames if isinstance(anchor.frame, str) else ()
        for end in map(end_at, [anchor.frame, *names]):
            error = end.reflected[:3, 3] if needed is None else end.reflected - needed
            if abs(error).max() < _SAME:
                return end
        if joint is None:
            return end_at(anchor.frame)
        right_handed = reflected @ (_REVERSE_Y if needed is None else needed)
        return end_at(Displacement.from_matrix(right_handed))


def _needed_reflection(joint: Joint, flip: bool) -> Floats | None:
    """A joint's `needed_reflection` (4, 4), in the mated frame on its moving side."""
    in_joint = needed_reflection(joint)
    if in_joint is None:
        return None
    matrix = np.eye(4)
    matrix[:3, :3] = in_joint
    return _FLIP @ matrix @ _FLIP if flip else matrix


def _matrix_of(frame: str | Displacement, holder: Definition) -> Floats:
    """The pose (4, 4) of a frame, or of a definition's frame of some name."""
    return (holder.frames[frame] if isinstance(frame, str) else frame).as_matrix()
