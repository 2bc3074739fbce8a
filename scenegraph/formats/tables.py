"""A bill of materials as a file."""

from pathlib import Path

from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.reports.bom_table import Bom

#: Without it, Excel takes a CSV file for a legacy code page.
_BYTE_ORDER_MARK = "\ufeff"


def write(bom: Bom, path: Path) -> None:
    """Write CSV or JSON, as the suffix says."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        text = _BYTE_ORDER_MARK + bom.to_csv()
    elif suffix == ".json":
        text = bom.to_json()
    else:
        raise FormatError("a bill of materials is written as .csv or .json", path=path)
    with files.replacing(path) as stream:
        stream.write(text.encode("utf-8", "replace"))
