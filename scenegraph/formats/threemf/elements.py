"""3MF's namespaces, and reading the names and attributes of its XML elements."""

from xml.etree.ElementTree import Element

from scenegraph.errors import FormatError
from scenegraph.support.messages import describe

CORE = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
MATERIALS = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02"
PRODUCTION = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
ALTERNATIVES = "http://schemas.microsoft.com/3dmanufacturing/production/alternatives/2021/04"
SLICE = "http://schemas.microsoft.com/3dmanufacturing/slice/2015/07"
TRIANGLE_SETS = "http://schemas.microsoft.com/3dmanufacturing/trianglesets/2021/07"


def local_name(element: Element) -> str:
    """An element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


def namespace_of(element: Element) -> str:
    """The namespace of an element that has one."""
    return element.tag[1:].partition("}")[0]


def is_whole_number(text: str) -> bool:
    """Whether text is the digits of an id or an index, which 3MF keeps under 2³¹."""
    return text.isdecimal() and len(text) < 20


def whole_number(element: Element, attribute: str) -> int:
    """An attribute that must be there, and be a whole number."""
    text = element.get(attribute, "").strip()
    if not is_whole_number(text):
        raise FormatError(
            f"the {attribute} of <{local_name(element)}> must be a number, "
            f"got {describe(element.get(attribute))}"
        )
    return int(text)
