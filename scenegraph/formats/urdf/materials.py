"""The colours that a URDF's `<material>` elements give."""

from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.formats.notes import Notes
from scenegraph.formats.urdf import document
from scenegraph.parts.colors import as_color


class Materials:
    """As in ROS, a name has one colour: that at the top of the file, or else a link's first."""

    def __init__(self, robot: Element, notes: Notes) -> None:
        self._notes = notes
        self._color_named: dict[str, str] = {}
        self._textured_names: set[str] = set()
        for material in [*robot.findall("material"), *robot.findall("link/visual/material")]:
            name = material.get("name")
            color = _own_color(material)
            if name and color:
                self._color_named.setdefault(name, color)
            if name and _has_texture(material):
                self._textured_names.add(name)

    def color_of(self, material: Element | None) -> str | None:
        """The colour that a `<material>`'s name stands for, or else its own."""
        if material is None:
            return None
        name = material.get("name", "")
        if name in self._textured_names or _has_texture(material):
            self._notes.add("left out the textures of materials", name)
        own = _own_color(material)
        color = self._color_named.get(name, own)
        if own not in (None, color):
            self._notes.add("materials that are given several colours keep one, as in ROS", name)
        return color


def _has_texture(material: Element) -> bool:
    return material.find("texture") is not None


def _own_color(material: Element) -> str | None:
    """The colour of the `<color>` in a `<material>`; None if there is none."""
    element = material.find("color")
    if element is None or not element.get("rgba", "").strip():
        return None
    channels = np.array(document.numbers(element, "rgba", 4, 3))  # red, green, blue; maybe opacity
    if channels[:3].max() > 2:  # written as bytes, though the opacity may still be a fraction
        channels[:3] /= 255
        if len(channels) == 4 and channels[3] > 1:
            channels[3] /= 255
    return as_color(channels.clip(0, 1).tolist())
