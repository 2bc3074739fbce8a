"""Reading a zip or tar archive of model files."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError, MissingExtraError, SceneGraphError
from scenegraph.formats import registry, zip_files
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.reading import read_file
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn


def read(path: Path, options: ReadOptions) -> Assembly:
    """An archive's one model, or an assembly of all its models, each at the origin."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        unpacked = _unpack(path, folder)
        models = _model_files(unpacked)
        if not models:
            names = listing(file.name for file in unpacked)
            raise FormatError(f"it holds no model: {names or 'no files'}")
        nested = [file.name for file in unpacked if registry.is_archive(file)]
        if nested:
            warn(f"{path}: left out the archives inside it: {listing(nested)}")
        assemblies = [_read_member(file, folder, options) for file in models]
    if len(assemblies) == 1:
        return assemblies[0]
    root = Assembly(path.stem)
    for assembly in assemblies:
        root.add(assembly)
    return root


def _unpack(path: Path, folder: Path) -> list[Path]:
    """Write an archive's files into `folder`, and return their paths."""
    is_zip = path.suffix.lower() in (".zip", ".zae")
    members = zip_files.zip_members(path) if is_zip else _tar_members(path)
    unpacked = []
    for name, content in members:
        steps = PurePosixPath(name.replace("\\", "/")).parts
        if ".." in steps or name.startswith(("/", "\\")) or ":" in name:
            raise FormatError(f"its member {name!r} points outside the archive")
        is_macos_metadata = "__MACOSX" in steps or steps[-1].startswith("._")
        if is_macos_metadata:
            continue
        file = folder.joinpath(*steps)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        unpacked.append(file)
    return unpacked


def _tar_members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each ordinary file in a tar archive, within the size limit."""
    import tarfile

    with tarfile.open(path) as archive:
        total_bytes = 0
        for member in archive:
            total_bytes += member.size
            limits.check_bytes(total_bytes)
            stream = archive.extractfile(member) if member.isfile() else None
            if stream is not None:
                yield member.name, stream.read()


def _model_files(unpacked: list[Path]) -> list[Path]:
    """The files to read. Beside a URDF, or any file that places others, the rest are its meshes."""
    models, placing = [], []
    for file in unpacked:
        file_format = registry.readable_format(file)
        if file_format is not None:
            models.append(file)
            if file_format.places_files:
                placing.append(file)
    return placing or models


def _read_member(file: Path, folder: Path, options: ReadOptions) -> Assembly:
    """The model in an unpacked file. An error names it as the archive does, without `folder`."""
    try:
        return read_file(file, options.inside_archive(folder))
    except SceneGraphError as error:
        message = str(error).replace(f"{folder}{os.sep}", "")
        if isinstance(error, MissingExtraError):
            raise MissingExtraError(message, requirement=error.requirement) from None
        raise type(error)(message) from None
