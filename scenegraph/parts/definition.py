"""Parts, and what they have in common with assemblies."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import as_direction
from scenegraph.errors import BadValueError
from scenegraph.parts import attributes
from scenegraph.parts.attributes import Attribute, FieldValue, Record
from scenegraph.parts.colors import ColorLike, as_color
from scenegraph.parts.materials import Inertial, MaterialLike, as_mass, as_material
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support import arguments
from scenegraph.support.messages import unknown
from scenegraph.support.types import VectorLike

if TYPE_CHECKING:
    from scenegraph.assembly.plan import Plan

T = TypeVar("T")

_as_part_number = attributes.optional_text("part_number")


class Definition:
    """Something that can be placed any number of times. It has no pose of its own."""

    __slots__ = ("__weakref__", "_record", "_watchers")

    name = Attribute(arguments.as_text, "What this is called, and its nodes' default name.")
    color = Attribute(as_color, "As `#rrggbb` or `#rrggbbaa`, or None to inherit.")
    material = Attribute(as_material, "A `Material`, or None to inherit. Takes a name too.")
    tags = Attribute(attributes.as_tags, "Tags that every occurrence of this has.")
    mass = Attribute(as_mass, "A stated mass (g) or `Inertial`, used instead of density × volume.")
    part_number = Attribute(_as_part_number, "For the bill of materials, or None.")

    def _describe(
        self,
        name: str,
        solid: Solid | None,
        material: MaterialLike | None,
        color: ColorLike | None,
        tags: Iterable[str],
        frames: Mapping[str, Displacement] | None,
        mass: float | Inertial | None,
        part_number: str | None,
        fields: Mapping[str, FieldValue] | None,
    ) -> None:
        self._record = Record(
            arguments.as_text(name),
            solid,
            as_color(color),
            as_material(material),
            attributes.as_tags(tags),
            _NOTHING if frames is None else attributes.as_frames(frames),
            as_mass(mass),
            _as_part_number(part_number),
            _NOTHING if fields is None else attributes.as_fields(fields),
        )
        self._watchers: list[weakref.ref[Plan]] = []

    @property
    def frames(self) -> MutableMapping[str, Displacement]:
        """Named frames to mate to. One can be added or moved, but not removed."""
        return _Entries(self, "frames")

    @property
    def fields(self) -> MutableMapping[str, FieldValue]:
        """Your own text and numbers, which become columns of the bill of materials."""
        return _Entries(self, "fields")

    def _changed(self) -> None:
        """Retire every plan that holds this definition."""
        while self._watchers:
            if plan := self._watchers.pop()():
                plan.stale = True


_NOTHING: Mapping[str, Any] = {}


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
        arguments.as_text(name, "a part's name, which comes first,")
        solid = Solid.from_mesh(solid)
        self._describe(name, solid, material, color, tags, frames, mass, part_number, fields)
        shape_of(solid).name = shape_of(solid).name or name

    def mirrored(self, normal: VectorLike, *, name: str | None = None) -> Part:
        """The other hand of this part, in the plane through its origin with the given `normal`.

        It is a new part with no part number. Frames are mirrored too, and kept right-handed by
        reversing their Y axes.
        """
        n = np.array(as_direction(normal, "normal"))
        mirror = np.eye(3) - 2 * np.outer(n, n)
        frames = {
            key: Displacement(
                mirror @ frame.u, Quaternion.from_matrix(mirror @ frame.r.as_matrix() * (1, -1, 1))
            )
            for key, frame in self.frames.items()
        }
        mass = self.mass
        if isinstance(mass, Inertial):
            mass = Inertial(mass.mass, mirror @ mass.center, mirror @ mass.inertia @ mirror)
        return Part._from_record(
            self._record._replace(
                name=f"{self.name}_mirrored" if name is None else arguments.as_text(name),
                solid=self.solid.mirrored(n),
                frames=frames,
                mass=mass,
                part_number=None,
            )
        )

    @classmethod
    def _from_record(cls, record: Record) -> Self:
        part = object.__new__(cls)
        part._record, part._watchers = record, []
        return part

    def __reduce__(self) -> tuple[Any, ...]:
        return Part._from_record, (self._record,)

    def __repr__(self) -> str:
        return f"<Part {self.name!r}>"


class _Entries(MutableMapping[str, T]):
    """The frames or the fields of a definition: a dict whose edits are checked and noticed."""

    def __init__(self, holder: Definition, which: str) -> None:
        self._holder, self._which = holder, which

    def _now(self) -> Mapping[str, T]:
        return getattr(self._holder._record, self._which)

    def _become(self, entries: dict[str, Any]) -> None:
        self._holder._record = self._holder._record._replace(**{self._which: entries})  # type: ignore[arg-type]
        self._holder._changed()

    def __getitem__(self, name: str) -> T:
        if name not in self._now():
            raise unknown(self._which[:-1], str(name), self._now(), repr(self._holder.name))
        return self._now()[name]

    def __setitem__(self, name: str, value: T) -> None:
        check = attributes.as_frames if self._which == "frames" else attributes.as_fields
        self._become({**self._now(), **check({name: value})})

    def __delitem__(self, name: str) -> None:
        self[name]
        if self._which == "frames":
            raise BadValueError(f"frame {name!r} cannot be removed, as a mate may rest on it")
        self._become({key: value for key, value in self._now().items() if key != name})

    def __iter__(self) -> Iterator[str]:
        return iter(self._now())

    def __len__(self) -> int:
        return len(self._now())

    def __repr__(self) -> str:
        return repr(self._now())
