"""The colours of an OBJ file, which are kept in MTL files beside it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from scenegraph.errors import SceneGraphError
from scenegraph.formats import files, numerals, surfaces
from scenegraph.parts.colors import rgba
from scenegraph.support.messages import listing, warn

_NONE = ("none", "(null)", "default")  # what exporters write for no material
_STARTS = re.compile(r"\s*(v[tn]?|f|o|g|usemtl|newmtl)\s", re.IGNORECASE)


def statements(text: str) -> Iterator[tuple[int, str, str]]:
    """The line number, lower-case keyword and rest of each statement of an OBJ or MTL file."""
    held: list[str] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if held and _STARTS.match(line):  # the backslash was the end of a name
            yield from _statement(number - 1, " ".join(held))
            held = []
        if "\\" in line and line.rstrip().endswith("\\") and not line.lstrip().startswith("#"):
            held.append(line.rstrip()[:-1])
            continue
        if held:
            line, held = " ".join([*held, line]), []
        yield from _statement(number, line)


def _statement(number: int, line: str) -> list[tuple[int, str, str]]:
    words = line.split(None, 1)
    if not words or words[0][0] == "#":
        return []
    return [(number, words[0].lower(), words[1] if len(words) > 1 else "")]


def name_in(rest: str) -> str:
    """A statement's name, without a comment after it. `Material #25` is all name."""
    return re.split(r"(?:^|\s)#\s", rest, maxsplit=1)[0].strip()


def colors(path: Path, libraries: Iterable[str], used: list[str]) -> list[int]:
    """The packed colour of each material that the OBJ file at `path` uses."""
    known: dict[str, list[float]] = {}
    textured: set[str] = set()
    wanted, unread = [name for name in used if name], False
    for library in libraries if wanted else ():
        whole = _beside(path, library)
        for file in [whole] if whole else [_beside(path, word) for word in library.split()]:
            try:
                if file is None:
                    raise SceneGraphError("no such file")
                _read(files.decode(files.read_bytes(file)), known, textured)
            except SceneGraphError as error:
                warn(f"{path}: the colours of {library!r} are left out: {error}")
                unread = True
                break
    known = {name.casefold(): color for name, color in known.items()} | known
    found = [known.get(name, known.get(name.casefold())) for name in used]
    lost = [name for name, color in zip(used, found, strict=True) if name and color is None]
    if (lost := [name for name in lost if name.lower() not in _NONE]) and not unread:
        warn(f"{path}: no MTL file defines {listing(lost)}, so they have no colour")
    if textured.intersection(wanted):
        warn(f"{path}: left out the textures of {listing(n for n in wanted if n in textured)}")
    return [
        surfaces.packed(np.array([color]))[0] if color and color[0] >= 0 else surfaces.NO_COLOR
        for color in found
    ]


def _read(text: str, known: dict[str, list[float]], textured: set[str]) -> None:
    name, color, has_d = "", [0.0] * 4, False
    for _, keyword, rest in statements(text):
        words = rest.partition("#")[0].split()
        if keyword == "newmtl":
            name, color, has_d = name_in(rest), [-1.0, -1.0, -1.0, 1.0], False
            known[name] = color
        elif keyword == "kd" and words:
            color[:3] = numerals.floats((words * 3)[:3]).tolist()
        elif words and (keyword == "d" or (keyword == "tr" and not has_d)):
            value, has_d = float(numerals.floats(words[-1:])[0]), keyword == "d"
            color[3] = value if has_d else 1 - value or 1.0  # some write Tr 1 for opaque
        elif keyword == "map_kd":
            textured.add(name)


def _beside(path: Path, name: str) -> Path | None:
    """A file that an OBJ names, in any letter case. An absolute name is sought beside the OBJ."""
    steps = re.split(r"[/\\]", name.strip('"'))
    try:
        if steps[0] and ":" not in name and (file := path.parent.joinpath(*steps)).is_file():
            return file
        return next((f for f in path.parent.iterdir() if f.name.lower() == steps[-1].lower()), None)
    except OSError:
        return None


def material(color: str | None) -> str:
    """The name under which a colour is written."""
    return f"color_{color[1:]}" if color else "default"


def text(colors: Iterable[str | None]) -> str:
    """An MTL file that defines some colours."""
    return "".join(
        f"newmtl {material(color)}\n"
        + ("Kd {:.6f} {:.6f} {:.6f}\nd {:.6f}\n\n".format(*rgba(color)) if color else "illum 1\n\n")
        for color in colors
    )
