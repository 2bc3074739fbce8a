"""Reading a zip or tar archive of model files."""

import io
import os
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError, MissingExtraError, SceneGraphError
from scenegraph.formats import files, registry, zip_files
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.reading import read_file
from scenegraph.support import limits
from scenegraph.support.messages import listing, rewording_warnings, warn

#: More than the zeros with which a tar archive is padded.
_TAR_END_BYTES = 2**20


def read(path: Path, options: ReadOptions) -> Assembly:
    """An archive's one model, or an assembly of all its models, each at the origin."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        unpacked = _unpack(path, folder)
        models = _model_files(unpacked, options.inside_archive(folder))
        programs = listing(file.name for file in unpacked if registry.is_program(file))
        not_run = f"xacro is never run from an archive, so unpack it to load {programs}"
        if programs and not models:
            raise FormatError(not_run)
        if programs and not any(map(registry.takes_parameters, models)):  # no URDF stands for them
            warn(f"{path}: {not_run}")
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
        if not steps or "\0" in name:
            raise FormatError(f"it is damaged: it has a member called {name!r}")
        is_macos_metadata = "__MACOSX" in steps or steps[-1].startswith("._")
        if is_macos_metadata:
            continue
        file = folder.joinpath(*steps)
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
        except OSError as error:
            raise FormatError(f"its member {name!r} cannot be unpacked: {error.strerror}") from None
        unpacked.append(file)
    return list(dict.fromkeys(unpacked))  # of members with one name, the last replaces the others


def _tar_members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each ordinary file in a tar archive, within the size limit."""
    data = files.read_bytes(path)
    try:
        with tarfile.open(fileobj=io.BytesIO(data)) as archive:
            total_bytes = 0
            for member in archive:
                total_bytes += member.size
                limits.check_bytes(total_bytes)
                stream = archive.extractfile(member) if member.isfile() else None
                if stream is not None:
                    yield member.name, stream.read()
            _require_end_mark(archive)
    except FormatError:
        raise
    except (tarfile.TarError, *zip_files.UNPACKING_ERRORS) as error:
        reason = str(error).partition(":\n")[0]  # without a line for each method that was tried
        raise FormatError(f"it is damaged ({type(error).__name__}: {reason})") from None


def _require_end_mark(archive: tarfile.TarFile) -> None:
    """Refuse a tar whose listing stopped early: `tarfile` takes a bad header for the end."""
    stream = archive.fileobj
    assert stream is not None
    stream.seek(archive.offset)
    rest = stream.read(_TAR_END_BYTES)  # at its end, a compressed stream compares its checksum
    if not rest or rest[:512].strip(b"\0"):
        raise FormatError("it is damaged or truncated: its list of members breaks off")


def _model_files(unpacked: list[Path], options: ReadOptions) -> list[Path]:
    """The files to read: not those that are parts of another, as all are beside a URDF."""
    models, placing, placed = [], [], set()
    for file in unpacked:
        file_format = registry.readable_format(file)
        if file_format is not None:
            models.append(file)
            if file_format.places_files:
                placing.append(file)
            else:
                placed.update(file_format.placed_by(file, options))
    return placing or [file for file in models if file not in placed] or models


def _read_member(file: Path, folder: Path, options: ReadOptions) -> Assembly:
    """The model in an unpacked file. Messages name it as the archive does, without `folder`."""
    prefix = f"{folder}{os.sep}"
    quoted_prefix = repr(prefix)[1:-1]  # its backslashes are doubled

    def without_folder(message: str) -> str:
        return message.replace(prefix, "").replace(quoted_prefix, "")

    try:
        with rewording_warnings(without_folder):
            return read_file(file, options.inside_archive(folder))
    except SceneGraphError as error:
        message = without_folder(str(error))
        if isinstance(error, MissingExtraError):
            raise MissingExtraError(message, requirement=error.requirement) from None
        raise type(error)(message) from None
