"""`Part`: a named solid."""

from collections.abc import Iterable, Mapping
from typing import Any

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import Vector, as_direction, mirror_matrix
from scenegraph.parts.attributes import FieldValue, Record, checked_record
from scenegraph.parts.colors import ColorLike
from scenegraph.parts.definition import Attribute, Definition
from scenegraph.parts.materials import Inertial, MaterialLike
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.arguments import as_text
from scenegraph.support.types import Floats, VectorLike


class Part(Definition):
    """A leaf of an assembly: a named solid, which may be anything that `Solid.from_mesh` takes.

    `material` is a `Material`, a name in `MATERIALS`, or a density (g/cm³). `color` is hex text,
    a CSS name, or numbers.
    `frames` names displacements to mate to. `mass` (g, or an `Inertial`) states the mass
    of a bought part. Each is also an attribute: setting it changes every instance, but no scene
    that is already flattened.
    """

    __slots__ = ()

    solid = Attribute(Solid.from_mesh, "The geometry, in the part's own frame.")

    def __init__(
        self,
        name: str,
        solid: Any,
        *,
        material: MaterialLike | None = None,
        color: ColorLike | None = None,
        tags: Iterable[str] = (),
        frames: Mapping[str, Displacement] | None = None,
        mass: float | Inertial | None = None,
        part_number: str | None = None,
        fields: Mapping[str, FieldValue] | None = None,
    ) -> None:
        as_text(name, "a part's name, which comes first,")
        solid = Solid.from_mesh(solid)
        record = checked_record(
            name,
            solid=solid,
            material=material,
            color=color,
            tags=tags,
            frames=frames,
            mass=mass,
            part_number=part_number,
            fields=fields,
        )
        super().__init__(record)
        shape_of(solid).note_part(name)

    def mirrored(self, normal: VectorLike, *, name: str | None = None) -> Part:
        """The other hand of this part, in the plane through its origin with the given `normal`.

        It is a new part with no part number. Frames are mirrored too, and kept right-handed by
        reversing their Y axes.
        """
        record = mirrored_record(self._record, as_direction(normal, "normal"))
        return part_from_record(record if name is None else record._replace(name=as_text(name)))

    def __reduce__(self) -> tuple[Any, ...]:
        return part_from_record, (self._record,)

    def __repr__(self) -> str:
        return f"<Part {self.name!r}>"


def part_from_record(record: Record) -> Part:
    """A new part with attributes that have been checked."""
    part = object.__new__(Part)
    Definition.__init__(part, record)
    return part


def mirrored_record(record: Record, normal: Vector) -> Record:
    """The attributes of a part's or an assembly's other hand, for a unit `normal`."""
    mirror = mirror_matrix(normal)
    mass = record.mass
    if isinstance(mass, Inertial):
        mass = Inertial(mass.mass, mirror @ mass.center, mirror @ mass.inertia @ mirror)
    return record._replace(
        name=f"{record.name}_mirrored",
        solid=None if record.solid is None else record.solid.mirrored(normal),
        frames={key: _mirrored_frame(frame, mirror) for key, frame in record.frames.items()},
        mass=mass,
        part_number=None,
        standard=None,
    )


def _mirrored_frame(frame: Displacement, mirror: Floats) -> Displacement:
    """A frame under a (3, 3) mirror, with its Y axis reversed to keep it right-handed."""
    axes = mirror @ frame.r.as_matrix() * (1, -1, 1)
    return Displacement(mirror @ frame.u, Quaternion.from_matrix(axes))
