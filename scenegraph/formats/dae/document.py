"""A COLLADA file's XML, and the references between its elements."""

from urllib.parse import unquote
from xml.etree.ElementTree import Element

from scenegraph.errors import FormatError
from scenegraph.formats import numerals, xml_files
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats


class Document:
    """A parsed file. Under `root`, tags have no namespace, and all names are in lower case."""

    def __init__(self, data: bytes) -> None:
        self.root = xml_files.parse_xml(xml_files.escape_bare_ampersands(xml_files.xml_text(data)))
        # Exporters give one id to elements of different kinds, so the tag is part of the key.
        self._by_tag_and_id: dict[tuple[str, str | None], Element] = {}
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2].lower()
            element.attrib = {name.lower(): value for name, value in element.items()}
            self._by_tag_and_id.setdefault((element.tag, element.get("id")), element)
        if self.root.tag != "collada":
            raise FormatError(f"it is not COLLADA: its root element is {describe(self.root.tag)}")

    def resolve(self, tag: str, url: str | None) -> Element:
        """The element of one kind that a URL names, whether or not it is percent-encoded."""
        for spelling in (url or "", unquote(url or "")):
            element = self._by_tag_and_id.get((tag, spelling.removeprefix("#")))
            if element is not None:
                return element
        raise FormatError(f"it refers to a <{tag}> {describe(url)}, which is not in the file")


def required_child(element: Element, path: str) -> Element:
    """The first element at a path under another."""
    child = element.find(path)
    if child is None:
        raise FormatError(f"a <{element.tag}> has no <{path}>")
    return child


def name_of(element: Element) -> str:
    """An element's name, or else its id; empty if it has neither."""
    return element.get("name") or element.get("id") or ""


def words_in(element: Element) -> list[str]:
    """An element's text, split at white space."""
    return (element.text or "").split()


def numbers_in(element: Element, count: int) -> Floats:
    """The numbers (count,) in an element's text, which must be that many."""
    numbers = numerals.floats(words_in(element))
    if len(numbers) != count:
        raise FormatError(f"a <{element.tag}> has {len(numbers)} numbers, not {count}")
    return numbers
