"""Any other file: COLLADA, an archive of models, or what only trimesh reads."""

from __future__ import annotations

import importlib.util
import io
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError, MissingExtraError, SceneGraphError
from scenegraph.formats import api, dae, files
from scenegraph.formats.options import ReadOptions
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn

#: What trimesh reads for us, and the package that it needs for each.
_TRIMESH = {".3dxml": "lxml", ".xaml": "lxml", ".ctm": "openctm"}
_ARCHIVES = (".zip", ".zae", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
_MODELS = (*api.READERS, ".dae", *_TRIMESH)
_UNREAD_XAML = re.compile(
    r"(Translate|Rotate|Scale)Transform3D|(Model3DGroup|GeometryModel3D)\.Transform|\bTransform="
)
_NO_SURFACES = {".xyz": "points", ".dxf": "drawings", ".svg": "drawings"}


def read(path: Path, options: ReadOptions) -> Assembly:
    """The model in a file whose suffix has no module of its own."""
    suffix = path.suffix.lower()
    if suffix == ".dae":
        return dae.read(path, options)
    if path.name.lower().endswith(_ARCHIVES):
        return _read_archive(path, options)
    if suffix in _TRIMESH:
        return _read_with_trimesh(path, options)
    if suffix in _NO_SURFACES:
        raise FormatError(
            f"{suffix} files are read as {_NO_SURFACES[suffix]}: it holds no surfaces"
        )
    raise FormatError(f"cannot read {suffix!r} files; use {', '.join(_MODELS)} or .zip")


def _read_with_trimesh(path: Path, options: ReadOptions) -> Assembly:
    import trimesh

    from scenegraph.formats.objects import from_trimesh

    suffix, data = path.suffix.lower(), files.read_bytes(path)
    if importlib.util.find_spec(_TRIMESH[suffix]) is None:
        raise MissingExtraError(f"to read it, run: python -m pip install {_TRIMESH[suffix]}")
    if suffix == ".xaml":
        data = (text := files.xml_text(data)).encode()
        if missed := _UNREAD_XAML.search(text):
            raise FormatError(f"it uses {missed[0]}; only a ModelVisual3D's one matrix is read")
    elif suffix == ".3dxml":
        for name, content in _members(path):
            if name.lower().endswith(("xml", ".3drep")):
                files.xml_text(content)  # refuses entities
    scene = trimesh.load_scene(io.BytesIO(data), file_type=suffix[1:], process=False)
    if not any(len(getattr(each, "faces", ())) for each in scene.geometry.values()):
        raise FormatError("it holds no surfaces")
    return from_trimesh(scene, path.stem, options)


def _read_archive(path: Path, options: ReadOptions) -> Assembly:
    """An archive's one model, or an assembly of all its models, each at the origin."""
    with tempfile.TemporaryDirectory() as scratch:
        found = []
        for name, content in _members(path):
            steps = PurePosixPath(name.replace("\\", "/")).parts
            if ".." in steps or name.startswith(("/", "\\")) or ":" in name:
                raise FormatError(f"its member {name!r} points outside the archive")
            if "__MACOSX" not in steps and not steps[-1].startswith("._"):
                found.append(Path(scratch, *steps))
                found[-1].parent.mkdir(parents=True, exist_ok=True)
                found[-1].write_bytes(content)
        models = [file for file in found if file.suffix.lower() in _MODELS]
        models = [file for file in models if file.suffix.lower() == ".urdf"] or models
        if not models:
            raise FormatError(f"it holds no model: {listing(f.name for f in found) or 'no files'}")
        if nested := [file.name for file in found if file.name.lower().endswith(_ARCHIVES)]:
            warn(f"{path}: left out the archives inside it: {listing(nested)}")
        try:
            assemblies = [api.read(file, options) for file in models]
        except SceneGraphError as error:
            raise type(error)(str(error).replace(str(Path(scratch, "_"))[:-1], "")) from None
    if len(assemblies) == 1:
        return assemblies[0]
    root = Assembly(path.stem)
    for assembly in assemblies:
        root.add(assembly)
    return root


def _members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each ordinary file in an archive, within the size limit."""
    import tarfile

    if path.suffix.lower() in (".zip", ".zae", ".3dxml"):
        with files.open_zip(path) as archive:
            yield from ((m.filename, archive.read(m)) for m in archive.infolist() if not m.is_dir())
        return
    with tarfile.open(path) as tar:
        total = 0
        for member in tar:
            limits.check_bytes(total := total + member.size)
            if member.isfile() and (stream := tar.extractfile(member)):
                yield member.name, stream.read()
