"""Finding the file that a `<mesh filename="...">` means."""

import contextlib
import glob
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from scenegraph.formats import files, xml_files
from scenegraph.formats.notes import Notes
from scenegraph.formats.options import ReadOptions

#: The two ways to name a file in a ROS package: `package://arm/a.stl` and `$(find arm)/a.stl`.
_PACKAGE_URI = re.compile(r"(?:package|model):/+(?P<package>[^/]+)/+(?P<path>.*)")
_FIND_PACKAGE = re.compile(r"(?:file://)?\$\(find\s+(?P<package>[^)]+)\)/+(?P<path>.*)")
#: What stands before the file in `package://a.stl` and `package:///a.stl`, which name no package.
_NO_PACKAGE = re.compile(r"^(?:package|model):/+")
#: What stands before the path in `file:a`, `file:///a`, `file://localhost/a` and `file:///C:/a`.
_FILE_SCHEME = re.compile(r"^file:(//(localhost(?=/))?)?(/(?=[A-Za-z]:))?")
#: How many folders, from the URDF's own upward, are tried as the base of a path that has none.
_NEARBY = 3


class _Candidate(NamedTuple):
    """A place where a mesh may be: `path` from `folder`."""

    folder: Path
    path: str
    is_guess: bool = False  # it is not where the URDF says


class Locator:
    """Looks in the user's `packages`, and in and above the URDF's folder, within any archive."""

    def __init__(
        self, urdf: Path, options: ReadOptions, notes: Notes, kind: str = "meshes"
    ) -> None:
        self._kind = kind  # what a warning calls the files
        self._options = options
        self._notes = notes
        as_given = files.normalized(urdf)
        above = dict.fromkeys([*as_given.parents, *urdf.resolve().parents])
        #: The URDF's folder and those above it: first as given, then with links followed.
        self._folders = [folder for folder in above if options.reachable(folder)]
        self._roots_of: dict[str, list[Path]] = {}

    def find(self, filename: str) -> Path | None:
        """The file, or None. Nothing is fetched from a network."""
        for candidate in self._candidates(filename.replace("\\", "/")):
            found = self._file_at(candidate)
            if found is None:
                continue
            if candidate.is_guess:
                message = f"{self._kind} that are not where it says were taken from nearby"
                self._notes.add(message, str(found))
            return found
        return None

    def matching(self, pattern: str, folder: Path) -> list[Path]:
        """The files that a name with wildcards stands for, in a package or from `folder`."""
        places = self._candidates(pattern) if "://" in pattern else [_Candidate(folder, pattern)]
        for base, path, is_guess in places:
            names = [] if is_guess else glob.glob(path, root_dir=base)  # noqa: PTH207
            found = [base / name for name in sorted(names) if self._options.reachable(base / name)]
            if found:
                return found
        return []

    def _candidates(self, filename: str) -> Iterator[_Candidate]:
        """The places to look, the likeliest first."""
        in_package = _PACKAGE_URI.fullmatch(filename) or _FIND_PACKAGE.fullmatch(filename)
        if in_package:
            package = in_package["package"]
            path = in_package["path"]
            if package in self._options.packages:
                yield _Candidate(self._options.packages[package], path)
                return
            for root in self._package_roots(package):
                yield _Candidate(root, path)
        else:
            path = _FILE_SCHEME.sub("", _NO_PACKAGE.sub("", filename))
            is_remote = "://" in path or path.startswith("//")
            if is_remote:
                return
            yield _Candidate(self._folders[0], path)
        for folder in self._folders[:_NEARBY]:
            yield _Candidate(folder, path, is_guess=True)

    def _package_roots(self, package: str) -> list[Path]:
        """The folders that may be a package, the nearest first. They need not exist."""
        if package not in self._roots_of:
            roots = []
            for folder in self._folders:
                if is_package(folder, package):
                    roots.append(folder)
                roots.append(folder / package)
            self._roots_of[package] = roots
        return self._roots_of[package]

    def _file_at(self, candidate: _Candidate) -> Path | None:
        """The file at a place, with the path as written, or else as a URI with `%20` in it."""
        for path in dict.fromkeys([candidate.path, unquote(candidate.path)]):
            place = self._options.reachable(candidate.folder / path)
            found = None if place is None else _in_any_case(place)
            if found is not None:
                return found
        return None


def is_package(folder: Path, package: str) -> bool:
    """Whether a folder has a ROS package's name, as its own or in its manifest."""
    return folder.name == package or _declared_name(folder) == package


def _declared_name(folder: Path) -> str | None:
    """The name in a ROS package's manifest, which its folder need not have."""
    with contextlib.suppress(OSError, ValueError):
        manifest = xml_files.parse_xml(files.read_bytes(folder / "package.xml"))
        return (manifest.findtext("name") or "").strip()
    return None


def _in_any_case(path: Path) -> Path | None:
    """`path` if it is a file; a URDF made on Windows may have the letter case wrong."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            return path
        here = Path()
        for step in path.parts:
            if (here / step).exists():
                here /= step
                continue
            alike = [entry for entry in here.iterdir() if entry.name.casefold() == step.casefold()]
            if len(alike) != 1:
                return None
            here = alike[0]
        return here if here.is_file() else None
    return None
