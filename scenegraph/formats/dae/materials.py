"""The colour and opacity of a COLLADA material, from the common profile of its effect."""

from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats import numerals, surfaces
from scenegraph.formats.dae.document import Document, required_child, words_in
from scenegraph.support.types import Floats

#: The elements that hold a value as numbers.
_VALUES = ("color", "float", "float3", "float4")
#: The share of red, green and blue in luminance, as the specification has it.
_LUMINANCE = np.array([0.212671, 0.715160, 0.072169])


class Materials:
    """Reads each material once, and notes what is left out of them."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._colors: dict[str, int] = {}
        self.left_out: dict[str, None] = {}

    def color(self, url: str) -> int:
        """A material's packed colour, or `NO_COLOR`. `url` may be a symbol that nothing binds."""
        if url not in self._colors:
            self._colors[url] = self._read_color(url)
        return self._colors[url]

    def _read_color(self, url: str) -> int:
        try:
            instance = required_child(self._document.resolve("material", url), "instance_effect")
            effect = _Effect(self._document.resolve("effect", instance.get("url")), instance)
        except FormatError:
            if "#" in url:
                self.left_out["materials that are not defined"] = None
            return surfaces.NO_COLOR
        try:
            rgb = effect.rgb()
            opacity = effect.opacity()
        except FormatError:  # the shape is sound without it
            self.left_out["damaged materials"] = None
            return surfaces.NO_COLOR
        self.left_out |= effect.left_out
        return surfaces.NO_COLOR if rgb is None else surfaces.packed(np.array([[*rgb, opacity]]))[0]


class _Effect:
    """An `<effect>`, with the parameters that one material sets."""

    def __init__(self, effect: Element, instance: Element) -> None:
        self.left_out: dict[str, None] = {}
        self._profile = effect.find("profile_common")
        if self._profile is None:
            self.left_out["shaders"] = None
        # An inner parameter hides an outer one of its name, and the material's hides both.
        scopes = ("newparam", "profile_common/newparam", "profile_common/technique/newparam")
        self._parameters = {each.get("sid"): each for at in scopes for each in effect.iterfind(at)}
        self._parameters |= {each.get("ref"): each for each in instance.iterfind("setparam")}

    def rgb(self) -> Floats | None:
        """The diffuse colour (3,); or, without one, the emitted colour. None if it has neither."""
        if self._term("diffuse") is not None:
            rgba = self._rgba("diffuse")
        else:
            rgba = self._rgba("emission")
            is_unlit = self._term("constant") is not None
            if rgba is not None and not is_unlit and not rgba[:3].any():  # it just does not glow
                return None
        return None if rgba is None else rgba[:3]

    def opacity(self) -> float:
        """From 0 to 1, by the specification's "Determining Transparency (Opacity)"."""
        transparency = self._numbers("transparency")
        factor = 1.0 if transparency is None else transparency[0]
        transparent = self._term("transparent")
        if transparent is None:
            opacity = factor
        else:
            rgba = self._rgba("transparent")
            if rgba is None:
                return 1.0
            mode = transparent.get("opaque", "A_ONE").upper()
            amount = factor * (rgba[:3] @ _LUMINANCE if mode.startswith("RGB") else rgba[3])
            opacity = 1 - amount if mode.endswith("ZERO") else amount
        # Many exporters have the scale backwards, and none means a surface that cannot be seen.
        return opacity if opacity * 255 >= 1 else 1.0

    def _term(self, tag: str) -> Element | None:
        return None if self._profile is None else self._profile.find(f".//{tag}")

    def _rgba(self, tag: str) -> Floats | None:
        """A term's colour (4,); None if it has none."""
        numbers = self._numbers(tag)
        if numbers is None:
            return None
        if len(numbers) < 3:
            raise FormatError(f"a <{tag}> is no colour")
        return np.append(numbers, 1.0)[:4]

    def _numbers(self, tag: str) -> Floats | None:
        """The numbers in a term, or in the parameter that it names; None if there are none."""
        holder = self._term(tag)
        if holder is None:
            return None
        if holder.find("texture") is not None:
            self.left_out["textures"] = None
        reference = holder.find("param")
        if reference is not None:
            if reference.get("ref") not in self._parameters:
                raise FormatError(f"a <{tag}> names a parameter that is not defined")
            holder = self._parameters[reference.get("ref")]
        words = next((words_in(child) for child in holder if child.tag in _VALUES), None)
        return numerals.floats(words) if words else None
