"""Finding the file that a `<mesh filename="...">` means."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from urllib.parse import unquote

from scenegraph.formats import files
from scenegraph.formats.urdf.document import Notes

_PACKAGE = re.compile(r"(?:package|model):/+([^/]+)/+(.*)|(?:file://)?\$\(find\s+([^)]+)\)/+(.*)")
#: How many folders, from the URDF's own upward, are tried as the base of a path that has none.
_NEARBY = 3


class Locator:
    """Looks in the user's `packages`, and in and above the URDF's own folder."""

    def __init__(self, urdf: Path, packages: Mapping[str, Path], notes: Notes) -> None:
        self._packages, self._notes = packages, notes
        given = Path(os.path.normpath(urdf.absolute()))
        self._folders = list(dict.fromkeys([*given.parents, *urdf.resolve().parents]))
        self._roots: dict[str, list[Path]] = {}

    def find(self, filename: str) -> Path | None:
        """The file, or None. Nothing is fetched from a network."""
        for base, rest, is_guess in self._candidates(filename.replace("\\", "/")):
            for spelling in dict.fromkeys([rest, unquote(rest)]):
                if found := _in_any_case(base, spelling):
                    if is_guess:
                        message = "meshes that are not where it says were taken from nearby"
                        self._notes.add(message, str(found))
                    return found
        return None

    def _candidates(self, name: str) -> Iterator[tuple[Path, str, bool]]:
        if match := _PACKAGE.fullmatch(name):
            package, rest = (part for part in match.groups() if part is not None)
            if package in self._packages:
                yield self._packages[package], rest, False
                return
            yield from ((root, rest, False) for root in self._package_roots(package))
        else:
            rest = re.sub(r"^file:(//(localhost(?=/))?)?(/(?=[A-Za-z]:))?", "", name)
            if "://" in rest or rest.startswith("//"):
                return
            yield self._folders[0], rest, False
        yield from ((folder, rest, True) for folder in self._folders[:_NEARBY])

    def _package_roots(self, package: str) -> list[Path]:
        if package not in self._roots:
            self._roots[package] = roots = []
            for folder in self._folders:
                if folder.name == package or _declared_name(folder) == package:
                    roots.append(folder)
                roots.append(folder / package)
        return self._roots[package]


def _declared_name(folder: Path) -> str | None:
    """The name in a ROS package's manifest, which its folder need not have."""
    with contextlib.suppress(OSError, ValueError):
        manifest = files.parse_xml(files.read_bytes(folder / "package.xml"))
        return (manifest.findtext("name") or "").strip()
    return None


def _in_any_case(base: Path, rest: str) -> Path | None:
    """`base / rest` if it is a file; a URDF made on Windows may have the letter case wrong."""
    with contextlib.suppress(OSError, ValueError):
        here = base
        for step in Path(rest).parts:
            if (here / step).exists():
                here /= step
            else:
                [here] = (p for p in here.iterdir() if p.name.casefold() == step.casefold())
        return here if here.is_file() else None
    return None
