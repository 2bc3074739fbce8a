"""Writing the text of a STEP file (ISO 10303-21): numbered entities between a header and an end."""

import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO, NamedTuple

from scenegraph.support.version import __version__

#: What our files name as the system that made them.
SYSTEM = "scenegraph"

_REFERENCE = re.compile(r"#(\d+)")
_NOT_PLAIN = re.compile(r"[^ -~]+")


class Fragment(NamedTuple):
    """Entities that refer only to each other. No string in them has a `#`."""

    text: str
    numbers: range
    solids: list[int]
    surfaces: list[int]  # the surface models
    #: In mm: how far its vertices and edges may be from the faces that they bound.
    uncertainty: float


class DataSection:
    """Writes each entity as it is added, and gives back a reference to it, such as `#12`."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._stream = stream
        self._count = 0
        system = string(f"{SYSTEM} {__version__}")
        # The date is fixed, so that the same model gives the same bytes.
        self._write(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
            f"FILE_NAME({string(name)},'1980-01-01T00:00:00',(''),(''),{system},{system},'');\n"
            "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\nENDSEC;\nDATA;\n"
        )

    def add(self, code: str) -> str:
        """Write an entity, given as what stands between its `=` and its `;`."""
        self._count += 1
        self._write(f"#{self._count}={code};\n")
        return f"#{self._count}"

    def add_fragment(self, fragment: Fragment) -> tuple[list[str], list[str]]:
        """Write all its entities. Returns its solids, and its surface models."""
        before = self._count + 1 - fragment.numbers.start
        self._write(_REFERENCE.sub(lambda found: f"#{before + int(found[1])}", fragment.text))
        self._count += len(fragment.numbers)
        solids, surfaces = (
            [f"#{before + number}" for number in numbers]
            for numbers in (fragment.solids, fragment.surfaces)
        )
        return solids, surfaces

    def point(self, coordinates: Iterable[float]) -> str:
        """Write a point, in mm."""
        return self.add(f"CARTESIAN_POINT('',({','.join(map(real, coordinates))}))")

    def direction(self, components: Iterable[float]) -> str:
        """Write a direction."""
        return self.add(f"DIRECTION('',({','.join(map(real, components))}))")

    def axes(self, origin: Iterable[float], z: Iterable[float], x: Iterable[float]) -> str:
        """Write a frame."""
        parts = self.point(origin), self.direction(z), self.direction(x)
        return self.add(f"AXIS2_PLACEMENT_3D('',{','.join(parts)})")

    def end(self) -> None:
        """Finish the file."""
        self._write("ENDSEC;\nEND-ISO-10303-21;\n")

    def _write(self, text: str) -> None:
        self._stream.write(text.encode("ascii"))


def real(value: float) -> str:
    """All the digits of a number, with the point that STEP needs."""
    digits, e, exponent = repr(value + 0.0).upper().partition("E")
    return f"{digits}{'' if '.' in digits else '.'}{e}{exponent}"


def listed(references: Sequence[str]) -> str:
    """A list, in lines that are short enough for any reader."""
    lines = (",".join(references[n : n + 8]) for n in range(0, len(references), 8))
    return "(" + ",\n".join(lines) + ")"


def string(text: str) -> str:
    """Any text, in quotes and in ASCII."""

    def directive(found: re.Match[str]) -> str:
        width = 2 if max(found[0]) <= "\uffff" else 4
        digits = found[0].encode(f"utf-{8 * width}-be", "replace").hex().upper()
        return f"\\X{width}\\{digits}\\X0\\"

    escaped = text.replace("\\", "\\\\").replace("'", "''")
    return f"'{_NOT_PLAIN.sub(directive, escaped)}'"
