"""An assembly as the archive's JSON document and its arrays, and back."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly, assembly_from_record
from scenegraph.assembly.contents import NodeEntry
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields, joints, kinematics, shapes
from scenegraph.formats.sgz.fields import Fields, Json, each, given, member_of, record
from scenegraph.formats.sgz.kinematics import read_pose, write_pose
from scenegraph.kinematics.joint import Joint
from scenegraph.parts import attributes
from scenegraph.parts.attributes import NO_TAGS, PLAIN, Record, Style
from scenegraph.parts.colors import as_color
from scenegraph.parts.definition import record_of
from scenegraph.parts.materials import Inertial, Material, as_mass
from scenegraph.parts.part import Part, part_from_record
from scenegraph.solids.shape import Shape, operands_first
from scenegraph.solids.solid import operand_of, placed, shape_of
from scenegraph.support import arguments, limits


class Writer:
    """The tables of a model. Their order follows from the order of its nodes, and nothing else."""

    def __init__(self, root: Assembly) -> None:
        definitions = [*root.definitions(), root]
        trees = list(operands_first(shape_of(d.solid) for d in definitions if isinstance(d, Part)))
        _require_within_limits(definitions, trees)  # what could not be read back is not written
        self._definitions = {definition: i for i, definition in enumerate(definitions)}
        self._shapes = {shape: i for i, shape in enumerate(trees)}
        self._materials: dict[Material, int] = {}
        self.meshes = shapes.stored_meshes(trees)
        #: The earliest version that holds all that `tables` has written.
        self.version = 1

    def tables(self) -> dict[str, list[Json]]:
        """The materials, the shapes and the definitions."""
        definitions = [self._definition(definition) for definition in self._definitions]
        return {
            "materials": [
                given(name=m.name, density=m.density, color=m.color) for m in self._materials
            ],
            "shapes": [shapes.write_shape(shape, self._shapes) for shape in self._shapes],
            "definitions": definitions,
        }

    def _definition(self, definition: Part | Assembly) -> Json:
        about, mass = record_of(definition), definition.mass
        result = given(
            kind="part" if isinstance(definition, Part) else "assembly",
            name=about.name,
            **self._appearance(about),
            frames={name: write_pose(frame) for name, frame in about.frames.items()},
            mass={"mass": mass.mass, "center": mass.center, "inertia": mass.inertia}
            if isinstance(mass, Inertial)
            else mass,
            part_number=about.part_number,
            fields=dict(about.fields),
        )
        if isinstance(definition, Part):
            return result | {
                "solid": shapes.write_operand(operand_of(definition.solid), self._shapes)
            }
        inside = contents.contents_of(definition)
        nodes = [self._node(node) for node in inside.nodes]
        return result | given(nodes=nodes) | kinematics.write_ties(inside, self._joint)

    def _node(self, node: NodeEntry) -> Json:
        result: Json = {"name": node.name, "definition": self._definitions[node.definition]}
        if node.mate is not None:
            result["mate"] = kinematics.write_mate(node.mate)
        elif at := write_pose(node.displacement):
            result["at"] = at
        if node.joint is not None:
            result["joint"] = self._joint(node.joint)
        if (style := node.style) is not PLAIN:
            hidden = None if style.visible else False
            result |= given(**self._appearance(style), visible=hidden, label=style.label)
        return result

    def _joint(self, joint: Joint | None) -> Json | None:
        if joint is None:
            return None
        self.version = max(self.version, joints.version_needed(joint))
        return joints.write_joint(joint)

    def _appearance(self, holder: Record | Style) -> Json:
        known = self._materials
        material = holder.material and known.setdefault(holder.material, len(known))
        return {"color": holder.color, "material": material, "tags": sorted(holder.tags)}


class Reader:
    """Builds a model from a document, table by table, checking every value on the way."""

    def __init__(self, vertices: shapes.Member, triangles: shapes.Member, version: int) -> None:
        self._a_joint = joints.joint_reader(version)
        self._solids = shapes.ShapeReader(vertices, triangles)
        self._materials: list[Material] = []
        self._definitions: list[Part | Assembly] = []
        self._a_material = member_of(self._materials)
        self._a_definition = member_of(self._definitions)

    def model(self, document: Fields) -> Assembly:
        """The root, which is the last definition."""
        trees, definitions = self._solids.shapes, self._definitions
        document.take("materials", each(_material, self._materials), [])
        document.take("shapes", each(record(self._solids.shape), trees), [])
        document.take("definitions", each(record(self._definition), definitions))
        for member in self._solids.vertices, self._solids.triangles:
            if member.left:
                raise FormatError(f"{member.name} has {member.left:,} bytes that are in no mesh")
        if not definitions or not isinstance(root := definitions[-1], Assembly):
            raise FormatError("the last definition must be the root assembly")
        _require_within_limits(definitions, trees)
        _require_used("definitions", definitions, [*root.definitions(), root])
        tops = (shape_of(d.solid) for d in definitions if isinstance(d, Part))
        _require_used("shapes", trees, operands_first(tops))
        return root

    def _definition(self, entry: Fields) -> Part | Assembly:
        if (kind := entry.take("kind", fields.text)) not in ("part", "assembly"):
            raise FormatError("kind must be 'part' or 'assembly'")
        about = Record(
            entry.take("name", arguments.as_text),
            placed(*entry.take("solid", self._solids.operand)) if kind == "part" else None,
            *self._appearance(entry),
            frames=entry.take("frames", _frames, {}),
            mass=entry.take("mass", _mass, None),
            part_number=entry.take("part_number", arguments.as_text, None),
            fields=entry.take("fields", lambda v: attributes.as_fields(fields.mapping(v)), {}),
        )
        if kind == "part":
            return part_from_record(about)
        assembly = assembly_from_record(about)
        entry.take("nodes", each(record(partial(self._node, assembly))), [])
        kinematics.read_ties(assembly, entry, self._a_joint)
        return assembly

    def _node(self, owner: Assembly, entry: Fields) -> None:
        name = entry.take("name", fields.text)
        definition = entry.take("definition", self._a_definition)
        mate, at, joint, style = None, IDENTITY, None, PLAIN
        if "mate" in entry.left:
            mate = entry.take("mate", partial(kinematics.read_mate, definition, owner))
        else:
            at = entry.take("at", read_pose, IDENTITY)
        if entry.left:
            joint = entry.take("joint", self._a_joint, None)
        if entry.left:
            style = Style(
                *self._appearance(entry),
                visible=entry.take("visible", fields.flag, True),
                label=entry.take("label", arguments.as_text, None),
            )
        contents.add_node(owner, NodeEntry(name, definition, at, style, joint, mate))

    def _appearance(self, entry: Fields) -> tuple[str | None, Material | None, frozenset[str]]:
        return (
            entry.take("color", _color, None),
            entry.take("material", self._a_material, None),
            entry.take("tags", lambda v: attributes.as_tags(each(fields.text)(v)), NO_TAGS),
        )


def _color(value: Any) -> str | None:
    if not fields.text(value).startswith("#") or len(value) not in (7, 9):
        raise FormatError("expected #rrggbb or #rrggbbaa")
    return as_color(value)


@record
def _material(entry: Fields) -> Material:
    name, density = entry.take("name", fields.text), entry.take("density", fields.number, None)
    return Material(name, density, entry.take("color", _color, None))


def _frames(value: Any) -> Any:
    frames = Fields(value)
    return attributes.as_frames({name: frames.take(name, read_pose) for name in list(frames.left)})


def _mass(value: Any) -> float | Inertial | None:
    return _inertial(value) if type(value) is dict else as_mass(fields.number(value))


@record
def _inertial(entry: Fields) -> Inertial:
    mass, center = entry.take("mass", fields.number), entry.take("center", fields.vector)
    return Inertial(mass, center, entry.take("inertia", fields.matrix))


def _require_used(table: str, entries: list[Any], used: Iterable[Any]) -> None:
    reached = set(used)
    for position, entry in enumerate(entries):
        if entry not in reached:
            raise FormatError(f"{table}[{position}] is not used by the root assembly")


def _require_within_limits(definitions: list[Part | Assembly], trees: list[Shape]) -> None:
    """Count what the tables stand for, without expanding them, and stop at the first excess."""
    shapes.require_within_limits(trees)
    below: dict[Part | Assembly, int] = {}
    for definition in definitions:
        nodes = () if isinstance(definition, Part) else definition
        below[definition] = sum(1 + below[node.definition] for node in nodes)
        limits.check_occurrences(below[definition])
