"""What the statements of an OBJ file say, with the numbers still as words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats.obj import syntax
from scenegraph.support.messages import describe
from scenegraph.support.types import Ints

#: Statements about shading and display, which say nothing of the shape.
_APPEARANCE = {
    *("vt", "vn", "vp", "s", "mg", "lod", "bevel", "c_interp", "d_interp"),
    *("usemap", "maplib", "shadow_obj", "trace_obj"),
}


class FaceStates(NamedTuple):
    """What was in force when each face was stated. Each array is (faces,)."""

    vertex_count: Ints  # a negative index counts back from here
    object: Ints
    group: Ints
    material: Ints


class _Run(NamedTuple):
    """Faces in a row that are all in one state."""

    first_face: int
    vertex_count: int
    object: int
    group: int
    material: int


class Content:
    """A file's vertices, faces and names."""

    def __init__(self, text: str) -> None:
        #: Three for each vertex.
        self.coordinates: list[str] = []
        #: Three for each vertex that has a colour after its coordinates, a common extension.
        self.vertex_colors: list[str] = []
        #: The vertex indices of all the faces in a row, and how many each face takes.
        self.corners: list[str] = []
        self.sizes: list[int] = []
        #: Names by number, or numbers by name. Number 0 has no name. Each `o` is a new object,
        #: but a group or a material can be taken up again.
        self.objects = [""]
        self.groups = {"": 0}
        self.materials = {"": 0}
        #: What `mtllib` names, in order.
        self.libraries: dict[str, None] = {}
        #: The first line of each keyword that is not read.
        self.unread: dict[str, int] = {}

        self._group = 0
        self._material = 0
        self._runs: list[_Run] = []
        self._state_changed = True
        self._last_line = text.rstrip().count("\n") + 1
        for number, line in syntax.numbered_lines(text):
            keyword, rest = syntax.statement(line)
            if keyword == "v":
                self._add_vertex(number, rest)
            elif keyword in ("f", "fo"):
                self._add_face(number, keyword, rest)
            elif keyword and keyword not in _APPEARANCE:
                self._change_state(number, keyword, syntax.name_in(rest))

    def face_states(self) -> FaceStates:
        """The state of each face. There must be some."""
        runs = np.array(self._runs)
        run_lengths = np.diff(runs[:, 0], append=len(self.sizes))
        return FaceStates(*runs[:, 1:].T.repeat(run_lengths, axis=1))

    def _add_vertex(self, line_number: int, rest: str) -> None:
        words = (rest.partition("#")[0] if "#" in rest else rest).split()
        if len(words) < 3:
            raise _truncated(line_number, "v", rest)
        self.coordinates += words[:3]
        if len(words) >= 6:
            self.vertex_colors += words[3:6]
        self._state_changed = True

    def _add_face(self, line_number: int, keyword: str, rest: str) -> None:
        words = (rest.partition("#")[0] if "#" in rest else rest).split()
        # Before the end, a short face is no sign of a cut. It is left out later, with a warning.
        if len(words) < 3 and line_number >= self._last_line:
            raise _truncated(line_number, keyword, rest)
        if self._state_changed:
            vertex_count = len(self.coordinates) // 3
            current_object = len(self.objects) - 1
            run = _Run(len(self.sizes), vertex_count, current_object, self._group, self._material)
            self._runs.append(run)
            self._state_changed = False
        if "/" in rest:  # each corner is vertex/texture/normal
            words = [word.partition("/")[0] for word in words]
        self.corners += words
        self.sizes.append(len(words))

    def _change_state(self, line_number: int, keyword: str, name: str) -> None:
        self._state_changed = True
        if keyword == "o":
            self.objects.append(name)
            self._group = 0
        elif keyword == "g":
            if name.lower() in ("default", "(null)"):
                name = ""
            self._group = self.groups.setdefault(name, len(self.groups))
        elif keyword == "usemtl":
            self._material = self.materials.setdefault(name, len(self.materials))
        elif keyword == "mtllib":
            self.libraries[name] = None
        else:
            self.unread.setdefault(keyword[:20], line_number)


def _truncated(line_number: int, keyword: str, rest: str) -> FormatError:
    return FormatError(f"line {line_number:,} is truncated: {keyword} {describe(rest)}")
