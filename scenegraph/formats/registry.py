"""Every file format, and finding the one for a file.

To add a format, write a module in this package and add a `Format` to `FORMATS`. Loading, saving,
archives, URDF meshes, the commands and the messages that list formats all go by that table.
"""

import importlib
import importlib.util
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model
from scenegraph.errors import FormatError, MissingExtraError
from scenegraph.formats import lookalikes
from scenegraph.formats.drawings.options import DrawingOptions
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.sketches.region import Region
from scenegraph.sketches.sketch import Sketch
from scenegraph.support.extras import import_extra

#: Gives a file's model in mm with Z up. It raises `FormatError(cause)`, and the path is added.
type Reader = Callable[[Path, ReadOptions], Assembly]
#: Writes a model, or a drawing's sketch, through `files.replacing`. It raises as a reader does.
type Writer = Callable[[Model | Sketch, Path, WriteOptions], None]
#: Gives what a flat drawing encloses, in mm. It raises as a reader does.
type SketchReader = Callable[[Path, DrawingOptions], Region]


class Format(NamedTuple):
    """A kind of model file: how to know it, and what reads and writes it."""

    #: What messages call it.
    name: str
    #: Each in lower case, with its one dot.
    suffixes: tuple[str, ...]
    #: The `Reader` and the `Writer`, as "module.function" in this package; None if there is none.
    #: They are named, not imported, so that a module is loaded only when a file needs it.
    reader: str | None = None
    writer: str | None = None
    #: An optional module without which it cannot work, and our extra that installs that, if any.
    needs: str | None = None
    extra: str | None = None
    #: Whether its writer takes `WriteOptions.motion`.
    holds_motion: bool = False
    #: Whether a URDF that uses such a file as a mesh trusts the file's unit, or imposes its own.
    states_unit: bool = False
    #: Whether a file places other model files, which in an archive are then no models of their own.
    places_files: bool = False
    #: The function that lists the model files that a file places, named as `reader` is.
    lists_placed: str | None = None
    #: Whether its reader takes `ReadOptions.parameters`.
    has_parameters: bool = False
    #: Whether reading a file runs it. Then it is no member of a folder or an archive, nor a mesh.
    is_program: bool = False
    #: For a flat drawing, its `SketchReader`, named as `reader` is. Its writer takes a sketch too.
    sketch_reader: str | None = None

    @property
    def is_drawing(self) -> bool:
        """Whether a file holds a sketch, and not a model."""
        return self.sketch_reader is not None

    def read(self, path: Path, options: ReadOptions) -> Assembly:
        """What the format's reader gives."""
        assert self.reader is not None
        if self.is_program and not options.may_run(path):
            raise FormatError(lookalikes.XACRO)
        self._require_module("read", "reading")
        if options.robot_scale and not self.states_unit:
            options = attrs.evolve(options, scale=options.robot_scale)
        reader: Reader = _imported(self.reader)
        return reader(path, options)

    def read_sketch(self, path: Path, options: DrawingOptions) -> Region:
        """What the format's reader of sketches gives."""
        assert self.sketch_reader is not None
        reader: SketchReader = _imported(self.sketch_reader)
        return reader(path, options)

    def placed_by(self, path: Path, options: ReadOptions) -> list[Path]:
        """The other model files that a file places, as far as `lists_placed` can tell."""
        return [] if self.lists_placed is None else _imported(self.lists_placed)(path, options)

    def write(self, model: Model | Sketch, path: Path, options: WriteOptions) -> None:
        """Call the format's writer."""
        assert self.writer is not None
        self._require_module("write", "writing")
        writer: Writer = _imported(self.writer)
        writer(model, path, options)

    def _require_module(self, verb: str, doing: str) -> None:
        """Say how to install the module that is needed, if it is missing. It is not imported."""
        if self.needs is None or importlib.util.find_spec(self.needs) is not None:
            return
        if self.extra is None:
            advice = f"to {verb} it, run: python -m pip install {self.needs}"
            raise MissingExtraError(advice, requirement=self.needs)
        import_extra(self.needs, self.extra, f"{doing} {self.name}")


