"""The zip around a 3MF: finding its parts by name."""

import posixpath
from pathlib import Path
from urllib.parse import unquote

from scenegraph.errors import FormatError
from scenegraph.formats import xml_files, zip_files

RELATIONSHIPS = "_rels/.rels"
#: Where the root model part is, unless the relationships say otherwise.
USUAL_ROOT_MODEL = "/3D/3dmodel.model"


class Package:
    """An open 3MF. Part names match in any letter case, percent-encoded or not."""

    def __init__(self, path: Path) -> None:
        self._archive = zip_files.open_zip(path)
        self._members = {
            normalized_name(member.filename): member for member in self._archive.infolist()
        }

    def __contains__(self, name: str) -> bool:
        return normalized_name(name) in self._members

    def read(self, name: str) -> bytes:
        """The bytes of a part."""
        if name not in self:
            raise FormatError(f"its part {name!r} is missing")
        try:
            return self._archive.read(self._members[normalized_name(name)])
        except zip_files.UNPACKING_ERRORS as error:
            raise FormatError(f"its part {name!r} cannot be unpacked: {error}") from None

    def root_model_name(self) -> str:
        """The name of the model part that holds the build."""
        if RELATIONSHIPS in self:
            for relationship in xml_files.parse_xml(self.read(RELATIONSHIPS)):
                if relationship.get("Type", "").lower().endswith("/3dmodel"):
                    return relationship.get("Target", "")
        return USUAL_ROOT_MODEL


def normalized_name(name: str) -> str:
    """Text that is equal for all spellings of a part's name."""
    relative = unquote(name).replace("\\", "/").lstrip("/")
    return posixpath.normpath(f"/{relative}").lower()
