"""What slicers keep beside the model: names, filament colours, and what each volume is for.

Bambu Studio and OrcaSlicer make each volume a component, which their settings name by its object's
id. PrusaSlicer and its relatives put all in one mesh, and give each a range of triangles.
"""

from __future__ import annotations

import json
import re
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from scenegraph.errors import FormatError
from scenegraph.formats import decoding, xml_files
from scenegraph.formats.threemf import colors
from scenegraph.formats.threemf.meshes import local_name
from scenegraph.formats.threemf.model_part import whole
from scenegraph.formats.threemf.package import Package
from scenegraph.support.messages import warn

Role = Literal["material", "cut", "settings"]

_OBJECTS = (
    "Metadata/model_settings.config",
    "Metadata/Slic3r_PE_model.config",
    "Metadata/Slic3r_model.config",
    "Metadata/SuperSlicer_model.config",
)
_BAMBU_PRINT, _PRUSA_PRINT = "Metadata/project_settings.config", "Metadata/Slic3r_PE.config"
_ROLES: dict[str, Role] = {
    "normal_part": "material",
    "ModelPart": "material",
    "negative_part": "cut",
    "NegativeVolume": "cut",
    "modifier_part": "settings",
    "ParameterModifier": "settings",
    "support_enforcer": "settings",
    "SupportEnforcer": "settings",
    "support_blocker": "settings",
    "SupportBlocker": "settings",
}
_CURA_SETTINGS = {"infill_mesh", "cutting_mesh", "anti_overhang_mesh", "support_mesh"}


class Volume(NamedTuple):
    """A piece of a slicer's object: the component of object `id`, or a range of `triangles`."""

    name: str | None
    role: Role
    color: str | None
    id: int | None = None
    triangles: range | None = None


class Settings(NamedTuple):
    """What a project says of one object."""

    name: str | None = None
    color: str | None = None
    volumes: tuple[Volume, ...] = ()


def settings(package: Package) -> dict[int, Settings]:
    """By the id of an object of the root model part. Empty unless this is a slicer's project."""
    if (name := next((name for name in _OBJECTS if name in package), None)) is None:
        return {}
    filaments, found = _filaments(package), {}
    try:
        for element in xml_files.parse_xml(package.read(name)).findall("object"):
            given = _metadata(element)
            color = filaments.get(given.get("extruder", "0"), filaments.get("1"))
            pieces = (each for each in element if each.tag in ("part", "volume"))
            volumes = tuple(_volume(each, filaments, color) for each in pieces)
            found[whole(element, "id")] = Settings(given.get("name"), color, volumes)
    except FormatError as error:
        raise FormatError(f"in {name}: {error}") from None
    return found


def is_cura_setting(element: Element) -> bool:
    """Whether Cura marks an object as a modifier, a support or a support blocker."""
    groups = (each for each in element if local_name(each) == "metadatagroup")
    return any(
        entry.get("name", "").removeprefix("cura:") in _CURA_SETTINGS
        and (entry.text or "").strip().lower() == "true"
        for group in groups
        for entry in group
    )


def _volume(element: Element, filaments: dict[str, str | None], color: str | None) -> Volume:
    given = _metadata(element)
    kind = element.get("subtype") or given.get("volume_type") or given.get("part_type")
    kind = kind or ("ParameterModifier" if given.get("modifier") == "1" else "ModelPart")
    # Every kind that a slicer has added to the five is a setting, such as a seam's position.
    role = _ROLES.get(kind, "settings")
    volume = Volume(given.get("name"), role, filaments.get(given.get("extruder", "0"), color))
    if "firstid" not in element.attrib:
        return volume._replace(id=whole(element, "id"))
    return volume._replace(triangles=range(whole(element, "firstid"), whole(element, "lastid") + 1))


def _metadata(element: Element) -> dict[str, str]:
    return {each.get("key", ""): each.get("value", "") for each in element.findall("metadata")}


def _filaments(package: Package) -> dict[str, str | None]:
    """The colour of each extruder, by its number from 1."""
    found: dict[str, str | None] = {}
    if _BAMBU_PRINT in package:
        try:
            listed = json.loads(decoding.decode(package.read(_BAMBU_PRINT))).get(
                "filament_colour", ()
            )
            found = {str(i): colors.parse(color) for i, color in enumerate(listed, 1)}
        except (json.JSONDecodeError, AttributeError, TypeError):
            warn(f"the filaments' colours are left out, as {_BAMBU_PRINT} cannot be read")
    elif _PRUSA_PRINT in package:
        text = decoding.decode(package.read(_PRUSA_PRINT))
        for key in ("filament_colour", "extruder_colour"):  # the second comes first where it is set
            line = re.search(rf"^; *{key} *=(.*)", text, re.MULTILINE)
            for i, entry in enumerate(line[1].split(";") if line else (), 1):
                found[str(i)] = colors.parse(entry.strip(' "')) or found.get(str(i))
    return found
