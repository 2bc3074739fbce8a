"""The surfaces that imported meshes came with, each as a member of the zip. Version 2 has them."""

import re
import zlib
from collections.abc import Callable
from typing import Literal

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json
from scenegraph.solids.nodes import Original
from scenegraph.support import arguments
from scenegraph.support.messages import describe

_MEMBER = re.compile(r"originals/\d+\.(step|brep)")


class OriginalWriter:
    """Names a member for each distinct text."""

    def __init__(self) -> None:
        #: The text of each member, by name.
        self.members: dict[str, bytes] = {}
        self._name_by_data: dict[bytes, str] = {}

    def entry(self, original: Original) -> Json:
        """One of a mesh's `originals`."""
        if original.data not in self._name_by_data:
            name = f"originals/{len(self.members)}.{original.encoding}"
            self._name_by_data[original.data] = name
            self.members[name] = original.unpacked()
        return {
            "member": self._name_by_data[original.data],
            "matrix": (original.matrix + 0.0).tolist(),
            "chord_error": original.chord_error,
        }


class OriginalReader:
    """Reads each member once. Its text is not parsed until a STEP file is written."""

    def __init__(self, read_member: Callable[[str], bytes]) -> None:
        self._read_member = read_member
        #: The members that have been read, compressed, by name.
        self.members: dict[str, bytes] = {}

    def original(self, entry: Fields) -> Original:
        """One of a mesh's `originals`."""
        name = entry.take("member", fields.text)
        if not _MEMBER.fullmatch(name):
            raise FormatError(f"member must be like 'originals/0.step', got {describe(name)}")
        if name not in self.members:
            self.members[name] = zlib.compress(self._read_member(name), 1)
        encoding: Literal["step", "brep"] = "step" if name.endswith("step") else "brep"
        matrix = np.array(entry.take("matrix", fields.sized(3, fields.sized(4, fields.number))))
        chord_error = arguments.positive(entry.take("chord_error", fields.number), "chord_error")
        return Original(encoding, self.members[name], matrix, chord_error)