#: In the order in which messages list them.
FORMATS = (
    Format("STL", (".stl",), reader="stl.reader.read", writer="stl.writer.write"),
    Format("OBJ", (".obj",), reader="obj.reader.read", writer="obj.writer.write"),
    Format("PLY", (".ply",), reader="ply.reader.read", writer="ply.writer.write"),
    Format(
        "glTF",
        (".glb", ".gltf"),
        reader="gltf.reader.read",
        writer="gltf.writer.write",
        holds_motion=True,
        states_unit=True,
    ),
    Format(
        "3MF",
        (".3mf",),
        reader="threemf.reader.read",
        writer="threemf.writer.write",
        states_unit=True,
    ),
    Format(
        "SGZ", (".sgz",), reader="sgz.archive.read", writer="sgz.archive.write", states_unit=True
    ),
    Format(
        "URDF",
        (".urdf",),
        reader="urdf.reader.read",
        writer="urdf.writer.write",
        places_files=True,
        lists_placed="urdf.mesh_files.placed_files",
        has_parameters=True,
    ),
    Format("MJCF", (".xml",), writer="mjcf.writer.write"),
    Format(
        "xacro", (".xacro",), reader="urdf.reader.read_xacro", has_parameters=True, is_program=True
    ),
    Format("OFF", (".off",), reader="off.read"),
    Format(
        "STEP",
        (".step", ".stp"),
        reader="step.reader.read",
        needs="cascadio",
        extra="step",
        states_unit=True,
        lists_placed="step.other_files.placed_files",
    ),
    Format("STEP", (".step", ".stp"), writer="step.writer.write", needs="OCP", extra="exact"),
    Format("COLLADA", (".dae",), reader="dae.reader.read", states_unit=True),
    Format("3DXML", (".3dxml",), reader="via_trimesh.read_3dxml", needs="lxml"),
    Format("XAML", (".xaml",), reader="via_trimesh.read_xaml", needs="lxml"),
    Format("CTM", (".ctm",), reader="via_trimesh.read_ctm", needs="openctm"),
    Format(
        "DXF",
        (".dxf",),
        sketch_reader="drawings.dxf.reader.read",
        writer="drawings.dxf.writer.write",
    ),
    Format(
        "SVG",
        (".svg",),
        sketch_reader="drawings.svg.reader.read",
        writer="drawings.svg.writer.write",
    ),
)

#: A zip or tar file of models in the formats above. Its suffixes are matched as endings of a name.
ARCHIVE = Format(
    "archive",
    (".zip", ".zae", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz"),
    reader="archives.read",
    states_unit=True,  # that is for the format of each member to say
)


def readable_suffixes() -> list[str]:
    """The suffixes of the formats that have a reader, archives apart."""
    return [suffix for each in FORMATS if each.reader for suffix in each.suffixes]


def writable_suffixes() -> list[str]:
    """The suffixes of the formats that have a writer."""
    return [suffix for each in FORMATS if each.writer for suffix in each.suffixes]


def motion_suffixes() -> list[str]:
    """The suffixes of the formats that can hold a motion."""
    return [suffix for each in FORMATS if each.holds_motion for suffix in each.suffixes]


def drawing_suffixes() -> list[str]:
    """The suffixes of the formats that hold a sketch."""
    return [suffix for each in FORMATS if each.is_drawing for suffix in each.suffixes]


def is_archive(path: Path) -> bool:
    """Whether a file's name is that of an archive."""
    return path.name.lower().endswith(ARCHIVE.suffixes)


def readable_format(path: Path) -> Format | None:
    """The format that reads a model file, or None. An archive or a program is not one."""
    found = _format_with_reader(path)
    return None if found is None or found.is_program else found


def is_program(path: Path) -> bool:
    """Whether a file's name is that of one which is read by running it."""
    found = _format_with_reader(path)
    return found is not None and found.is_program


def takes_parameters(path: Path) -> bool:
    """Whether a file's format can have parameters."""
    found = _format_with_reader(path)
    return found is not None and found.has_parameters


def format_to_read(path: Path) -> Format:
    """The format that reads a file or an archive, or an error that lists the formats."""
    found = _format_with_reader(path)
    if found is not None:
        return found
    if is_archive(path):
        return ARCHIVE
    suffix = path.suffix.lower()
    if suffix in drawing_suffixes():
        cause: str | None = (
            "it is a flat drawing, and no model: in Python, read it with sg.load_sketch, "
            "and extrude that"
        )
    else:
        cause = lookalikes.why_unread(path)
    if cause is None:
        kind = f"{suffix!r} files" if suffix else "a file without a suffix"
        cause = f"cannot read {kind}; use {', '.join(readable_suffixes())} or .zip"
    raise FormatError(cause, path=path)


def format_of_drawing(path: Path) -> Format:
    """The format that reads a sketch from a file, or an error that lists those that can."""
    for each in FORMATS:
        if each.is_drawing and path.suffix.lower() in each.suffixes:
            return each
    cause = lookalikes.why_unread(path)
    if cause is None:
        cause = f"a sketch is read from {' or '.join(drawing_suffixes())}"
        if readable_format(path) is not None:
            cause += "; read a model with sg.load_part, and take its solid's slice() or shadow()"
    raise FormatError(cause, path=path)


def format_to_write(path: Path) -> Format:
    """The format that writes a file, or an error that lists those that can be written."""
    suffix = path.suffix.lower()
    for each in FORMATS:
        if each.writer and suffix in each.suffixes:
            return each
    cause = f"cannot write {suffix!r} files" if suffix else "the name needs a suffix"
    raise FormatError(f"{cause}; use {', '.join(writable_suffixes())}", path=path)


def _format_with_reader(path: Path) -> Format | None:
    suffix = path.suffix.lower()
    return next((each for each in FORMATS if each.reader and suffix in each.suffixes), None)


def _imported(name: str) -> Any:
    """The function that "module.function" names in this package."""
    module, _, function = name.rpartition(".")
    return getattr(importlib.import_module(f"scenegraph.formats.{module}"), function)
