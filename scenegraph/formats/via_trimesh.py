"""The formats that trimesh reads for us, after our own checks: 3DXML, XAML and CTM."""

import io
import re
from pathlib import Path

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, trimesh_objects, xml_files, zip_files
from scenegraph.formats.options import ReadOptions

#: The transforms of XAML that trimesh passes over, which would leave parts in the wrong place.
_UNREAD_TRANSFORM = re.compile(
    r"(Translate|Rotate|Scale)Transform3D|(Model3DGroup|GeometryModel3D)\.Transform|\bTransform="
)


def read_3dxml(path: Path, options: ReadOptions) -> Assembly:
    """The model in a 3DXML file, which is a zip archive of XML documents."""
    for name, content in zip_files.zip_members(path):
        if name.lower().endswith(("xml", ".3drep")):
            xml_files.xml_text(content)  # refuses entities
    return _parsed(files.read_bytes(path), "3dxml", path.stem, options)


def read_xaml(path: Path, options: ReadOptions) -> Assembly:
    """The model in a XAML file, unless it has a transform that would be lost."""
    text = xml_files.xml_text(files.read_bytes(path))
    data = text.encode()
    unread = _UNREAD_TRANSFORM.search(text)
    if unread:
        raise FormatError(f"it uses {unread[0]}; only a ModelVisual3D's one matrix is read")
    return _parsed(data, "xaml", path.stem, options)


def read_ctm(path: Path, options: ReadOptions) -> Assembly:
    """The mesh in an OpenCTM file."""
    return _parsed(files.read_bytes(path), "ctm", path.stem, options)


def _parsed(data: bytes, file_type: str, name: str, options: ReadOptions) -> Assembly:
    """What trimesh makes of a file's bytes, as an assembly called `name`."""
    import trimesh

    try:
        scene = trimesh.load_scene(io.BytesIO(data), file_type=file_type, process=False)
    except ImportError, MemoryError:
        raise
    except Exception as error:  # its parsers check nothing, so damage may raise anything
        raise FormatError(f"trimesh cannot read it ({type(error).__name__}: {error})") from error
    if not any(len(getattr(each, "faces", ())) for each in scene.geometry.values()):
        raise FormatError("it holds no surfaces")
    return trimesh_objects.read_scene(scene, name, options)
