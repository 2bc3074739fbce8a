"""What slicers keep beside the model: names, filament colours, and what each volume is for.

Bambu Studio and OrcaSlicer make each volume a component, which their settings name by its object's
id. PrusaSlicer and its relatives put all in one mesh, and give each a range of triangles.
"""

import json
import re
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from scenegraph.errors import FormatError
from scenegraph.formats import decoding, xml_files
from scenegraph.formats.threemf.colors import parse_color
from scenegraph.formats.threemf.elements import local_name, whole_number
from scenegraph.formats.threemf.package import Package
from scenegraph.support.messages import warn

#: A volume is printed, or is cut from those before it, or only changes how they are printed.
#: "other" is the core specification's type for an object that is not to be made.
type Role = Literal["material", "negative", "modifier", "other"]
#: The colour of each extruder, by its number from 1, as text.
type _ExtruderColors = dict[str, str | None]

PRUSA_OBJECT_SETTINGS = "Metadata/Slic3r_PE_model.config"
_OBJECT_SETTINGS = (
    "Metadata/model_settings.config",
    PRUSA_OBJECT_SETTINGS,
    "Metadata/Slic3r_model.config",
    "Metadata/SuperSlicer_model.config",
)
_BAMBU_PRINT_SETTINGS = "Metadata/project_settings.config"
_PRUSA_PRINT_SETTINGS = "Metadata/Slic3r_PE.config"
#: By a volume's type, as Bambu Studio and as PrusaSlicer spell it.
_ROLES: dict[str, Role] = {
    "normal_part": "material",
    "ModelPart": "material",
    "negative_part": "negative",
    "NegativeVolume": "negative",
    "modifier_part": "modifier",
    "ParameterModifier": "modifier",
    "support_enforcer": "modifier",
    "SupportEnforcer": "modifier",
    "support_blocker": "modifier",
    "SupportBlocker": "modifier",
}
_CURA_MODIFIERS = {"infill_mesh", "cutting_mesh", "anti_overhang_mesh", "support_mesh"}


class Volume(NamedTuple):
    """A piece of a slicer's object: the component of `object_id`, or a range of `triangles`."""

    name: str | None
    role: Role
    color: str | None
    object_id: int | None = None
    triangles: range | None = None


class ObjectSettings(NamedTuple):
    """What a project says of one object."""

    name: str | None = None
    color: str | None = None
    volumes: tuple[Volume, ...] = ()


def object_settings(package: Package) -> dict[int, ObjectSettings]:
    """By the id of an object of the root model part. Empty unless this is a slicer's project."""
    present = [name for name in _OBJECT_SETTINGS if name in package]
    if not present:
        return {}
    extruder_colors = _extruder_colors(package)
    settings = {}
    try:
        for element in _parse_settings(package.read(present[0])).findall("object"):
            settings[whole_number(element, "id")] = _settings(element, extruder_colors)
    except FormatError as error:
        raise FormatError(f"in {present[0]}: {error.cause}") from None
    return settings


def is_cura_modifier(element: Element) -> bool:
    """Whether Cura marks an `<object>` as a modifier, a support or a support blocker."""
    groups = (child for child in element if local_name(child) == "metadatagroup")
    for group in groups:
        for entry in group:
            setting = entry.get("name", "").removeprefix("cura:")
            if setting in _CURA_MODIFIERS and (entry.text or "").strip().lower() == "true":
                return True
    return False


def _parse_settings(data: bytes) -> Element:
    """XML without namespaces, as slicers read it: `<slic3rpe:text>` has a prefix never declared."""
    tree = TreeBuilder()
    parser = expat.ParserCreate()
    parser.StartElementHandler = tree.start
    parser.EndElementHandler = tree.end
    try:
        parser.Parse(xml_files.xml_text(data), True)
    except expat.ExpatError as error:
        raise FormatError(f"it is not well-formed XML, or is truncated: {error}") from None
    return tree.close()


def _settings(element: Element, extruder_colors: _ExtruderColors) -> ObjectSettings:
    metadata = _metadata(element)
    first_extruder_color = extruder_colors.get("1")
    color = extruder_colors.get(metadata.get("extruder", "0"), first_extruder_color)
    volumes = tuple(
        _volume(child, extruder_colors, color)
        for child in element
        if child.tag in ("part", "volume")
    )
    return ObjectSettings(metadata.get("name"), color, volumes)


def _volume(element: Element, extruder_colors: _ExtruderColors, object_color: str | None) -> Volume:
    metadata = _metadata(element)
    volume_type = element.get("subtype") or metadata.get("volume_type") or metadata.get("part_type")
    if not volume_type:
        volume_type = "ParameterModifier" if metadata.get("modifier") == "1" else "ModelPart"
    # Every type that a slicer has added to the five is a setting, such as a seam's position.
    role = _ROLES.get(volume_type, "modifier")
    name = metadata.get("name")
    color = extruder_colors.get(metadata.get("extruder", "0"), object_color)
    if "firstid" not in element.attrib:
        return Volume(name, role, color, object_id=whole_number(element, "id"))
    triangles = range(whole_number(element, "firstid"), whole_number(element, "lastid") + 1)
    return Volume(name, role, color, triangles=triangles)


def _metadata(element: Element) -> dict[str, str]:
    return {entry.get("key", ""): entry.get("value", "") for entry in element.findall("metadata")}


def _extruder_colors(package: Package) -> _ExtruderColors:
    if _BAMBU_PRINT_SETTINGS in package:
        return _bambu_colors(decoding.decode(package.read(_BAMBU_PRINT_SETTINGS)))
    if _PRUSA_PRINT_SETTINGS in package:
        return _prusa_colors(decoding.decode(package.read(_PRUSA_PRINT_SETTINGS)))
    return {}


def _bambu_colors(text: str) -> _ExtruderColors:
    try:
        listed = json.loads(text).get("filament_colour", ())
        return {str(number): parse_color(color) for number, color in enumerate(listed, 1)}
    except ValueError, RecursionError, AttributeError, TypeError:
        warn(f"the filaments' colours are left out, as {_BAMBU_PRINT_SETTINGS} cannot be read")
        return {}


def _prusa_colors(text: str) -> _ExtruderColors:
    """An extruder's own colour where it is set, and otherwise its filament's."""
    colors: _ExtruderColors = {}
    for key in ("filament_colour", "extruder_colour"):
        line = re.search(rf"^; *{key} *=(.*)", text, re.MULTILINE)
        if line is None:
            continue
        for number, entry in enumerate(line[1].split(";"), 1):
            colors[str(number)] = parse_color(entry.strip(' "')) or colors.get(str(number))
    return colors
