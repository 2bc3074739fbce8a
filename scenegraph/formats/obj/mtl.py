"""The colours of an OBJ file, which are kept in MTL files beside it."""

import re
from collections.abc import Iterable
from pathlib import Path

import attrs
import numpy as np

from scenegraph.errors import FormatError, MissingFileError, SceneGraphError
from scenegraph.formats import file_names, files, numerals, side_files, surfaces
from scenegraph.formats.neighbours import file_beside
from scenegraph.formats.obj import syntax
from scenegraph.formats.options import ReadOptions
from scenegraph.parts.colors import rgba
from scenegraph.support.messages import describe, listing, warn

_NO_MATERIAL = ("none", "(null)", "default")  # what exporters write for none
#: From CIE XYZ to the primaries of sRGB (IEC 61966-2-1).
_RGB_FROM_XYZ = np.array(
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
)
#: A space would part a library's name into two, and a line break or a backslash would end it. Bytes
#: of a file's name that are no text cannot be written.
_UNSAFE_IN_LIBRARY_NAME = re.compile(r'[\s\\#"\ud800-\udfff]')
#: How `_library_text` starts.
_SIGNATURE = re.compile(rb"newmtl (color_[0-9a-f]{6,8}\nKd |default\nillum 1\n)")


@attrs.define
class _Material:
    """What a `newmtl` and the statements after it say. The numbers run from 0 to 1."""

    diffuse: list[float] | None = None  # red, green and blue
    opacity: float = 1.0
    has_texture: bool = False
    has_spectrum: bool = False

    def packed_color(self) -> int:
        if self.diffuse is not None and self.diffuse[0] >= 0:
            return surfaces.packed(np.array([[*self.diffuse, self.opacity]]))[0]
        return surfaces.NO_COLOR


class _Libraries:
    """The materials of all the MTL files that one OBJ file names."""

    def __init__(self, obj_path: Path, options: ReadOptions) -> None:
        self.materials: dict[str, _Material] = {}
        self.all_were_read = True
        self._obj_path = obj_path
        self._options = options

    def read(self, library: str) -> None:
        """Take in what one `mtllib` names, or warn that it cannot be read."""
        for name in self._file_names(library):
            try:
                file = file_beside(self._obj_path, name, self._options)
                if file is None:
                    raise MissingFileError("no such file")
                self._parse(files.read_text(file))
            except SceneGraphError as error:
                warn(f"{self._obj_path}: the colours of {name!r} are left out: {error}")
                self.all_were_read = False

    def _file_names(self, library: str) -> list[str]:
        """What `mtllib` names: one file, whose name may hold spaces, or else several."""

        def exists(name: str) -> bool:
            return file_beside(self._obj_path, name, self._options) is not None

        names = library.split()
        return names if not exists(library) and any(map(exists, names)) else [library]

    def _parse(self, text: str) -> None:
        """Add a file's materials. As the libraries are searched in order, an earlier one's stay."""
        defined: dict[str, _Material] = {}
        material = _Material()  # takes what comes before the first `newmtl`
        has_dissolve = False
        for _, line in syntax.numbered_lines(text):
            keyword, rest = syntax.statement(line)
            words = rest.partition("#")[0].split()
            if keyword == "newmtl":
                material = defined[syntax.name_in(rest)] = _Material()
                has_dissolve = False
            elif keyword == "kd" and words:
                material.diffuse = _diffuse(words)
                material.has_spectrum = material.diffuse is None
            elif keyword == "d" and words:
                material.opacity = numerals.floats(words[-1:]).item()
                has_dissolve = True
            elif keyword == "tr" and words and not has_dissolve:
                transparency = numerals.floats(words[-1:]).item()
                # Some write Tr 1 for opaque.
                material.opacity = 1.0 if transparency == 1 else 1 - transparency
            elif keyword == "map_kd":
                material.has_texture = True
        for name, material in defined.items():
            self.materials.setdefault(name, material)


def _diffuse(words: list[str]) -> list[float] | None:
    """The red, green and blue of what follows `Kd`; None for a spectrum, which is in a file."""
    form = words[0].lower()
    if form == "spectral":
        return None
    numbers = words[1:] if form == "xyz" else words
    if len(numbers) in (0, 2):
        raise FormatError(f"Kd needs one number or three, got {describe(' '.join(words))}")
    channels = numerals.floats((numbers * 3)[:3])  # one number stands for all three
    return (_RGB_FROM_XYZ @ channels).clip(0, 1).tolist() if form == "xyz" else channels.tolist()


def read_colors(
    obj_path: Path, library_names: Iterable[str], used: list[str], options: ReadOptions
) -> list[int]:
    """The packed colour of each material that an OBJ file uses. The name "" stands for none."""
    named = [name for name in used if name]
    libraries = _Libraries(obj_path, options)
    if named:
        for library in library_names:
            libraries.read(library)

    # A name is matched as it is, or else in any letter case.
    exact = libraries.materials
    known = {name.casefold(): material for name, material in reversed(exact.items())} | exact
    found = {name: known.get(name) or known.get(name.casefold()) for name in used}

    undefined = [name for name in named if not found[name] and name.lower() not in _NO_MATERIAL]
    if undefined and libraries.all_were_read:
        warn(f"{obj_path}: no MTL file defines {listing(undefined)}, so they have no colour")
    textured = [name for name, each in found.items() if each and each.has_texture]
    if textured:
        warn(f"{obj_path}: left out the textures of {listing(textured)}")
    spectral = [name for name, each in found.items() if each and each.has_spectrum]
    if spectral:
        warn(f"{obj_path}: left out the spectral colours of {listing(spectral)}")
    return [each.packed_color() if each else surfaces.NO_COLOR for each in found.values()]


def material_name(color: str | None) -> str:
    """The name under which a colour is written."""
    return f"color_{color[1:]}" if color else "default"


def write_library(obj_path: Path, colors: Iterable[str | None]) -> Path:
    """Write an MTL file of some colours beside an OBJ file, and return its path."""
    content = _library_text(colors).encode()

    def may_use(library: Path) -> bool:
        if not side_files.is_own(library, obj_path, _SIGNATURE):
            return False
        is_unchanged = library.is_file() and library.read_bytes() == content
        return is_unchanged or not side_files.is_shared(library, obj_path)

    stem = file_names.shortened(_UNSAFE_IN_LIBRARY_NAME.sub("_", obj_path.stem))
    library = side_files.free_path(obj_path, stem, ".mtl", may_use)
    with files.replacing(library) as stream:
        stream.write(content)
    return library


def _library_text(colors: Iterable[str | None]) -> str:
    """An MTL file that defines some colours."""
    definitions = []
    for color in colors:
        if color:
            red, green, blue, alpha = rgba(color)
            properties = f"Kd {red:.6f} {green:.6f} {blue:.6f}\nd {alpha:.6f}"
        else:
            properties = "illum 1"
        definitions.append(f"newmtl {material_name(color)}\n{properties}\n\n")
    return "".join(definitions)
