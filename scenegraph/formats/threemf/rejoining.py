"""Making one part again of the objects that we wrote for it, one for each colour."""

import hashlib
from typing import NamedTuple

from scenegraph.formats.builder import Body
from scenegraph.meshes.mesh import Mesh


class _Content(NamedTuple):
    """Equal for meshes that can be one solid."""

    vertices_digest: bytes
    faces_digest: bytes
    precision: float


class Rejoiner:
    """Keeps the first mesh of each content, and the first body of each definition."""

    def __init__(self) -> None:
        self._mesh_by_content: dict[_Content, Mesh] = {}
        #: Spares hashing a mesh twice. The reader keeps every mesh alive, so its id stays its own.
        self._mesh_by_id: dict[int, Mesh] = {}
        self._bodies: dict[tuple[str, int], Body] = {}  # by definition, and the id of the mesh

    def rejoined(self, definition: str, body: Body) -> Body:
        """The first body with this `sg:definition` and an equal mesh. It may be `body` itself."""
        mesh = body.mesh
        if id(mesh) not in self._mesh_by_id:
            content = _Content(
                hashlib.sha256(mesh.vertices.tobytes()).digest(),
                hashlib.sha256(mesh.faces.tobytes()).digest(),
                body.precision,
            )
            self._mesh_by_id[id(mesh)] = self._mesh_by_content.setdefault(content, mesh)
        body.mesh = self._mesh_by_id[id(mesh)]
        return self._bodies.setdefault((definition, id(body.mesh)), body)
