"""What a STEP file marks with INVISIBILITY, of which OpenCASCADE's GLB says nothing."""

from typing import NamedTuple

from scenegraph.formats.step.entities import Entities
from scenegraph.formats.step.shapes import bodies_of, items_of


class Hidden(NamedTuple):
    """Product definitions, by how much of each is hidden."""

    wholly: set[int]
    #: These have lost their hidden bodies.
    partly: list[int]
    #: Whether the file also hides something only where it is placed so, which is not followed.
    in_some_places: bool


def set_aside_hidden(entities: Entities, representations: dict[int, list[int]]) -> Hidden:
    """Find what is hidden, and take hidden bodies out of the products that also show some."""
    invisible, in_some_places = _invisible_items(entities)
    hidden = Hidden(set(), [], in_some_places)
    if not invisible:
        return hidden
    for definition, own in representations.items():
        bodies = {body for each in own for body in bodies_of(entities, each)}
        in_hidden = {body for each in invisible & set(own) for body in bodies_of(entities, each)}
        unseen = (bodies & invisible) | in_hidden
        if own[0] in invisible or (bodies and unseen == bodies):
            hidden.wholly.add(definition)
        elif unseen:
            hidden.partly.append(definition)
            for each in own:
                shown = [item for item in items_of(entities, each) if item not in unseen]
                entities.set_items(each, shown)
    return hidden


def _invisible_items(entities: Entities) -> tuple[set[int], bool]:
    """The items and representations that are hidden everywhere, and whether any is in one place."""
    pending = [
        item for each in entities.of_kind("INVISIBILITY") for item in entities.references(each)
    ]
    invisible: set[int] = set()
    in_some_places = False
    while pending:
        item = pending.pop()
        if item in invisible:
            continue
        invisible.add(item)
        keyword = entities.keyword(item)
        references = entities.references(item)
        if keyword == "PRESENTATION_LAYER_ASSIGNMENT":
            pending += references
        elif keyword.endswith("STYLED_ITEM") and _depends_on_context(entities, item):
            in_some_places = True
        elif keyword == "STYLED_ITEM":
            pending += references[-1:]
        elif keyword == "OVER_RIDING_STYLED_ITEM":  # the style that it overrides comes last
            pending += references[-2:-1]
    return invisible, in_some_places


def _depends_on_context(entities: Entities, styled_item: int) -> bool:
    """Whether a style is for one placement of its item."""
    if entities.keyword(styled_item).startswith("CONTEXT_DEPENDENT"):
        return True
    styles = map(entities.keyword, entities.references(styled_item))
    return "PRESENTATION_STYLE_BY_CONTEXT" in styles
