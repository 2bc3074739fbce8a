"""Reading STEP: cascadio's OpenCASCADE meshes it as a GLB, and the text supplies the products.

That GLB is an expanded tree with no names for sub-assemblies. So products and their uses go in
under marks that hold their entity numbers, and get their names back when they come out.
"""

from __future__ import annotations

import graphlib
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.builder import Group, build
from scenegraph.formats.gltf.conventions import MILLIMETRES, noted
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.gltf.reader import Tree, is_wrapper
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn

#: Meshing is given this many seconds, and as many again for each megabyte.
SECONDS = 60.0

# OpenCASCADE prints to the terminal, cannot be interrupted, and may crash on a damaged file,
# so it gets a process of its own. cascadio would spend most of the time importing trimesh.
_CONVERT = """
import sys
source, target, chord_error, *sys.path = sys.argv[1:]
sys.modules["trimesh"] = None
import cascadio
with open(source, "rb") as step, open(target, "wb") as glb:
    glb.write(cascadio.load(step.read(), tol_linear=float(chord_error)))
"""
_MARK = re.compile(r"entity#(\d+)")
_STRUCTURE = re.compile(
    r"#(\d+)\s*=\s*(NEXT_ASSEMBLY_USAGE_OCCURRENCE|PRODUCT(?:_DEFINITION(?:_FORMATION"
    r"(?:_WITH_SPECIFIED_SOURCE)?|_WITH_ASSOCIATED_DOCUMENTS)?)?)\s*\(([^;=]*)\)\s*;"
)
#: What exporters call a use that was given no name.
_NO_NAME = re.compile(r"|NAUO\d*|=>\s*\[[\d:]*\]|Next assembly relationship|NONE", re.IGNORECASE)
_ESCAPE = re.compile(
    r"\\(?:X([24])\\((?:[0-9A-F]{4})*)\\X0\\|X\\([0-9A-F]{2})|S\\([ -~])|P([A-I])\\|\\)",
    re.IGNORECASE,
)


def read(path: Path, options: ReadOptions) -> Assembly:
    """The product tree, with each part meshed to the chord error."""
    text = _Text(files.read_text(path))
    if options.scale is not None:
        text.declare_millimetres()
    scale = options.scale or 1.0
    glb, log = _converted(text.marked(), (options.chord_error or CHORD_ERROR) / scale)
    if "Unresolved Reference" in log:
        text.require_references()
    faults = re.findall(r"ERR \w+ : (.*?) *\*\*", log)
    if not glb:
        raise FormatError(f"it is damaged: {faults[0]}" if faults else "it holds no surfaces")
    document = Document(glb, path.parent)
    if not document.table("meshes"):
        raise FormatError("it holds no surfaces")
    lost = text.restore_names(document)
    if faults:
        warn(f"{path}: it has faults, so check the result: {'; '.join(faults)}")
    if lost:
        warn(f"{path}: found no surfaces for {listing(lost)}")
    if faces := re.findall(r".*(?:without triangulation|Failed to mesh).*", log):
        warn(f"{path}: some faces could not be meshed: {faces[0]}")
    root = Tree(document, path).root()
    if is_wrapper(root):
        assert isinstance(root.links[0].target, Group)
        root = root.links[0].target
    return build(root, MILLIMETRES * scale, options.up or "z")


