"""Reading the transforms of glTF's nodes and instances as matrices, in the file's units."""

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.errors import FormatError
from scenegraph.formats.gltf.accessors import Accessors
from scenegraph.formats.gltf.conventions import Json
from scenegraph.support.types import Floats

#: The three properties of a transform, and their values when they are not given.
_DEFAULTS = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def node_matrices(nodes: list[Json]) -> Floats:
    """Each node's transform in its parent, (nodes, 4, 4), acting on columns."""
    properties = {key: _numbers(nodes, key, default) for key, default in _DEFAULTS.items()}
    matrices = _composed(**properties)

    with_matrix = np.array([i for i, node in enumerate(nodes) if "matrix" in node], np.intp)
    column_major = _numbers([nodes[i] for i in with_matrix.tolist()], "matrix", (0,) * 16)
    given = column_major.reshape(-1, 4, 4).mT
    if not (abs(given[:, 3] - (0, 0, 0, 1)) < 1e-5).all():
        raise FormatError("a node's matrix has perspective, or is stored by rows, not columns")
    # Some exporters write an identity matrix beside the translation, rotation and scale.
    moves = (given != np.eye(4)).any(axis=(1, 2))
    matrices[with_matrix[moves]] = given[moves]
    return matrices


def instance_count(accessors: Accessors, attributes: Json) -> int:
    """How many instances the `attributes` of a node's EXT_mesh_gpu_instancing describe."""
    counts = {accessors.count(index) for index in attributes.values()}
    if len(counts) != 1:
        raise FormatError(f"a node's instance attributes differ in length: {sorted(counts)}")
    return counts.pop()


def instance_matrices(accessors: Accessors, attributes: Json) -> Floats:
    """Each instance's transform in its node, (instances, 4, 4), acting on columns."""
    count = instance_count(accessors, attributes)
    properties = {}
    for key, default in _DEFAULTS.items():
        if key.upper() in attributes:
            values = accessors.array(attributes[key.upper()], len(default))
        else:
            values = np.tile(default, (count, 1))
        properties[key] = values.astype(float)
    return _composed(**properties)


def _numbers(nodes: list[Json], key: str, default: tuple[int, ...]) -> Floats:
    """One property of every node: (nodes, len(default))."""
    rows = [node.get(key, default) for node in nodes]
    try:
        return np.array(rows, float).reshape(len(rows), len(default))
    except TypeError, ValueError:
        raise FormatError(f"a node's {key} must be {len(default)} numbers") from None


def _composed(translation: Floats, rotation: Floats, scale: Floats) -> Floats:
    """(N, 4, 4) matrices that scale (N, 3), then rotate (N, 4), then translate (N, 3)."""
    if not rotation.any(axis=1).all():
        raise FormatError("a node's rotation is zero, which is no rotation")
    scalar_first = rotation.T[[3, 0, 1, 2]]
    matrices = np.tile(np.eye(4), (len(translation), 1, 1))
    matrices[:, :3, :3] = arrays.rotation_matrices(scalar_first) * scale[:, None]
    matrices[:, :3, 3] = translation
    return matrices
