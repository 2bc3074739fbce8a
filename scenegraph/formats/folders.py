"""Reading a folder of model files as one assembly."""

import os
import re
import unicodedata
from collections import Counter
from pathlib import Path

from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.contents import NodeEntry
from scenegraph.errors import FormatError
from scenegraph.formats import files, lookalikes, registry
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.reading import read_file
from scenegraph.parts.attributes import Record
from scenegraph.parts.definition import record_of
from scenegraph.parts.part import Part
from scenegraph.support.messages import listing, warn

#: The files and sub-folders of each folder, in order. A folder comes before those inside it.
type _Tree = dict[Path, list[Path]]

#: Models that no format reads. Leaving one out deserves a warning, as leaving a picture does not.
_UNREAD_SUFFIXES = (
    *(".3dm", ".3ds", ".amf", ".blend", ".f3d", ".fbx", ".fcstd", ".iam", ".iges", ".igs"),
    *(".ipt", ".scad", ".skp", ".sldasm", ".sldprt", ".wrl", ".x_t"),
)


def is_folder(path: str | os.PathLike[str]) -> bool:
    """Whether a user's path is that of a folder. Empty text is not the working directory."""
    folder = files.as_path(path)
    with files.accessing(folder, "read"):
        return path != "" and folder.is_dir()


def read(root: Path, options: ReadOptions) -> Assembly:
    """An assembly with a node for each model file, and for each sub-folder that holds any."""
    tree = _tree_of(root)
    every_file = _files_in(tree)
    models = _own_models(every_file, options)
    if not models:
        if registry.readable_format(root) or registry.is_archive(root):
            files.require_file(root)  # by its name, a file was meant
        found = listing(_names_from(root, every_file)) or "no files"
        raise FormatError(f"the folder holds no model that can be read: {found}", path=root)
    read_from = {file: read_file(file, options) for file in models}
    _warn_of_unread_models(root, every_file)

    for folder in reversed(tree):
        kept = [entry for entry in tree[folder] if entry in read_from]
        if kept:
            assembly = Assembly(folder.resolve().name or "folder")
            for entry, name in zip(kept, _node_names(kept, tree), strict=True):
                _place(assembly, read_from[entry], name, may_unwrap=entry not in tree)
            read_from[folder] = assembly
    return read_from[root]


def sources(root: Path) -> list[Path]:
    """The folders and the model files in which a change can change a folder's model."""
    tree = _tree_of(files.as_path(root))
    return [*tree, *filter(registry.readable_format, _files_in(tree))]


def _tree_of(root: Path) -> _Tree:
    """All that is in a folder, less what is hidden. No folder is entered twice."""
    tree: _Tree = {}
    top = root.resolve()
    entered = {top}
    waiting = [root]
    while waiting:
        folder = waiting.pop()
        here = folder.resolve()
        with files.accessing(folder, "read"):
            entries = [entry for entry in folder.iterdir() if not _is_hidden(entry)]
        tree[folder] = []
        for entry in sorted(entries, key=_natural_order):
            with files.accessing(entry, "read"):
                is_dir = entry.is_dir()
            if is_dir:
                real = entry.resolve()
                leads_back = top.is_relative_to(real) or here.is_relative_to(real)
                is_alias = entry.is_symlink() and real.is_relative_to(top)
                if real in entered or leads_back or (is_alias and not _is_out_of_sight(real, top)):
                    continue
                entered.add(real)
                waiting.append(entry)
            tree[folder].append(entry)
    return tree


def _is_hidden(path: Path) -> bool:
    """Whether a name is that of a system's own data, such as `.git` or macOS's `._part.stl`."""
    return path.name.startswith(".") or path.name == "__MACOSX"


def _is_out_of_sight(folder: Path, top: Path) -> bool:
    """Whether the way down from `top` to a folder passes a hidden one."""
    return any(_is_hidden(Path(step)) for step in folder.relative_to(top).parts)


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """A key that ignores letter case and the suffix, and puts `part2` before `part10`."""
    text = unicodedata.normalize("NFC", path.stem).casefold()
    pieces = re.split(r"([0-9]+)", text)  # every second one is a number
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], path.name


def _files_in(tree: _Tree) -> list[Path]:
    return [entry for entries in tree.values() for entry in entries if entry not in tree]


def _names_from(root: Path, inside: list[Path]) -> list[str]:
    return [path.relative_to(root).as_posix() for path in inside]


def _own_models(every_file: list[Path], options: ReadOptions) -> list[Path]:
    """The model files, less those that another of them places, as a URDF does its meshes."""
    models = []
    placed: set[str] = set()
    for file in every_file:
        if file_format := registry.readable_format(file):
            models.append(file)
            if file.is_file():  # anything else is refused when it is read
                placed.update(map(os.path.realpath, file_format.placed_by(file, options)))
    return [file for file in models if os.path.realpath(file) not in placed] or models


def _warn_of_unread_models(root: Path, every_file: list[Path]) -> None:
    """Name the archives and foreign models, except the sources of the models beside them."""
    exported = {file.with_suffix("") for file in every_file if registry.readable_format(file)}
    unread = [
        file
        for file in every_file
        if file.with_suffix("") not in exported and file.is_file() and _may_be_model(file)
    ]
    if unread:
        names = listing(_names_from(root, unread))
        warn(f"{root}: left out archives, and models of kinds that are not read: {names}")


def _may_be_model(file: Path) -> bool:
    is_foreign = file.suffix.lower() in _UNREAD_SUFFIXES or lookalikes.why_unread(file) is not None
    return is_foreign or registry.is_archive(file)


def _node_names(entries: list[Path], tree: _Tree) -> list[str]:
    """Each entry's name; a file's without its suffix, unless another would then have it too."""
    short = [entry.name if entry in tree else entry.stem for entry in entries]
    uses = Counter([*short, *(entry.name for entry in entries if entry not in tree)])
    return [
        name if uses[name] == 1 else entry.name for entry, name in zip(entries, short, strict=True)
    ]


def _place(assembly: Assembly, model: Assembly, name: str, *, may_unwrap: bool) -> None:
    """Add a model under a name. A file's only part needs no assembly round it."""
    only = _only_part(model) if may_unwrap else None
    if only is None:
        model.name = name
        assembly.add(model)
    else:
        only.definition.name = name
        contents.add_node(assembly, only._replace(name=name))


def _only_part(model: Assembly) -> NodeEntry | None:
    """A model's one node, if that is a fixed part and the model adds nothing to it."""
    if len(model) != 1 or model.loops or record_of(model) != Record(model.name):
        return None
    (node,) = contents.contents_of(model).nodes
    is_fixed = node.joint is None and node.mate is None
    return node if is_fixed and isinstance(node.definition, Part) else None
