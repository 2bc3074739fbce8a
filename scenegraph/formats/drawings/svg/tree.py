"""Every shape that an SVG shows, in the order of painting, with its `<use>`s expanded."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scenegraph.errors import FormatError
from scenegraph.formats.drawings.curves import Affine
from scenegraph.formats.drawings.expansion import Contents, check_expansion
from scenegraph.formats.drawings.options import DrawingOptions
from scenegraph.formats.drawings.svg import coordinates, shapes
from scenegraph.formats.drawings.svg.page import Page
from scenegraph.formats.drawings.svg.styles import Style, StyleSheet
from scenegraph.formats.losses import Losses

_XLINK_HREF = "{http://www.w3.org/1999/xlink}href"
_INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
_GROUPS = ("svg", "g", "a", "switch", "symbol")
_UNREAD = ("text", "flowRoot", "image", "foreignObject")
_ANIMATIONS = ("animate", "animateTransform", "animateMotion", "set")
#: A symbol is drawn only through a `<use>`.
_DRAWN = {*_GROUPS, *_UNREAD, *_ANIMATIONS, *shapes.SHAPES, "use"} - {"symbol"}
_UNAPPLIED = ("clip-path", "mask", "marker", "marker-start", "marker-mid", "marker-end")
_AT_ORIGIN = ("0", "0 0", "0px 0px")


class Placed(NamedTuple):
    """An element, and what it has from those that it is in."""

    element: Element
    #: From its user units to the sketch's mm.
    transform: Affine
    #: The size, in user units, that percentages are of.
    viewport: complex
    style: Style
    #: The name of the innermost Inkscape layer that it is in, or else of the outermost group.
    layer: str = ""
    #: Whether the user's choice of layers includes it.
    is_wanted: bool = True


class Tree:
    """A document, whose tags have lost SVG's namespace."""

    def __init__(self, root: Element, options: DrawingOptions, losses: Losses) -> None:
        self._root, self._options, self._losses = root, options, losses
        self._by_id = {each.get("id"): each for each in reversed(list(root.iter()))}
        self._sheet = StyleSheet(root, losses)
        names = {name: None for group in root.iter("g") for name in _group_names(group)}
        options.require_layers_among(names)
        check_expansion(root, self._contents)

    def shapes(self, page: Page) -> Iterator[Placed]:
        """The shapes that are wanted, and not hidden. Their style and transform are their own."""
        everything = self._options.layers is None
        stack = [Placed(self._root, page.to_sketch, page.size, {}, is_wanted=everything)]
        while stack:
            placed = self._entered(stack.pop())
            if placed is None:
                continue
            tag = placed.element.tag
            stack += reversed(self._members(placed))
            if not placed.is_wanted or placed.style.get("visibility") in ("hidden", "collapse"):
                continue
            if tag in shapes.SHAPES:
                yield placed
            elif tag in _UNREAD or tag in _ANIMATIONS:
                self._losses.add("elements that are not paths or shapes are left out", tag)

    def _entered(self, outside: Placed) -> Placed | None:
        """An element with its own style, transform and layer; None if it is not displayed."""
        element = outside.element
        style = self._sheet.style_of(element, outside.style)
        names = _group_names(element)
        is_named = any(map(self._options.names_layer, names))
        is_hidden = style.get("display") == "none" or opacity(style, "opacity") == 0
        if is_hidden and not is_named:
            return None

        is_wanted = outside.is_wanted or is_named
        unapplied = [name for name in _UNAPPLIED if style.get(name, "none") != "none"]
        if "transform" in style and style.get("transform-origin", "0") not in _AT_ORIGIN:
            unapplied.append("transform-origin")
        for name in unapplied if is_wanted or element.tag in _GROUPS else ():
            self._losses.add("shapes are read as if they did not have", name)

        is_layer = element.get(_INKSCAPE + "groupmode") == "layer" or not outside.layer
        layer = names[0] if names and is_layer else outside.layer
        transform = outside.transform.after(coordinates.transform(style.get("transform", "")))
        return Placed(element, transform, outside.viewport, style, layer, is_wanted)

    def _members(self, placed: Placed) -> list[Placed]:
        """What an element holds or uses, yet to be entered."""
        element = placed.element
        members = self._children(element)
        if element.tag == "use":
            if not members and placed.is_wanted:
                cause = "uses of what is not in the file are left out"
                self._losses.add(cause, _reference(element))
            placed = _shifted(placed, element)
            if members and members[0].tag in ("symbol", "svg"):
                placed = _in_viewport(placed, members[0], members[0].attrib | element.attrib)
                return [placed._replace(element=_as_group(members[0]))]
        elif element.tag == "svg" and element is not self._root:
            placed = _in_viewport(placed, element, element.attrib)
        return [placed._replace(element=each) for each in members]

    def _children(self, element: Element) -> list[Element]:
        if element.tag == "use":
            reference = _reference(element)
            target = self._by_id.get(reference[1:]) if reference.startswith("#") else None
            return [] if target is None else [target]
        if element.tag not in _GROUPS:
            return [each for each in element if each.tag in _ANIMATIONS]
        children = [each for each in element if each.tag in _DRAWN]
        if element.tag == "switch":  # it shows the first that can be shown
            needs = {"requiredExtensions", "systemLanguage"}
            return [each for each in children if needs.isdisjoint(each.attrib)][:1]
        return children

    def _contents(self, element: Element) -> Contents[Element]:
        edges = shapes.least_edges(element) if element.tag in shapes.SHAPES else 0
        return Contents(name_of(element), edges, [(each, 1) for each in self._children(element)])