def _converted(step: bytes, chord_error: float) -> tuple[bytes, str]:
    """The GLB, which is empty after a failure, and what OpenCASCADE had to say."""
    seconds = SECONDS * (1 + len(step) / 1e6)
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.step"), Path(folder, "out.glb")
        source.write_bytes(step)
        arguments = [source, target, chord_error, *sys.path]
        command = [sys.executable, "-P", "-c", _CONVERT, *map(str, arguments)]
        try:
            done = subprocess.run(command, input=b"", capture_output=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            raise FormatError(
                f"meshing it was stopped after {seconds:,.0f} s; give a larger chord_error"
            ) from None
        log = re.sub(r"\x1b\[[\d;]*m", "", (done.stdout + done.stderr).decode(errors="replace"))
        if done.returncode:
            last = log.strip().rpartition("\n")[2].strip("* ") or f"exit status {done.returncode}"
            raise FormatError(f"OpenCASCADE failed on it, so it may be damaged: {last}")
        return files.read_bytes(target), log


class _Use(NamedTuple):
    """One placement of a product definition in another."""

    name: str | None
    parent: int
    child: int


class _Text:
    """A STEP file in capitals, without comments, and with a number standing for each string."""

    def __init__(self, text: str) -> None:
        self._strings: list[str] = []
        pieces = re.split(r"((?:'[^']*')+|/\*.*?(?:\*/|\Z))", text, flags=re.DOTALL)
        pieces[1::2] = [self._quoted(p[1:-1]) if p[0] == "'" else " " for p in pieces[1::2]]
        self._code = "".join(pieces).upper().strip()
        if not self._code.startswith("ISO-10303-21"):
            raise FormatError("it is not STEP: it does not start with ISO-10303-21")
        if "END-ISO-10303-21" not in self._code:
            raise FormatError("it is truncated: END-ISO-10303-21 is missing")
        self._names: dict[int, str] = {}  # of products
        self._of: dict[int, int] = {}  # a definition's formation, and a formation's product
        self._uses: dict[int, _Use] = {}
        self._code = _STRUCTURE.sub(self._take, self._code)
        self._check_size()

    def _quoted(self, string: str) -> str:
        self._strings.append(string.replace("\n", ""))
        return f"'{len(self._strings) - 1}'"

    def _string(self, argument: str) -> str:
        found = re.fullmatch(r"'(\d+)'", argument)
        return _decoded(self._strings[int(found[1])]) if found else ""

    def _take(self, entity: re.Match[str]) -> str:
        """Note an entity of the product structure, and put its mark in place of its name."""
        number, kind = int(entity[1]), entity[2]
        arguments = [argument.strip() for argument in entity[3].split(",")]
        strings = [self._string(argument) for argument in arguments[:3]]
        references = [int(found) for found in re.findall(r"#(\d+)", entity[3])]
        is_use = kind == "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
        if len(arguments) < 3 or (is_use and len(references) < 2):
            raise FormatError(f"entity #{number}, a {kind}, is damaged")
        if is_use:
            named = (s for s in (strings[2], strings[1]) if not _NO_NAME.fullmatch(s))
            self._uses[number] = _Use(next(named, None), *references[:2])
        elif kind == "PRODUCT":
            self._names[number] = strings[1] or strings[0]
        else:
            self._of[number] = references[0] if references else 0
            return entity[0]
        arguments[:3] = [self._quoted(f"entity#{number}")] * 3
        return f"#{number}={kind}({','.join(arguments)});" + "\n" * entity[0].count("\n")

    def _product(self, definition: int) -> str:
        return self._names.get(self._of.get(self._of.get(definition, 0), 0), "")

    def _check_size(self) -> None:
        """Refuse cycles and too many occurrences, which OpenCASCADE would try to expand."""
        children = defaultdict(list)
        for use in self._uses.values():
            children[use.parent].append(use.child)
        below: dict[int, int] = {}
        try:
            for definition in graphlib.TopologicalSorter(children).static_order():
                below[definition] = sum(1 + below[child] for child in children[definition])
                limits.check_occurrences(below[definition])
        except graphlib.CycleError as error:
            name = self._product(error.args[1][0])
            raise FormatError(f"{name!r} contains itself: a reference cycle") from None

    def declare_millimetres(self) -> None:
        """Make every unit of length the millimetre, so that the numbers come through unscaled."""
        self._code = re.sub(
            r"=\s*\([^;=]*\bLENGTH_UNIT\s*\([^;=]*;",
            "=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));",
            self._code,
        )

    def require_references(self) -> None:
        """Refuse a reference to an entity that is not there."""
        defined = {0, *map(int, re.findall(r"#(\d+)\s*=", self._code))}
        if absent := set(map(int, re.findall(r"#(\d+)", self._code))) - defined:
            raise FormatError(f"it refers to entity #{min(absent)}, which is missing")

    def marked(self) -> bytes:
        """The file for OpenCASCADE."""
        text = re.sub(r"'(\d+)'", lambda found: f"'{self._strings[int(found[1])]}'", self._code)
        return text.encode(errors="replace") + b"\n"

    def restore_names(self, document: Document) -> list[str]:
        """Put names in place of marks. Returns the products that came out with nothing in them."""
        unseen = dict(self._uses)
        for mesh in document.table("meshes"):
            mark = mesh.get("name", "")
            mesh.update(name=self._unmarked(mark), extras=noted(definition=mark))
        empty = []
        for node in document.table("nodes"):
            mark = _MARK.fullmatch(node.get("name", ""))
            if mark and (use := self._uses.get(int(mark[1]))):
                unseen.pop(int(mark[1]), None)
                product = self._product(use.child)
                node["name"] = use.name or product
                node["extras"] = noted(definition=use.child, name=product)
            else:
                node["name"] = product = self._unmarked(node.get("name", ""))
            if "mesh" not in node and not node.get("children"):
                empty.append(product)
            if "matrix" in node:  # 10 mm comes as 0.009999999776 m, having been through 32 bits
                node["matrix"][12:15] = map(_shortest, node["matrix"][12:15])
        return list(dict.fromkeys(empty + [self._product(use.child) for use in unseen.values()]))

    def _unmarked(self, name: str) -> str:
        if _NO_NAME.fullmatch(name):
            return ""
        return _MARK.sub(lambda mark: self._names.get(int(mark[1]), ""), name)


def _shortest(number: float) -> float:
    return float(str(np.float32(number))) if float(np.float32(number)) == number else number


def _decoded(string: str) -> str:
    """A string with the escapes of ISO 10303-21 undone."""
    page = "iso8859-1"

    def character(escape: re.Match[str]) -> str:
        nonlocal page
        width, wide, byte, shifted, letter = escape.groups()
        if width:
            return bytes.fromhex(wide).decode(f"utf-{8 * int(width)}-be", "replace")
        if shifted:
            return bytes([ord(shifted) + 128]).decode(page, "replace")
        if letter:
            page = f"iso8859-{ord(letter.upper()) - 64}"
            return ""
        return chr(int(byte, 16)) if byte else "\\"

    text = _ESCAPE.sub(character, string.replace("''", "'")).strip()
    try:
        return text.encode("latin-1").decode("utf-8")  # CadQuery's names are encoded twice
    except UnicodeError:
        return text
