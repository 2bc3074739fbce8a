"""Writing a model as STEP: a product for each part and assembly, with exact surfaces."""

from collections.abc import Hashable
from functools import cache
from pathlib import Path

import numpy as np

from scenegraph.algebra.displacement import from_pair
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.formats import files, visible
from scenegraph.formats.instances import Instances, shared_local_poses
from scenegraph.formats.losses import Losses
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.step.data_section import DataSection, Fragment
from scenegraph.formats.step.faceted import FacetWriter
from scenegraph.formats.step.product_writer import Product, ProductWriter, Use
from scenegraph.formats.step.replay_process import REPLAYER
from scenegraph.meshes.flat_faces import Polyhedron, flatness, polyhedron_of
from scenegraph.meshes.mesh import Mesh
from scenegraph.parts.attributes import Record
from scenegraph.parts.part import Part
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.roundness import chord_errors
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import Solid, operand_of, placed


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write what is visible. A lone part or solid is one product, with no assembly round it."""
    scene = as_arrays(model)
    has_geometry = np.zeros(len(scene), bool)
    for _, rows in visible.solids(scene):
        has_geometry[rows] = True
    scene = scene.kept(scene.hierarchy.above(has_geometry))
    losses = Losses()
    with files.replacing(path) as stream:
        data = DataSection(stream, path.name)
        _TreeWriter(scene, data, losses).write(1 if isinstance(model, Part | Solid) else 0)
        data.end()
    losses.issue()


class _TreeWriter:
    """Writes each part once, and each assembly once for each way that its instances look."""

    def __init__(self, scene: SceneArrays, data: DataSection, losses: Losses) -> None:
        self._hierarchy = scene.hierarchy
        self._local = shared_local_poses(scene)
        self._data = data
        self._losses = losses
        self._products = ProductWriter(data)
        self._product_by_row: dict[int, Product] = {}
        #: By definition: a part's product, and the colour that was written for it.
        self._parts: dict[int, tuple[Product, str | None]] = {}
        #: The products of hardware, which equal parts share.
        self._hardware: dict[Hashable, Product] = {}
        self._replayed = cache(_replayed)

    def write(self, top: int) -> None:
        """Walk depth first from a row, without entering a subtree that is like an earlier one."""
        hierarchy = self._hierarchy
        instances = Instances(hierarchy, self._local)
        # An assembly is met twice: with None on the way down, and then with its children.
        stack: list[tuple[int, list[int] | None]] = [(top, None)]
        while stack:
            row, children = stack.pop()
            record = hierarchy.record(row)
            if children is not None:
                uses = [self._use(child) for child in children]
                product = self._products.assembly(record.name, record.part_number, uses)
                self._product_by_row[row] = product
            elif record.solid is not None:
                self._product_by_row[row] = self._part(row, record.solid)
            elif (first := instances.first_like(row)) != row:
                self._product_by_row[row] = self._product_by_row[first]
            else:
                children = hierarchy.children(row)
                stack += [(row, children), *((child, None) for child in reversed(children))]

    def _use(self, row: int) -> Use:
        hierarchy = self._hierarchy
        pose = from_pair(tuple(self._local[:, row].tolist())).as_matrix()
        use = Use(
            hierarchy.style(row).label or hierarchy.name(row), self._product_by_row[row], pose
        )
        if not hierarchy.is_part[row]:
            return use
        _, own_color = self._parts[hierarchy.definition.item(row)]
        color = hierarchy.colors.values[hierarchy.colors.by_row[row]]
        return use if color == own_color else use._replace(color=color)

    def _part(self, row: int, solid: Solid) -> Product:
        definition = self._hierarchy.definition.item(row)
        if definition not in self._parts:
            record = self._hierarchy.record(row)
            color = self._own_color(definition)
            write = self._new_part if record.standard is None else self._shared_part
            self._parts[definition] = write(record, solid, color), color
        return self._parts[definition][0]

    def _shared_part(self, record: Record, solid: Solid, color: str | None) -> Product:
        """The product of an earlier part that would be written alike, or else a new one."""
        written = record.name, record.part_number, operand_of(solid), color
        if written not in self._hardware:
            self._hardware[written] = self._new_part(record, solid, color)
        return self._hardware[written]

    def _new_part(self, record: Record, solid: Solid, color: str | None) -> Product:
        solids, surfaces, uncertainty = self._bodies(record.name, solid)
        return self._products.part(
            record.name, record.part_number, solids, surfaces, color, uncertainty
        )

    def _own_color(self, definition: int) -> str | None:
        """A part's commonest; or none if it has none anywhere, since a use cannot take one away."""
        colors = self._hierarchy.colors
        counts = np.bincount(colors.by_row[self._hierarchy.definition == definition])
        return None if counts[0] else colors.values[counts.argmax()]

    def _bodies(self, name: str, solid: Solid) -> tuple[list[str], list[str], float]:
        """Write a part's solids and surface models. Returns those, and their uncertainty in mm."""
        exact = self._replayed(operand_of(solid))
        if isinstance(exact, Fragment):
            return *self._data.add_fragment(exact), exact.uncertainty
        if exact is not None:
            self._losses.add(f"written as facets, since {exact}", name)
        polyhedron = _polyhedron(solid)
        facets = FacetWriter(self._data, polyhedron)
        if solid.is_closed:
            return facets.solids(), [], 2 * polyhedron.tolerance
        return [], facets.surfaces(), 2 * polyhedron.tolerance


def _replayed(solid: Operand) -> Fragment | str | None:
    """Its exact surfaces, or why there are none; None if its facets are exact."""
    return REPLAYER.replayed(placed(*solid)) if chord_errors(solid.shape)[solid.shape] else None


def _polyhedron(solid: Solid) -> Polyhedron:
    """Its flat faces where it stands, without any stray sheets beside a closed one."""
    shape, pose = operand_of(solid)
    vertices, faces = shape.surface().solid if solid.is_closed else shape.mesh()
    # Rounding goes by the coordinates that the mesh was stored with, not by those that it has now.
    tolerance = flatness(vertices, shape.precision)
    return polyhedron_of(Mesh(pose.apply(vertices), faces), tolerance, is_closed=solid.is_closed)
