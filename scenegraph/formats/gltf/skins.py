"""Posing a skinned mesh as its joints stand in the file, by linear blend skinning."""

from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats.gltf.accessors import Accessors
from scenegraph.formats.gltf.conventions import Index
from scenegraph.formats.gltf.document import Document
from scenegraph.support.types import Floats


class Influences(NamedTuple):
    """The joints that move each vertex: the attributes JOINTS_n and WEIGHTS_n, side by side."""

    joints: NDArray[Any]  # (V, K): indices among the skin's joints
    weights: NDArray[Any]  # (V, K)


@attrs.frozen(eq=False)
class Skin:
    """What the joints of a skin do to the mesh of one node."""

    #: (joints, 4, 4): from the mesh as it is stored, to the node's frame.
    matrices: Floats

    def posed(self, vertices: Floats, influences: Influences) -> Floats:
        """Vertices (V, 3) at the weighted mean of where their joints take them.

        One that has no weight stays where it is.
        """
        joints = np.where(influences.weights > 0, influences.joints, 0).astype(np.intp)
        if not 0 <= joints.min(initial=0) <= joints.max(initial=0) < len(self.matrices):
            raise FormatError("a vertex names a joint that is not in its skin")
        weights = influences.weights.astype(float).clip(min=0)
        total = weights.sum(axis=1, keepdims=True)  # (V, 1): 1, but for rounding
        blended = np.zeros((len(vertices), 3))
        for joint, weight in zip(joints.T, weights.T, strict=True):
            matrices = self.matrices[joint, :3]  # (V, 3, 4)
            moved = (matrices[:, :, :3] * vertices[:, None]).sum(axis=2) + matrices[:, :, 3]
            blended += weight[:, None] * moved
        return np.divide(blended, total, out=vertices.astype(float), where=total > 0)


class Skins:
    """Works out the skins of a document's nodes."""

    def __init__(self, document: Document, accessors: Accessors, local: Floats) -> None:
        """`local` (nodes, 4, 4) is each node's transform in its parent."""
        self._document = document
        self._accessors = accessors
        self._local = local
        self._world: dict[int, Floats] = {}
        self._parent_of = {
            child: parent
            for parent, node in enumerate(document.table("nodes"))
            for child in node.get("children", ())
        }

    def of_node(self, index: Index) -> Skin:
        """The skin of a node that has one.

        Only its joints place a skinned mesh (glTF 2.0, 3.7.3.2). The node keeps its place in the
        tree, so its own transform, and those above it, are undone here.
        """
        skin = self._document.item("skins", self._document.item("nodes", index)["skin"])
        if not skin.get("joints"):
            raise FormatError("a skin has no joints")
        matrices = np.array([self._world_matrix(joint) for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            column_major = self._accessors.array(skin["inverseBindMatrices"], 16)
            if len(column_major) < len(matrices):
                raise FormatError("a skin has fewer inverse bind matrices than joints")
            matrices = matrices @ column_major[: len(matrices)].reshape(-1, 4, 4).mT
        node_matrix = self._world_matrix(index)
        if not np.linalg.det(node_matrix):  # the builder leaves such a node out, and says so
            return Skin(matrices)
        return Skin(np.linalg.solve(node_matrix, matrices))

    def _world_matrix(self, index: Index) -> Floats:
        """A node's transform (4, 4) in the scene."""
        self._document.item("nodes", index)  # checks the index
        unknown: list[int] = []  # the node, and its ancestors up to the first that is known
        node: int | None = int(index)
        while node is not None and node not in self._world:
            if len(unknown) > len(self._local):
                raise FormatError("some nodes contain themselves: a reference cycle")
            unknown.append(node)
            node = self._parent_of.get(node)
        matrix = np.eye(4) if node is None else self._world[node]
        for node in reversed(unknown):
            matrix = self._world[node] = matrix @ self._local[node]
        return matrix
