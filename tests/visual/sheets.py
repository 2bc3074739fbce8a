"""A build sheet, read back from its HTML."""

from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import scenegraph as sg

_VOID = {"meta", "link", "img"}


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.tree.start(tag, dict(attributes))
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


def sheet_of(model, folder, **options):
    """The root element of a model's sheet."""
    sg.build_sheet(model, folder / "build.html", **options)
    parser = _Parser()
    parser.feed((folder / "build.html").read_text(encoding="utf-8"))
    return parser.tree.close()


def text(element):
    return "".join(element.itertext())


def table(section):
    """The (label, quantity, name) of each row."""
    rows = section.findall(".//tbody/tr")
    return [(text(row[0]), int(text(row[1]).replace(",", "")), row[2].text) for row in rows]


def steps(sheet):
    """Each step's table, by its title."""
    return {text(step.find("h2")): table(step) for step in sheet.findall(".//section")[1:]}


def balloons(section):
    return sorted(each.text for each in section.iter("text"))
