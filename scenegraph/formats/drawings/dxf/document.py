"""From a DXF file's bytes to ezdxf's document, and the unit that its header states."""

import contextlib
import io
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf import repair, tagger
from ezdxf.tools.codepage import toencoding

from scenegraph.errors import FormatError, SceneGraphError
from scenegraph.formats import decoding
from scenegraph.support.messages import printable, warn

_BINARY_MARK = b"AutoCAD Binary DXF"
_DWG_MARK = re.compile(rb"AC10\d\d\0")
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\w+)")

_INCH = 25.4
_SURVEY_FOOT = 1_200_000 / 3937
#: The mm in each unit, by its number in $INSUNITS. Those of astronomy are left out.
_MM_BY_UNIT = {
    1: _INCH, 2: 304.8, 3: 1_609_344.0, 4: 1.0, 5: 10.0, 6: 1e3, 7: 1e6, 8: _INCH / 1e6,
    9: _INCH / 1e3, 10: 914.4, 11: 1e-7, 12: 1e-6, 13: 1e-3, 14: 100.0, 15: 1e4, 16: 1e5,
    21: _SURVEY_FOOT, 22: _SURVEY_FOOT / 12, 23: 3 * _SURVEY_FOOT, 24: 5280 * _SURVEY_FOOT,
}  # fmt: skip
#: The values of $LUNITS that show lengths as feet and inches, or as fractions.
_IMPERIAL_NOTATIONS = (3, 4, 5)


class Document(NamedTuple):
    """A DXF file, loaded."""

    drawing: Any
    #: The header variables that the file itself has. ezdxf gives defaults, in metres, for none.
    header: dict[str, Any]

    def millimetres_per_unit(self) -> float:
        """By the header. With no unit it is 1, and a sign of inches gets a warning."""
        unit = self.header.get("$INSUNITS", 0)
        if unit in _MM_BY_UNIT:
            return _MM_BY_UNIT[unit]
        if unit != 0:
            raise FormatError(f"its unit, $INSUNITS {unit}, is not one that is read; give units=")
        is_imperial = self.header.get("$MEASUREMENT") == 0
        if is_imperial or self.header.get("$LUNITS") in _IMPERIAL_NOTATIONS:
            warn(
                "it states no unit, so it is read as mm, but its header suggests inches; "
                "give units='in' or units='mm'"
            )
        return 1.0


def loaded(data: bytes) -> Document:
    """The document in a file's bytes. Damage is refused, since a repair may drop geometry."""
    if _DWG_MARK.match(data):
        raise FormatError("it is a DWG file, which is not read; save it as DXF")
    with refusing_damage("it is not a DXF file, or is damaged or truncated"):
        tags = list(tagger.tag_compiler(_raw_tags(data)))
        return Document(Drawing.from_tags(tags), _header(tags))


@contextlib.contextmanager
def refusing_damage(cause: str) -> Iterator[None]:
    """Make a `FormatError` of whatever ezdxf raises, which on bad data may be of any class."""
    try:
        yield
    except SceneGraphError, Warning, MemoryError:
        raise
    except Exception as error:
        detail = printable(str(error).replace("\n", ""))[:200] or type(error).__name__
        raise FormatError(f"{cause}: {detail}") from None


def _raw_tags(data: bytes) -> Iterator[Any]:
    """The file's pairs of a group code and a value."""
    if data.startswith(_BINARY_MARK):
        return tagger.binary_tags_loader(data)
    code_page = _CODE_PAGE.search(data)
    text = decoding.decode(data, toencoding(code_page[1].decode()) if code_page else None)
    lines = io.StringIO("\n".join(line.strip() for line in text.strip().split("\n")))
    # Old programs give a LINE's two x before its two y.
    return repair.tag_reorder_layer(tagger.ascii_tags_loader(lines))


def _header(tags: Iterable[Any]) -> dict[str, Any]:
    """The first value of each header variable."""
    return {name.value: value.value for name, value in pairwise(tags) if name.code == 9}
