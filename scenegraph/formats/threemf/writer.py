"""Writing 3MF: a package of one model part."""

import io
import zipfile
from pathlib import Path
from typing import Any

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.formats import files, zip_files
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.threemf.model_xml import ModelXml
from scenegraph.formats.threemf.package import RELATIONSHIPS, USUAL_ROOT_MODEL
from scenegraph.formats.threemf.slicers import PRUSA_OBJECT_SETTINGS
from scenegraph.support.messages import listing, warn

_XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
#: The parts that are the same in every package, by name.
_FIXED_PARTS = {
    "[Content_Types].xml": (
        '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels"'
        ' ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="config" ContentType="application/xml"/>'
        '<Default Extension="model"'
        ' ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>'
    ),
    RELATIONSHIPS: (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="rel0" Target="{USUAL_ROOT_MODEL}"'
        ' Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>'
    ),
}


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write the visible tree, in mm."""
    xml = ModelXml(as_arrays(model).visible_only())
    open_parts = xml.parts_with_sheets(closed=False)
    if open_parts:
        warn(
            f"{path}: not closed, so a slicer must mend them and a strict 3MF reader may refuse "
            f"them: {listing(open_parts)}"
        )
    with_strays = xml.parts_with_sheets(closed=True)
    if with_strays:
        warn(f"{path}: left out the stray sheets of {listing(with_strays)}")
    with files.replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, content in _FIXED_PARTS.items():
            archive.writestr(zip_files.zip_entry(name), _XML_DECLARATION + content)
        _write_model_part(archive, xml)
        if xml.one_object:
            settings = _XML_DECLARATION + "".join(xml.one_object.settings_xml())
            archive.writestr(zip_files.zip_entry(PRUSA_OBJECT_SETTINGS), settings)


def _write_model_part(archive: zipfile.ZipFile, xml: ModelXml) -> None:
    entry: Any = zip_files.zip_entry(USUAL_ROOT_MODEL.removeprefix("/"))
    entry._compresslevel = 1  # the default level takes longer than all the rest together
    # Not every reader knows the 64-bit zip format, so it is used only where it may be needed.
    may_need_zip64 = xml.most_bytes() > zipfile.ZIP64_LIMIT
    member = archive.open(entry, "w", force_zip64=may_need_zip64)
    with io.TextIOWrapper(member, "utf-8", newline="") as text:
        text.write(_XML_DECLARATION)
        text.writelines(xml.pieces())
