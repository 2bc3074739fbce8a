"""`Sources`: finding and reading the files that a xacro file includes, as its meshes are found."""

import re
from pathlib import Path

from scenegraph.errors import FormatError
from scenegraph.formats import dependencies, files, xml_files
from scenegraph.formats.notes import Notes
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.urdf.locate import Locator

#: What stands before a package's address in what `file://$(find arm)/a.stl` expands to.
_BEFORE_PACKAGE = re.compile(r"^.*(?=package://)")
_ROOT_TAG = re.compile(r"<!--.*?-->|(?P<start><[A-Za-z_][\w.:-]*)(?P<rest>[^>]*)", re.DOTALL)
_NAMESPACE = ' xmlns:xacro="http://www.ros.org/wiki/xacro"'


def plain_address(filename: str) -> str:
    """A file's name after expansion, in which `$(find arm)` has become `package://arm`."""
    return _BEFORE_PACKAGE.sub("", filename)


class Sources:
    """Answers the questions of `program`. A file that is not found keeps the name it was given."""

    def __init__(self, path: Path, options: ReadOptions, notes: Notes) -> None:
        self._locator = Locator(path, options, notes, kind="included files")
        self._notes = notes
        #: The XML of each file that has been read.
        self.texts: dict[str, str] = {}

    def data_file(self, name: str, includer: str) -> str:
        """The file that one at `includer` means by `name`."""
        address = _address(name, includer)
        found = self._locator.find(address)
        if found is None:
            return address
        dependencies.note(found)
        return str(found)

    def included_files(self, name: str, includer: str) -> list[str]:
        """The files of an `<xacro:include>`, whose name may have wildcards."""
        file = self.data_file(name, includer)
        if files.is_file(Path(file)) or not re.search(r"[*?[]", name):
            return [file]
        matches = self._locator.matching(plain_address(name), Path(includer).parent)
        if not matches:
            self._notes.add("no file matches the includes", name)
        for match in matches:
            dependencies.note(match)
        return list(map(str, matches))

    def text(self, file: str) -> str | None:
        """A file's XML, in whatever encoding; None if there is no such file."""
        if not files.is_file(Path(file)):
            return None
        try:
            xml = xml_files.xml_text(files.read_bytes(Path(file)))
        except FormatError as error:
            raise FormatError(error.cause, path=Path(file)) from None
        self.texts[file] = _with_namespace(xml)
        return self.texts[file]


def _address(name: str, includer: str) -> str:
    """A package's address, or else an absolute path."""
    name = plain_address(name)
    return name if name.startswith("package://") else str(Path(includer).parent / name)


def _with_namespace(xml: str) -> str:
    """XML whose root declares the prefix `xacro`, which a URDF's reader would not ask for."""
    root = next((tag for tag in _ROOT_TAG.finditer(xml) if tag["start"]), None)
    if root is None or "xmlns:xacro" in root["rest"]:
        return xml
    return xml[: root.end("start")] + _NAMESPACE + xml[root.end("start") :]
