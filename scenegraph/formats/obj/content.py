"""What the statements of an OBJ file say, with the numbers still as text."""

import re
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
#: What follows a keyword on a plain line: three or more numbers or corners, and nothing else.
_NUMBERS = r"[ \t]+[-+./0-9eE]++" * 3 + r"[-+./0-9eE \t]*\n"
#: A stretch of plain vertices or faces, which are taken all at once, or else a few lines of any
#: kind. A short stretch would not pay, and a long one takes memory for each repeat.
_PASSAGE = re.compile(
    rf"(?P<vertices>(?:v{_NUMBERS}|v[tn] .*\n){{8,1000}})"
    rf"|(?P<faces>(?:f{_NUMBERS}){{8,1000}})"
    r"|(?:.*\n){1,32}"
)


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
        #: What follows the keyword of each vertex: three words or more, and no comment.
        self.vertices: list[str] = []
        #: And of each face: its corners, as `vertex` or as `vertex/texture/normal`.
        self.faces: list[str] = []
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
        first_line = 1
        for passage in _PASSAGE.finditer(syntax.without_continuations(text) + "\n"):
            lines = passage[0].split("\n")[:-1]
            if passage.lastgroup == "vertices":
                self.vertices += [line[2:] for line in lines if line[1] not in "tn"]
                self._state_changed = True
            elif passage.lastgroup == "faces":
                self._start_run()
                self.faces += [line[2:] for line in lines]
            else:
                self._add_statements(first_line, lines)
            first_line += len(lines)

    def face_states(self) -> FaceStates:
        """The state of each face. There must be some."""
        runs = np.array(self._runs)
        run_lengths = np.diff(runs[:, 0], append=len(self.faces))
        return FaceStates(*runs[:, 1:].T.repeat(run_lengths, axis=1))

    def _add_statements(self, first_line: int, lines: list[str]) -> None:
        for number, line in enumerate(lines, first_line):
            keyword, rest = syntax.statement(line)
            if keyword == "v":
                self._add_vertex(number, rest)
            elif keyword in ("f", "fo"):
                self._add_face(number, keyword, rest)
            elif keyword and keyword not in _APPEARANCE:
                self._change_state(number, keyword, syntax.name_in(rest))

    def _add_vertex(self, line_number: int, rest: str) -> None:
        numbers = rest.partition("#")[0] if "#" in rest else rest
        if len(numbers.split()) < 3:
            raise _truncated(line_number, "v", rest)
        self.vertices.append(numbers)
        self._state_changed = True

    def _add_face(self, line_number: int, keyword: str, rest: str) -> None:
        corners = rest.partition("#")[0] if "#" in rest else rest
        # Before the end, a short face is no sign of a cut. It is left out later, with a warning.
        if line_number >= self._last_line and len(corners.split()) < 3:
            raise _truncated(line_number, keyword, rest)
        self._start_run()
        self.faces.append(corners)

    def _start_run(self) -> None:
        """Note the state of the faces that are added next, if it is new."""
        if self._state_changed:
            current_object = len(self.objects) - 1
            state = (len(self.vertices), current_object, self._group, self._material)
            self._runs.append(_Run(len(self.faces), *state))
            self._state_changed = False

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
