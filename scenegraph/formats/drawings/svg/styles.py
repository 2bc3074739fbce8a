"""The CSS cascade, for the properties that decide what an SVG's shapes cover."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scenegraph.formats.losses import Losses

#: Properties and their values.
type Style = dict[str, str]

_INHERITED = frozenset({
    "fill", "fill-rule", "fill-opacity", "stroke", "stroke-width", "stroke-opacity",
    "stroke-dasharray", "color", "visibility", "marker", "marker-start", "marker-mid", "marker-end",
})  # fmt: skip
_READ = _INHERITED | {"display", "opacity", "transform", "transform-origin", "clip-path", "mask"}
#: These are read from attributes alone.
_GEOMETRY = frozenset({
    "d", "r", "rx", "ry", "cx", "cy", "x", "y", "width", "height", "rotate", "scale", "translate",
})  # fmt: skip

_COMMENT = re.compile(r"/\*.*?(\*/|$)", re.DOTALL)
_IMPORTANT = re.compile(r"!\s*important", re.IGNORECASE)
_SIMPLE_SELECTOR = re.compile(r"[.#]?[\w-]++|\*")
_NOT_APPLIED = "style rules of these kinds are not applied"


class _Rule(NamedTuple):
    """A selector, and the declarations that it applies."""

    #: For each element from the outermost, its simple selectors: such as `{"path", ".cut"}`.
    steps: list[set[str]]
    declarations: str

    def specificity(self) -> tuple[int, int, int]:
        """How many ids, classes and tags it names."""
        marks = [name[0] for step in self.steps for name in step]
        ids, classes = marks.count("#"), marks.count(".")
        return ids, classes, len(marks) - ids - classes


class StyleSheet:
    """A document's `<style>` rules: those that select by tag, class, id and ancestor."""

    def __init__(self, root: Element, losses: Losses) -> None:
        self._losses = losses
        self._parents = {child: parent for parent in root.iter() for child in parent}
        text = "".join(text for element in root.iter("style") for text in element.itertext())
        self._rules = sorted(self._parsed(_COMMENT.sub("", text)), key=_Rule.specificity)
        #: The numbers of the rules that may apply to an element that has a simple selector.
        self._candidates: dict[str, list[int]] = {}
        for number, rule in enumerate(self._rules):
            self._candidates.setdefault(min(rule.steps[-1], default="*"), []).append(number)

    def style_of(self, element: Element, parent_style: Style) -> Style:
        """What an element inherits, under its attributes, then the rules, then its `style`."""
        names = {"*", *_names(element)}
        rules = [
            self._rules[n] for n in sorted(n for x in names for n in self._candidates.get(x, ()))
        ]
        texts = [rule.declarations for rule in rules if self._selects(rule, element)]
        own = {name: value.strip() for name, value in element.items() if name in _READ}
        own |= _declared(";".join([*texts, element.get("style", "")]))

        unapplied = _GEOMETRY & own.keys()
        if element.tag != "rect":  # a page's size is read from its style, and no other has one
            unapplied -= {"width", "height"}
        for name in sorted(unapplied):
            self._losses.add("geometry that is set in a style is not applied", name)
        inherited = {name: value for name, value in parent_style.items() if name in _INHERITED}
        return inherited | {
            name: value for name, value in own.items() if value not in ("inherit", "")
        }

    def _selects(self, rule: _Rule, element: Element) -> bool:
        *outer, own = rule.steps
        if not own <= _names(element):
            return False
        while outer and element in self._parents:
            element = self._parents[element]
            if outer[-1] <= _names(element):
                outer.pop()
        return not outer

    def _parsed(self, text: str) -> list[_Rule]:
        """The rules that matter here. Those of them that we cannot apply are noted as losses."""
        rules = []
        if "@import" in text:
            self._losses.add(_NOT_APPLIED, "@import")
        for prelude, body in _blocks(text):
            if not (_READ | _GEOMETRY) & set(re.findall(r"(?<![\w-])([\w-]++)\s*:", body.lower())):
                continue
            for selector in prelude.split(","):
                if _SIMPLE_SELECTOR.sub("", selector).strip() or not selector.strip():
                    self._losses.add(_NOT_APPLIED, selector.strip())
                    continue
                steps = [set(_SIMPLE_SELECTOR.findall(step)) - {"*"} for step in selector.split()]
                rules.append(_Rule(steps, body))
        return rules


def _blocks(text: str) -> list[tuple[str, str]]:
    """What is before each outermost pair of braces, and what is between them."""
    blocks, depth, start, opening = [], 0, 0, 0
    for brace in re.finditer("[{}]", text):
        if brace[0] == "{":
            opening = opening if depth else brace.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                prelude = text[start:opening].rpartition(";")[2]
                blocks.append((prelude, text[opening + 1 : brace.start()]))
                start = brace.end()
    return blocks


def _declared(text: str) -> Style:
    """The value of each property in some declarations: the last, or the last important one."""
    declarations = _COMMENT.sub("", text).split(";")
    declarations.sort(key=lambda each: bool(_IMPORTANT.search(each)))
    pairs = (_IMPORTANT.sub("", each).partition(":") for each in declarations)
    return {name.strip().lower(): value.strip() for name, colon, value in pairs if colon}


def _names(element: Element) -> set[str]:
    """The simple selectors that an element answers to."""
    classes = ("." + name for name in element.get("class", "").split())
    return {element.tag, "#" + element.get("id", ""), *classes}
