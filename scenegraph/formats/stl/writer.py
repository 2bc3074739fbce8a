"""Writing binary STL as a stream, so that memory does not grow with the number of placements."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra import arrays
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import FormatError
from scenegraph.formats import files, visible
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.stl import binary
from scenegraph.formats.stl.folds import without_folds
from scenegraph.meshes import welding
from scenegraph.meshes.mesh import COARSEST_SHARE, SINGLE, Mesh, normalized
from scenegraph.meshes.repair import repaired
from scenegraph.scene.placements import Placements, triangle_count
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.nodes import ImportedMesh
from scenegraph.solids.solid import Solid, operand_of, shape_of
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats

TITLE = b"Binary STL from scenegraph, mm, Z up".ljust(binary.TITLE_BYTES)
#: A triangle's record, with its normal and corners as 48 plain bytes, which are copied as one.
_RECORD = np.dtype([("numbers", "V48"), ("attribute", "<u2")])
_BLOCK = 16_384  # triangles written at a time, so that the work stays in the cache


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write every visible part's triangles at their world poses."""
    scene = as_arrays(model)
    placements = visible.solids(scene)
    _require_countable(triangle_count(placements))
    meshes = _meshes_to_write(scene, placements, path)
    count = sum(
        len(mesh.faces) * len(each.rows) for mesh, each in zip(meshes, placements, strict=True)
    )
    with files.replacing(path) as stream:
        stream.write(TITLE + count.to_bytes(4, "little"))
        for mesh, (_, rows) in zip(meshes, placements, strict=True):
            for block in _record_blocks(mesh, scene.world[:, rows]):
                stream.write(block.data)


def _require_countable(triangles: int) -> None:
    if triangles >= 2**32:
        raise FormatError(f"STL cannot count {triangles:,} triangles; .3mf and .glb share meshes")


def _meshes_to_write(scene: SceneArrays, placements: list[Placements], path: Path) -> list[Mesh]:
    """Each solid's mesh, with a warning of those that will not come back as they are."""
    meshes, non_manifold, distorted = [], [], []
    for solid, rows in placements:
        mesh = Mesh(solid.vertices, solid.faces)
        farthest = np.abs(scene.world[:3, rows]).max() + np.abs(mesh.vertices).max()  # mm
        if farthest > limits.LARGEST_NUMBER:
            raise FormatError(f"STL cannot hold a coordinate of {farthest:.3g}")
        name = scene.hierarchy.record(rows[0]).name
        first_pose = scene.world[:, rows[0]]
        placed = mesh.vertices @ arrays.rotation_matrices(first_pose[3:]).T + first_pose[:3]
        rounding_error = farthest * SINGLE
        part_size = np.ptp(mesh.vertices, axis=0).max()
        if rounding_error > COARSEST_SHARE * part_size:
            distorted.append(name)
        elif welding.touches_itself(Mesh(placed, mesh.faces)):
            sound = without_folds(mesh, placed) or _separate_shells(solid)
            if sound is None:
                non_manifold.append(name)
            else:
                mesh = sound
        meshes.append(mesh)
    if non_manifold:
        warn(
            f"{path}: more than two faces share an edge in {listing(non_manifold)}. From STL, that "
            "will not read back closed in most programs; from .3mf it will"
        )
    if distorted:
        names = listing(distorted)
        warn(f"{path}: too far from the origin for STL's 7 digits, so distorted: {names}")
    return meshes


def _separate_shells(solid: Solid) -> Mesh | None:
    """An imported solid's shells before they were united; None if they too share an edge.

    Shells that only just overlap are each sound, though their union may touch itself.
    """
    shape = shape_of(solid)
    if not isinstance(shape.node, ImportedMesh):
        return None
    vertices, faces = repaired(shape.node.as_read(), shape.precision).bodies.mesh
    shells = Mesh(operand_of(solid).displacement.apply(vertices), faces)
    return None if welding.touches_itself(shells) else shells


def _record_blocks(mesh: Mesh, poses: Floats) -> Iterator[NDArray[np.uint8]]:
    """The records of a mesh at each of some poses (7, N), in a buffer that is used again.

    A table of the points and the normals is moved as a whole, and the records are picked from it.
    So each point is rounded once, and is the same in all its triangles.
    """
    table = _points_then_normals(mesh)
    face_count = len(mesh.faces)
    normal_rows = len(mesh.vertices) + np.arange(face_count)
    record_rows = np.column_stack([normal_rows, mesh.faces])  # (F, 4): rows of the table

    pose_count = poses.shape[1]
    poses_at_once = min(max(_BLOCK // face_count, 1), pose_count)
    buffer = np.zeros(poses_at_once * min(face_count, _BLOCK), _RECORD)
    for first_pose in range(0, pose_count, poses_at_once):
        matrices = arrays.matrices(poses[:, first_pose : first_pose + poses_at_once])
        moved = (table @ matrices.mT).astype("<f4")  # (poses, V + F, 3)
        for first_face in range(0, face_count, _BLOCK):
            rows = record_rows[first_face : first_face + _BLOCK]
            numbers = moved.take(rows, axis=1).reshape(-1, 12)  # a row for each record
            records = buffer[: len(numbers)]
            records["numbers"] = numbers.view("V48")[:, 0]
            yield records.view(np.uint8)


def _points_then_normals(mesh: Mesh) -> Floats:
    """Homogeneous rows (V + F, 4): each vertex with a 1, then each unit normal with a 0."""
    vertices, faces = mesh
    table = np.zeros((len(vertices) + len(faces), 4))
    points, normals = table[: len(vertices)], table[len(vertices) :]
    points[:, :3] = vertices
    points[:, 3] = 1
    for start in range(0, len(faces), _BLOCK):
        block = slice(start, start + _BLOCK)
        normals[block, :3] = normalized(Mesh(vertices, faces[block]).normals())
    return table
