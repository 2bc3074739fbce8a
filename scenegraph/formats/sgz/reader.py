"""From the archive's document to an assembly, checking every value on the way."""

from collections.abc import Mapping, Sequence
from functools import partial

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly, assembly_from_record
from scenegraph.assembly.contents import NodeEntry
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import constraints, fields, joints
from scenegraph.formats.sgz.fields import Fields, each, member_of, record
from scenegraph.formats.sgz.poses import read_pose
from scenegraph.formats.sgz.shapes import ShapeReader
from scenegraph.formats.sgz.standards import read_standard
from scenegraph.formats.sgz.tables import Tables, require_within_limits, tables_of
from scenegraph.parts import attributes
from scenegraph.parts.attributes import NO_TAGS, PLAIN, FieldValue, Record, Style
from scenegraph.parts.colors import as_color
from scenegraph.parts.materials import Inertial, Material, as_mass
from scenegraph.parts.part import Part, part_from_record
from scenegraph.solids.solid import Solid, placed
from scenegraph.support.arguments import as_text


def read_document(document: object, version: int, shapes: ShapeReader) -> Assembly:
    """The root assembly of a parsed document, from which the format and the version are taken."""
    reader = _Reader(version, shapes)
    return record(reader.read_root)(document)


class _Reader:
    """Fills the tables in order, so that each entry can refer to those before it."""

    def __init__(self, version: int, shape_reader: ShapeReader) -> None:
        self._version = version
        self._shape_reader = shape_reader
        self._material_table: list[Material] = []
        self._definition_table: list[Part | Assembly] = []
        self._look_up_material = member_of(self._material_table)
        self._look_up_definition = member_of(self._definition_table)
        self._read_joint = joints.joint_reader(version)

    def read_root(self, document: Fields) -> Assembly:
        """The last definition, once all else in the archive proves to be a part of it."""
        tables = Tables(self._shape_reader.shapes, self._definition_table)
        document.take("materials", each(_read_material, into=self._material_table), [])
        document.take("shapes", each(record(self._shape_reader.shape), into=tables.shapes), [])
        document.take("definitions", each(record(self._read_definition), into=tables.definitions))

        for member in self._shape_reader.vertices, self._shape_reader.triangles:
            if member.left:
                raise FormatError(f"{member.name} has {member.left:,} bytes that are in no mesh")
        root = tables.definitions[-1] if tables.definitions else None
        if not isinstance(root, Assembly):
            raise FormatError("the last definition must be the root assembly")
        require_within_limits(tables)
        used = tables_of(root)
        _require_used("definitions", tables.definitions, used.definitions)
        _require_used("shapes", tables.shapes, used.shapes)
        return root

    def _read_definition(self, entry: Fields) -> Part | Assembly:
        kind = entry.take("kind", fields.text)
        if kind not in ("part", "assembly"):
            raise FormatError("kind must be 'part' or 'assembly'")
        own = Record(
            name=entry.take("name", as_text),
            solid=entry.take("solid", self._read_solid) if kind == "part" else None,
            color=entry.take("color", _read_color, None),
            material=entry.take("material", self._look_up_material, None),
            tags=entry.take("tags", _read_tags, NO_TAGS),
            frames=entry.take("frames", _read_frames, {}),
            mass=entry.take("mass", _read_mass, None),
            part_number=entry.take("part_number", as_text, None),
            fields=entry.take("fields", _read_fields, {}),
        )
        if kind == "part":
            if self._version > 1:
                own = own._replace(standard=entry.take("standard", read_standard, None))
            return part_from_record(own)
        assembly = assembly_from_record(own)
        unread_mates: dict[str, object] = {}  # a target may be a node that is still to come
        entry.take("nodes", each(record(partial(self._add_node, assembly, unread_mates))), [])
        if unread_mates:
            constraints.add_mates(assembly, unread_mates, self._version)
        if "loops" in entry.left:
            constraints.add_loops(assembly, entry, self._read_joint)
        if "couplings" in entry.left:
            constraints.add_couplings(assembly, entry)
        return assembly

    def _read_solid(self, value: object) -> Solid:
        operand = self._shape_reader.operand(value)
        return placed(operand.shape, operand.displacement)

    def _add_node(self, owner: Assembly, unread_mates: dict[str, object], entry: Fields) -> None:
        name = entry.take("name", fields.text)
        definition = entry.take("definition", self._look_up_definition)
        if "mate" in entry.left:
            unread_mates[name] = entry.take("mate", fields.mapping)
            at = IDENTITY
        else:
            at = entry.take("at", read_pose, IDENTITY)
        # Most nodes have no further key.
        joint = entry.take("joint", self._read_joint, None) if entry.left else None
        style = self._read_style(entry) if entry.left else PLAIN
        contents.add_node(owner, NodeEntry(name, definition, at, style, joint))

    def _read_style(self, entry: Fields) -> Style:
        return Style(
            color=entry.take("color", _read_color, None),
            material=entry.take("material", self._look_up_material, None),
            tags=entry.take("tags", _read_tags, NO_TAGS),
            visible=entry.take("visible", fields.flag, True),
            label=entry.take("label", as_text, None),
        )


@record
def _read_material(entry: Fields) -> Material:
    name = entry.take("name", fields.text)
    density = entry.take("density", fields.number, None)
    color = entry.take("color", _read_color, None)
    return Material(name, density, color)


def _read_color(value: object) -> str | None:
    color = fields.text(value)
    if not color.startswith("#") or len(color) not in (7, 9):
        raise FormatError("expected #rrggbb or #rrggbbaa")
    return as_color(color)


def _read_tags(value: object) -> frozenset[str]:
    return attributes.as_tags(each(fields.text)(value))


def _read_frames(value: object) -> Mapping[str, Displacement]:
    frames = Fields(value)
    names = list(frames.left)
    return attributes.as_frames({name: frames.take(name, read_pose) for name in names})


def _read_fields(value: object) -> Mapping[str, FieldValue]:
    """The user's own values by name: a definition's `fields`."""
    return attributes.as_fields(fields.mapping(value))


def _read_mass(value: object) -> float | Inertial | None:
    if isinstance(value, dict):
        return _read_inertial(value)
    return as_mass(fields.number(value))


@record
def _read_inertial(entry: Fields) -> Inertial:
    mass = entry.take("mass", fields.number)
    center = entry.take("center", fields.vector)
    inertia = entry.take("inertia", fields.matrix)
    return Inertial(mass, center, inertia)


def _require_used(table: str, entries: Sequence[object], used: Sequence[object]) -> None:
    """Refuse a table that has an entry which is not among those `used`."""
    reached = set(used)
    for position, entry in enumerate(entries):
        if entry not in reached:
            raise FormatError(f"{table}[{position}] is not used by the root assembly")