def name_of(element: Element) -> str:
    """What a message calls an element."""
    return f"the {element.tag} {element.get('id')!r}" if element.get("id") else f"a <{element.tag}>"


def opacity(style: Style, name: str) -> float:
    """An opacity of a style, from 0 to 1. One that cannot be read is 1, as in a browser."""
    try:
        return min(max(coordinates.length(style.get(name, "1"), whole=1), 0), 1)
    except FormatError:
        return 1


def _group_names(element: Element) -> list[str]:
    """What `layers` may call a group: its label in Inkscape or Illustrator, and its id."""
    names = (element.get(each) for each in (_INKSCAPE + "label", "data-name", "id"))
    return [name for name in names if name] if element.tag == "g" else []


def _reference(use: Element) -> str:
    return (use.get("href") or use.get(_XLINK_HREF) or "").strip()


def _shifted(placed: Placed, element: Element) -> Placed:
    """With the origin at an element's `x` and `y`."""
    x = coordinates.length(element.get("x", "0"), placed.viewport.real)
    y = coordinates.length(element.get("y", "0"), placed.viewport.imag)
    return placed._replace(transform=placed.transform.after(Affine(origin=complex(x, y))))


def _in_viewport(placed: Placed, element: Element, sizes: dict[str, str]) -> Placed:
    """Inside a nested `<svg>` or a `<symbol>`, whose width and height are among `sizes`."""
    width = coordinates.length(sizes.get("width", "100%"), placed.viewport.real)
    height = coordinates.length(sizes.get("height", "100%"), placed.viewport.imag)
    size = complex(width, height)
    box = coordinates.view_box(element)
    if box is not None and not (width and height):
        raise FormatError(f"{name_of(element)} has a viewBox, but no size to fit it to")
    transform = _shifted(placed, element).transform.after(coordinates.fitted_into(element, size))
    return placed._replace(transform=transform, viewport=size if box is None else box[1])


def _as_group(element: Element) -> Element:
    """A plain group with the attributes and the children of one whose viewport is dealt with."""
    group = Element("g", {name: value for name, value in element.items() if name != "id"})
    group.extend(element)
    return group
