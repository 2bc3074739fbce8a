"""From an assembly to the archive's document."""

from typing import NamedTuple

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.contents import NodeEntry, contents_of
from scenegraph.formats.sgz import constraints, joints, shapes
from scenegraph.formats.sgz.fields import Json, given
from scenegraph.formats.sgz.originals import OriginalWriter
from scenegraph.formats.sgz.poses import write_pose
from scenegraph.formats.sgz.standards import write_standard
from scenegraph.formats.sgz.tables import Tables, require_within_limits, tables_of
from scenegraph.meshes.mesh import Mesh
from scenegraph.parts.attributes import PLAIN, Record, Style
from scenegraph.parts.definition import record_of
from scenegraph.parts.materials import Inertial, Material
from scenegraph.parts.part import Part
from scenegraph.solids.solid import operand_of


class Document(NamedTuple):
    """A model as the archive holds it."""

    version: int  # the earliest that holds all of it
    tables: dict[str, list[Json]]  # the entries of the materials, the shapes and the definitions
    meshes: list[Mesh]  # what goes into the two arrays, in order
    originals: dict[str, bytes]  # further members, by name


def write_document(root: Assembly) -> Document:
    """An assembly's document. What could not be read back is refused."""
    tables = tables_of(root)
    require_within_limits(tables)
    return _Writer(tables).document()


class _Writer:
    """Writes the entries of some tables, which refer to each other by index."""

    def __init__(self, tables: Tables) -> None:
        self._shape_index = {shape: index for index, shape in enumerate(tables.shapes)}
        self._definition_index = {each: index for index, each in enumerate(tables.definitions)}
        # These two grow as the definitions are written.
        self._material_index: dict[Material, int] = {}
        self._version_needed = 1

    def document(self) -> Document:
        """All the entries."""
        definitions = [self._write_definition(each) for each in self._definition_index]
        originals = OriginalWriter()
        entries = [
            shapes.write_shape(each, self._shape_index, originals) for each in self._shape_index
        ]
        version = max([self._version_needed, *map(shapes.version_needed, entries)])
        tables = {
            "materials": [_write_material(material) for material in self._material_index],
            "shapes": entries,
            "definitions": definitions,
        }
        return Document(version, tables, shapes.stored_meshes(self._shape_index), originals.members)

    def _write_definition(self, definition: Part | Assembly) -> Json:
        record = record_of(definition)
        entry = given(
            kind="part" if isinstance(definition, Part) else "assembly",
            name=record.name,
            **self._write_appearance(record),
            frames={name: write_pose(frame) for name, frame in record.frames.items()},
            mass=_write_mass(record.mass),
            part_number=record.part_number,
            fields=dict(record.fields),
        )
        if record.standard is not None:
            entry["standard"] = write_standard(record.standard)
            self._version_needed = max(self._version_needed, 2)
        if isinstance(definition, Part):
            entry["solid"] = shapes.write_operand(operand_of(definition.solid), self._shape_index)
        else:
            entry |= self._write_contents(definition)
        return entry

    def _write_contents(self, assembly: Assembly) -> Json:
        nodes, loops, couplings = contents_of(assembly)
        self._version_needed = max(self._version_needed, constraints.version_needed(nodes))
        for joint in [node.joint for node in nodes] + [loop.joint for loop in loops]:
            if joint is not None:
                self._version_needed = max(self._version_needed, joints.version_needed(joint))
        return given(
            nodes=[self._write_node(node) for node in nodes],
            loops=[constraints.write_loop(loop) for loop in loops],
            couplings=[constraints.write_coupling(coupling) for coupling in couplings],
        )

    def _write_node(self, node: NodeEntry) -> Json:
        entry: Json = {"name": node.name, "definition": self._definition_index[node.definition]}
        if node.mate is not None:
            entry["mate"] = constraints.write_mate(node.mate)
        else:
            pose = write_pose(node.displacement)
            if pose:
                entry["at"] = pose
        if node.joint is not None:
            entry["joint"] = joints.write_joint(node.joint)
        if node.style is not PLAIN:
            entry |= self._write_style(node.style)
        return entry

    def _write_style(self, style: Style) -> Json:
        visible = None if style.visible else False  # true is the default, and is left out
        return given(**self._write_appearance(style), visible=visible, label=style.label)

    def _write_appearance(self, holder: Record | Style) -> Json:
        """The keys that definitions and nodes share, with their defaults still in."""
        material = None
        if holder.material is not None:
            next_index = len(self._material_index)
            material = self._material_index.setdefault(holder.material, next_index)
        return {"color": holder.color, "material": material, "tags": sorted(holder.tags)}


def _write_material(material: Material) -> Json:
    return given(name=material.name, density=material.density, color=material.color)


def _write_mass(mass: float | Inertial | None) -> float | Json | None:
    if isinstance(mass, Inertial):
        return {"mass": mass.mass, "center": mass.center, "inertia": mass.inertia}
    return mass
