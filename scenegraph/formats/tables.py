"""A bill of materials as a file."""

from __future__ import annotations

from pathlib import Path

from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.reports.bom_table import Bom


def write(bom: Bom, path: Path) -> None:
    """JSON, or CSV with a byte-order mark, without which Excel takes it for a legacy code page."""
    if (suffix := path.suffix.lower()) not in (".csv", ".json"):
        raise FormatError(f"{path}: a bill of materials is written as .csv or .json")
    text = "\ufeff" + bom.to_csv() if suffix == ".csv" else bom.to_json()
    with files.replacing(path) as stream:
        stream.write(text.encode("utf-8", "replace"))
