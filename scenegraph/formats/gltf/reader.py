"""Reading a glTF file as an assembly."""

from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import as_arrays
from scenegraph.formats import files
from scenegraph.formats.builder import build, unwrapped
from scenegraph.formats.gltf.conventions import MM_PER_METRE
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.gltf.extras import notes_on
from scenegraph.formats.gltf.nodes import read_tree
from scenegraph.formats.gltf.schema import explaining_failure
from scenegraph.formats.options import ReadOptions
from scenegraph.scene.placements import placed_points
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.nodes import ImportedMesh
from scenegraph.solids.solid import shape_of
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import warn

#: A model wider than this many mm was more likely drawn in millimetres than in metres.
_IMPLAUSIBLE_SIZE = 20_000.0
#: A model's size is judged from this many parts, and about this many triangles of each.
_SAMPLED_PARTS = 2000
_SAMPLED_TRIANGLES = 100


def read(path: Path, options: ReadOptions) -> Assembly:
    """The file's default scene, in mm with Z up."""
    is_binary = path.suffix.lower() == ".glb"  # JSON would have to be copied out of a buffer
    document = Document(files.read_buffer(path) if is_binary else files.read_bytes(path))
    with explaining_failure(document.json):
        return _assembly(document, path, options)


def _assembly(document: Document, path: Path, options: ReadOptions) -> Assembly:
    scene_group = read_tree(document, path, options)
    is_ours = _was_written_by_us(document)
    # In our own files, the scene's one node stands for the model itself.
    root = unwrapped(scene_group) if is_ours else scene_group
    assembly = build(root, options.scale or MM_PER_METRE, options.up or "y")
    if root is not scene_group:
        assembly.color = scene_group.links[0].color
    if options.scale is None and not is_ours:
        _warn_if_implausibly_large(as_arrays(assembly), path)
    return assembly


def _was_written_by_us(document: Document) -> bool:
    nodes = [document.item("nodes", index) for index in document.root_nodes()]
    return len(nodes) == 1 and bool(notes_on(nodes[0]).get("root"))


def _warn_if_implausibly_large(scene: SceneArrays, path: Path) -> None:
    size = _rough_size(scene)
    if size > _IMPLAUSIBLE_SIZE:
        warn(
            f"{path}: it is about {size / MM_PER_METRE:,.0f} m across, as glTF is in metres; "
            "if it was written in millimetres, load it with units='mm'"
        )


def _rough_size(scene: SceneArrays) -> float:
    """The longest side of the bounds of a few vertices of each of the first parts, in mm."""
    hierarchy = scene.hierarchy
    part_rows = np.flatnonzero(hierarchy.is_part)[:_SAMPLED_PARTS]
    low = np.full(3, np.inf)
    high = np.full(3, -np.inf)
    for rows in grouped(hierarchy.definition[part_rows], part_rows):
        solid = scene.solid(rows[0])
        assert solid is not None
        imported = shape_of(solid).node
        assert isinstance(imported, ImportedMesh)
        vertices, faces = imported.as_read()  # no repair is needed for this
        some_faces = faces[:: len(faces) // _SAMPLED_TRIANGLES + 1]
        for placed in placed_points(scene, vertices[some_faces.ravel()], rows):
            low = np.minimum(low, placed.points.min(axis=(0, 2)))
            high = np.maximum(high, placed.points.max(axis=(0, 2)))
    return float((high - low).max())
