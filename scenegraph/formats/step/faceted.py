"""A polyhedron as STEP solids or surfaces, with a plane for each face. It needs no OpenCASCADE."""

import math
from functools import cache
from itertools import pairwise

from scenegraph.formats.step.data_section import DataSection, listed
from scenegraph.meshes.flat_faces import FlatFace, Polyhedron, Shell


class FacetWriter:
    """Writes one polyhedron, with each vertex and each edge once."""

    def __init__(self, data: DataSection, polyhedron: Polyhedron) -> None:
        self._data = data
        self._bodies = polyhedron.bodies
        self._points: list[list[float]] = polyhedron.vertices.tolist()
        self._point = cache(lambda n: data.point(self._points[n]))
        self._vertex = cache(lambda n: data.add(f"VERTEX_POINT('',{self._point(n)})"))
        self._edge = cache(self._new_edge)

    def solids(self) -> list[str]:
        """Write each body as a solid."""
        return [self._solid(*body) for body in self._bodies]

    def surfaces(self) -> list[str]:
        """Write all its shells as one surface model."""
        shells = [self._shell("OPEN_SHELL", shell) for body in self._bodies for shell in body]
        return [self._data.add(f"SHELL_BASED_SURFACE_MODEL('',{listed(shells)})")] if shells else []

    def _solid(self, outer: Shell, *cavities: Shell) -> str:
        add = self._data.add
        skin = self._shell("CLOSED_SHELL", outer)
        if not cavities:
            return add(f"MANIFOLD_SOLID_BREP('',{skin})")
        # A cavity is written as if it were a solid, and then marked as reversed.
        shells = [self._shell("CLOSED_SHELL", list(map(_reversed, each))) for each in cavities]
        voids = [add(f"ORIENTED_CLOSED_SHELL('',*,{shell},.F.)") for shell in shells]
        return add(f"BREP_WITH_VOIDS('',{skin},{listed(voids)})")

    def _shell(self, keyword: str, faces: Shell) -> str:
        return self._data.add(f"{keyword}('',{listed([self._face(face) for face in faces])})")

    def _face(self, face: FlatFace) -> str:
        add = self._data.add
        outline, *holes = map(self._loop, face.rings)
        bounds = [add(f"FACE_OUTER_BOUND('',{outline},.T.)")]
        bounds += [add(f"FACE_BOUND('',{hole},.T.)") for hole in holes]
        plane = add(f"PLANE('',{self._data.axes(face.center, face.normal, _across(face.normal))})")
        return add(f"ADVANCED_FACE('',{listed(bounds)},{plane},.T.)")

    def _loop(self, ring: list[int]) -> str:
        uses = []
        for start, end in pairwise([*ring, ring[0]]):
            edge = self._edge(min(start, end), max(start, end))
            sense = ".T." if start < end else ".F."
            uses.append(self._data.add(f"ORIENTED_EDGE('',*,*,{edge},{sense})"))
        return self._data.add(f"EDGE_LOOP('',{listed(uses)})")

    def _new_edge(self, start: int, end: int) -> str:
        add = self._data.add
        chord = [b - a for a, b in zip(self._points[start], self._points[end], strict=True)]
        vector = add(f"VECTOR('',{self._data.direction(_unit(chord))},1.)")
        line = add(f"LINE('',{self._point(start)},{vector})")
        return add(f"EDGE_CURVE('',{self._vertex(start)},{self._vertex(end)},{line},.T.)")


def _reversed(face: FlatFace) -> FlatFace:
    return FlatFace(face.center, [-each for each in face.normal], [r[::-1] for r in face.rings])


def _across(normal: list[float]) -> list[float]:
    """A unit vector at right angles to another."""
    x, y, z = normal
    return _unit([z, 0.0, -x] if abs(y) < 0.9 else [y, -x, 0.0])


def _unit(vector: list[float]) -> list[float]:
    length = math.hypot(*vector)
    return [each / length for each in vector] if length else [1.0, 0.0, 0.0]
