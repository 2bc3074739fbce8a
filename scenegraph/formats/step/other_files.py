"""Products whose shapes are in other STEP files.

    APPLIED_DOCUMENT_REFERENCE ► DOCUMENT_FILE ◄ APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT
                               ► PRODUCT_DEFINITION

The assignment has the file's name; without one, the DOCUMENT_FILE has. In AP203, a
PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS names the document itself.
"""

import re
from pathlib import Path

from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.neighbours import file_beside
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.step.entities import Entities
from scenegraph.formats.step.exchange_file import ExchangeFile
from scenegraph.formats.step.shapes import bodies_of, items_of, representations_by_definition

_SUFFIXES = (".step", ".stp")
_NAMING_FILES = (
    "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT",
    "DOCUMENT",
    "DOCUMENT_FILE",
    "EXTERNAL_SOURCE",
)


def placed_files(path: Path, options: ReadOptions) -> list[Path]:
    """The files that a STEP file takes parts from. A damaged one is refused when it is read."""
    try:
        entities = Entities(ExchangeFile(files.read_text(path)))
    except FormatError:
        return []
    names = file_names(entities, representations_by_definition(entities)).values()
    return [file for name in names if (file := file_beside(path, name, options))]


def file_names(entities: Entities, representations: dict[int, list[int]]) -> dict[int, str]:
    """The STEP file of each product definition that names one, and has no shape of its own."""
    name_of = {each: entities.first_string(each) for each in entities.of_kind("DOCUMENT_FILE")}
    for assignment in entities.of_kind("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT"):
        name = entities.first_string(assignment)
        if name.lower().endswith(_SUFFIXES):
            name_of |= dict.fromkeys(name_of.keys() & entities.references(assignment), name)
    name_of = {each: name for each, name in name_of.items() if name.lower().endswith(_SUFFIXES)}
    if not name_of:
        return {}

    documents_of: dict[int, list[int]] = {}
    for reference in entities.of_kind("APPLIED_DOCUMENT_REFERENCE"):
        match entities.references(reference):
            case [document, *definitions] if document in name_of:
                documents_of |= {definition: [document] for definition in definitions}
    for definition in entities.of_kind("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"):
        documents_of.setdefault(definition, entities.references(definition))

    usages = entities.of_kind("NEXT_ASSEMBLY_USAGE_OCCURRENCE")
    assemblies = {parent for usage in usages for parent in entities.references(usage)[:1]}
    return {
        definition: name_of[document]
        for definition, documents in documents_of.items()
        for document in documents
        if document in name_of
        and definition in representations
        and definition not in assemblies
        and not any(bodies_of(entities, each) for each in representations[definition])
    }


def hide_names(file: ExchangeFile, entities: Entities) -> None:
    """Blank the names of other files. OpenCASCADE would open them, from the working directory."""
    blank = file.add_string("")
    for keyword in _NAMING_FILES:
        for entity in entities.of_kind(keyword):
            entities.set_code(entity, re.sub(r"'\d+'", blank, entities.code(entity)))


def add_stand_in(file: ExchangeFile, entities: Entities, representation: int) -> None:
    """Give an empty representation a triangle, since OpenCASCADE drops what has no surfaces."""
    unnamed = file.add_string("")

    def add(keyword: str, parameters: str) -> str:
        return f"#{entities.add(f'{keyword}({unnamed},{parameters})')}"

    corners = [add("CARTESIAN_POINT", xyz) for xyz in ("(0.,0.,0.)", "(1.,0.,0.)", "(0.,1.,0.)")]
    plane = add("PLANE", add("AXIS2_PLACEMENT_3D", f"{corners[0]},$,$"))
    loop = add("POLY_LOOP", f"({','.join(corners)})")
    bound = add("FACE_OUTER_BOUND", f"{loop},.T.")
    face = add("FACE_SURFACE", f"({bound}),{plane},.T.")
    shell = add("OPEN_SHELL", f"({face})")
    sheet = entities.add(f"SHELL_BASED_SURFACE_MODEL({unnamed},({shell}))")
    entities.set_items(representation, [*items_of(entities, representation), sheet])
