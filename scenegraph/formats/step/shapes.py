"""Which representations give each product definition its shape, and which bodies are in them.

    SHAPE_DEFINITION_REPRESENTATION ► PRODUCT_DEFINITION_SHAPE ► PRODUCT_DEFINITION
                                    ► a representation ► its items, and then its context

A plain SHAPE_REPRESENTATION_RELATIONSHIP adds a further representation to that one.
"""

from collections import defaultdict

from scenegraph.formats.step.entities import Entities

#: The items of a representation that have surfaces. The rest are axes, curves and points.
_BODIES = frozenset(
    {
        "BREP_WITH_VOIDS",
        "FACE_BASED_SURFACE_MODEL",
        "FACETED_BREP",
        "MANIFOLD_SOLID_BREP",
        "MAPPED_ITEM",
        "SHELL_BASED_SURFACE_MODEL",
        "TESSELLATED_SHELL",
        "TESSELLATED_SOLID",
    }
)


def representations_by_definition(entities: Entities) -> dict[int, list[int]]:
    """The representations of each product definition that has any, its own first."""
    related = defaultdict(list)
    for relationship in entities.of_kind("SHAPE_REPRESENTATION_RELATIONSHIP"):
        match entities.references(relationship):
            case [one, other]:
                related[one].append(other)
                related[other].append(one)

    representations: dict[int, list[int]] = defaultdict(list)
    for link in entities.of_kind("SHAPE_DEFINITION_REPRESENTATION"):
        match entities.references(link):
            case [shape, representation]:
                for definition in entities.references(shape):
                    representations[definition] += [representation, *related[representation]]
    return dict(representations)


def items_of(entities: Entities, representation: int) -> list[int]:
    """A representation's items."""
    return entities.references(representation)[:-1]


def bodies_of(entities: Entities, representation: int) -> list[int]:
    """A representation's solids and surface models."""
    items = items_of(entities, representation)
    return [item for item in items if _is_body(entities, item)]


def _is_body(entities: Entities, item: int) -> bool:
    keyword = entities.keyword(item)
    return keyword in _BODIES or (not keyword and "BREP" in entities.code(item))
