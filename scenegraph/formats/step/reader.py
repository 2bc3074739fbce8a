"""Reading a STEP file, with any others that it takes parts from."""

from pathlib import Path

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.builder import Link, build, unwrapped
from scenegraph.formats.gltf.conventions import MM_PER_METRE
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.neighbours import file_beside
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.step import other_files
from scenegraph.formats.step.entities import Entities
from scenegraph.formats.step.exchange_file import ExchangeFile
from scenegraph.formats.step.hidden import set_aside_hidden
from scenegraph.formats.step.mesher import Meshed, run_mesher
from scenegraph.formats.step.originals import Originals
from scenegraph.formats.step.placements import Placements
from scenegraph.formats.step.products import ProductStructure
from scenegraph.formats.step.shapes import bodies_of, representations_by_definition
from scenegraph.formats.step.tree import FromText, Tree, read_tree
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.support.messages import listing, warn


def read(path: Path, options: ReadOptions) -> Assembly:
    """The product tree, with each part meshed to the chord error."""
    top = _read_one(path, options)
    trees = {path.resolve(): top}
    pending = [(path, top)]
    missing: dict[str, None] = {}
    while pending:
        referrer, tree = pending.pop()
        for name, links in tree.links_to_files.items():
            file = file_beside(referrer, name, options)
            if file is None:
                missing[name] = None
                continue
            real_path = file.resolve()
            if real_path not in trees:
                trees[real_path] = _read_referred(file, options)
                pending.append((file, trees[real_path]))
            for link in links:
                _point_at(link, trees[real_path])

    model = build(unwrapped(top.root), MM_PER_METRE * (options.scale or 1.0), options.up or "z")
    if missing:
        cause = f"cannot find the files of some parts beside it: {listing(missing)}"
        if all(isinstance(each, Assembly) for each in model.definitions()):
            raise FormatError(cause)
        warn(f"{path}: {cause}")
    return model


def _read_referred(file: Path, options: ReadOptions) -> Tree:
    try:
        return _read_one(file, options)
    except FormatError as error:
        raise FormatError(f"{file.name}, which it takes a part from: {error.cause}") from None


def _point_at(link: Link, tree: Tree) -> None:
    """Make a link place a file's product; or the whole file, if it is not just one product."""
    link.target = tree.root
    if len(tree.root.links) == 1:
        (only,) = tree.root.links
        is_elsewhere = any(only in links for links in tree.links_to_files.values())
        if only.is_unmoved() and not is_elsewhere:
            link.target = only.target
            link.visible &= only.visible


def _read_one(path: Path, options: ReadOptions) -> Tree:
    """One file's own tree."""
    file = ExchangeFile(files.read_text(path))
    if options.scale is not None:
        file.declare_millimetres()
    chord_error = (options.chord_error or CHORD_ERROR) / (options.scale or 1.0)  # mm
    text = _prepare(file, path, chord_error)

    meshed = run_mesher(file.to_bytes(), chord_error)
    if meshed.has_unresolved_reference:
        file.require_references()
    document = _document_with_surfaces(meshed)
    if meshed.faults:
        warn(f"{path}: it has faults, so check the result: {'; '.join(meshed.faults)}")
    if meshed.unmeshed_faces:
        warn(f"{path}: some faces could not be meshed: {meshed.unmeshed_faces[0]}")
    return read_tree(document, text, path, chord_error / MM_PER_METRE)


def _prepare(file: ExchangeFile, path: Path, chord_error: float) -> FromText:
    """Edit a file for the mesher, and note what the mesher would lose of it."""
    products = ProductStructure.marked_in(file)
    entities = Entities(file)
    representations = representations_by_definition(entities)
    file_names = other_files.file_names(entities, representations)
    hidden = set_aside_hidden(entities, representations)
    for definition in file_names:
        other_files.add_stand_in(file, entities, representations[definition][0])
    other_files.hide_names(file, entities)
    entities.write_back()

    if hidden.partly:
        names = listing(map(products.name_of, hidden.partly))
        warn(f"{path}: left out the hidden bodies of {names}")
    if hidden.in_some_places:
        warn(f"{path}: it hides single placements of some parts, which are shown here")
    return FromText(
        products=products,
        placements=Placements(entities),
        originals=Originals(file, entities, products, chord_error),
        hidden_products=set(map(products.product_of, hidden.wholly)),
        products_with_bodies={
            products.product_of(definition)
            for definition, own in representations.items()
            if any(bodies_of(entities, each) for each in own)
        },
        file_of_product={products.product_of(each): name for each, name in file_names.items()},
    )


def _document_with_surfaces(meshed: Meshed) -> Document:
    """The mesher's GLB, or an error if it holds no mesh."""
    if meshed.glb:
        document = Document(meshed.glb)
        if document.table("meshes"):
            return document
    elif meshed.faults:
        raise FormatError(f"it is damaged: {meshed.faults[0]}")
    raise FormatError("it holds no surfaces")
