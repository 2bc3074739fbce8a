"""Objects whose shape only stands in for the real one, which may be elsewhere in the package."""

from xml.etree.ElementTree import Element

from scenegraph.formats.threemf.elements import ALTERNATIVES, SLICE

_MODEL_RESOLUTION = f"{{{ALTERNATIVES}}}modelresolution"
_ALTERNATIVE = f"{{{ALTERNATIVES}}}alternatives/{{{ALTERNATIVES}}}alternative"
_MESH_RESOLUTION = f"{{{SLICE}}}meshresolution"


def is_stand_in(element: Element) -> bool:
    """Whether the production extension marks an `<object>` as of low resolution, or obfuscated."""
    return element.get(_MODEL_RESOLUTION, "fullres").strip() != "fullres"


def full_alternative(element: Element) -> Element | None:
    """The `<alternative>` that refers to an object's real shape, if it has one."""
    for alternative in element.findall(_ALTERNATIVE):
        if alternative.get("modelresolution", "fullres").strip() == "fullres":
            return alternative
    return None


def stands_in_for_slices(element: Element) -> bool:
    """Whether the slice extension says that only an object's slices have its real shape."""
    return element.get(_MESH_RESOLUTION, "").strip() == "lowres"
