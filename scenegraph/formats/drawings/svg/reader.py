"""Reading the shapes of an SVG."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import BadValueError, FormatError
from scenegraph.formats import files, xml_files
from scenegraph.formats.drawings.options import DrawingOptions
from scenegraph.formats.drawings.svg import painting, shapes
from scenegraph.formats.drawings.svg.page import Page, page_of
from scenegraph.formats.drawings.svg.tree import Tree, name_of
from scenegraph.formats.losses import Losses
from scenegraph.sketches.edges import as_rows
from scenegraph.sketches.region import Region
from scenegraph.support import limits
from scenegraph.support.messages import warn

_NAMESPACE = "{http://www.w3.org/2000/svg}"
#: An entity that is a short piece of plain text, as Illustrator makes of namespaces and styles.
_PLAIN_ENTITY = re.compile(rb'<!ENTITY\s+([\w.-]+)\s+"([^"&<%]{0,200})"\s*>')
#: A shape may be off the page by this share of the page's size without a warning.
_OVERHANG = 0.01


def read(path: Path, options: DrawingOptions) -> Region:
    """What the drawing's fills cover, or else what its strokes enclose, in mm."""
    text = xml_files.xml_text(_with_plain_entities_spelled_out(files.read_bytes(path)))
    root = _root(text)
    page = page_of(root, text, options.scale)
    losses = Losses()
    if "<?xml-stylesheet" in text:
        warn("its style sheet is in another file, and is not applied")
    try:
        region = painting.painted(
            _shapes(Tree(root, options, losses), page, losses), options.gap, losses
        )
    finally:
        losses.issue()  # they may be why an outline is open
    if _is_off_page(region, page):
        warn("some of it is off the page, where a viewer shows nothing; that is read too")
    return region


def _with_plain_entities_spelled_out(data: bytes) -> bytes:
    """A document without its plain entities. Any others stay, and are then refused."""
    values = dict(_PLAIN_ENTITY.findall(data))
    if not values:
        return data
    most_bytes = len(data) + data.count(b"&") * max(map(len, values.values()))
    limits.check_bytes(most_bytes, "bytes at most with its entities spelled out")
    data = _PLAIN_ENTITY.sub(b"", data)
    return re.sub(rb"&([\w.-]+);", lambda use: values.get(use[1], use[0]), data)


def _root(text: str) -> Element:
    """The `<svg>` element, with SVG's namespace taken off every tag."""
    root = xml_files.parse_xml(text)
    for element in root.iter():
        element.tag = element.tag.removeprefix(_NAMESPACE)
    if root.tag != "svg":
        raise FormatError(f"it is not an SVG: its root element is <{root.tag}>")
    return root


def _shapes(tree: Tree, page: Page, losses: Losses) -> list[painting.Shape]:
    found, count = [], 0
    for placed in tree.shapes(page):
        try:
            subpaths = shapes.subpaths_of(placed.element, placed.viewport, placed.transform)
            if subpaths:
                found.append(painting.with_paint(placed, subpaths, losses))
        except BadValueError as error:
            raise FormatError(f"{name_of(placed.element)}: {error}") from None
        count += sum(map(len, subpaths))
        limits.check_edges(count)
    return found


def _is_off_page(region: Region, page: Page) -> bool:
    if not (len(region.edges) and page.size.real and page.size.imag):
        return False
    corners = as_rows(page.to_sketch.apply(np.array([page.corner, page.corner + page.size])))
    margin = _OVERHANG * np.ptp(corners, axis=0).max()
    low, high = region.bounds
    return bool(
        (low < corners.min(axis=0) - margin).any() or (high > corners.max(axis=0) + margin).any()
    )
