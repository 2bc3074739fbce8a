"""What to say of a file that people may take for a model, and that no format reads."""

import re
from pathlib import Path

from scenegraph.formats import decoding

_XML_SUFFIXES = (".xml", ".mjcf", ".sdf", ".world")
_HEAD_BYTES = 2**16
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_FIRST_TAG = re.compile(r"<([A-Za-z][\w.:-]*)")

XACRO = "it is a xacro program, which is run only when sg.load is given its own name"
#: By the name of an XML document's root element.
_BY_ROOT_ELEMENT = {
    "mujoco": "it is a MuJoCo model (MJCF), which is not read; use its URDF, or its meshes",
    "sdf": "it is a Gazebo model (SDFormat), which is not read; use its URDF, or its meshes",
}


def why_unread(path: Path) -> str | None:
    """What a file with no reader is, and what to do about it; None if we cannot tell."""
    suffix = path.suffix.lower()
    if suffix == ".xyz":
        return ".xyz files are read as points: it holds no surfaces"
    if suffix == ".dwg":
        return "it is a DWG drawing, which is not read; save it as DXF, for sg.load_sketch"
    if suffix == ".xacro":
        return XACRO
    if suffix not in _XML_SUFFIXES:
        return None
    text = _COMMENT.sub("", _head(path))
    root = _FIRST_TAG.search(text)
    if root is None:
        return None
    if root[1] == "robot":
        kind, proper = ("xacro", ".xacro") if "<xacro:" in text else ("a URDF", ".urdf")
        return f"it is {kind}, so give it the suffix {proper}"
    return _BY_ROOT_ELEMENT.get(root[1])


def _head(path: Path) -> str:
    """The start of a file, decoded well enough to find its tags; empty if it cannot be read."""
    try:
        with path.open("rb") as stream:
            data = stream.read(_HEAD_BYTES)
    except OSError:
        return ""
    return data.decode(decoding.evident_encoding(data) or "latin-1", "ignore")
