"""Reading STEP: OpenCASCADE meshes it as a GLB, and the text supplies the products' names."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.builder import build
from scenegraph.formats.gltf.conventions import MM_PER_METRE
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.gltf.nodes import read_tree, unwrapped
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.step.exchange_file import ExchangeFile
from scenegraph.formats.step.mesher import Meshed, run_mesher
from scenegraph.formats.step.products import ProductStructure
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.support.messages import listing, warn


def read(path: Path, options: ReadOptions) -> Assembly:
    """The product tree, with each part meshed to the chord error."""
    file = ExchangeFile(files.read_text(path))
    products = ProductStructure.marked_in(file)
    if options.scale is not None:
        file.declare_millimetres()
    scale = options.scale or 1.0

    meshed = run_mesher(file.to_bytes(), (options.chord_error or CHORD_ERROR) / scale)
    if meshed.has_unresolved_reference:
        file.require_references()
    document = _document_with_surfaces(meshed)
    _restore_translations(document)
    without_surfaces = products.restore_names(document)

    if meshed.faults:
        warn(f"{path}: it has faults, so check the result: {'; '.join(meshed.faults)}")
    if without_surfaces:
        warn(f"{path}: found no surfaces for {listing(without_surfaces)}")
    if meshed.unmeshed_faces:
        warn(f"{path}: some faces could not be meshed: {meshed.unmeshed_faces[0]}")
    root = unwrapped(read_tree(document, path, options))
    return build(root, MM_PER_METRE * scale, options.up or "z")


def _document_with_surfaces(meshed: Meshed) -> Document:
    """The mesher's GLB, or an error if it holds no mesh."""
    if meshed.glb:
        document = Document(meshed.glb)
        if document.table("meshes"):
            return document
    elif meshed.faults:
        raise FormatError(f"it is damaged: {meshed.faults[0]}")
    raise FormatError("it holds no surfaces")


def _restore_translations(document: Document) -> None:
    """Undo the rounding of each node's translation to 32 bits: 10 mm comes as 0.009999999776 m."""
    for node in document.table("nodes"):
        if "matrix" in node:
            node["matrix"][12:15] = map(_shortest_decimal, node["matrix"][12:15])


def _shortest_decimal(number: float) -> float:
    """For a 32-bit number, the shortest decimal that rounds to it; any other number as it is."""
    single = np.float32(number)
    return float(str(single)) if float(single) == number else number
