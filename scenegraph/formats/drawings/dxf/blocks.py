"""Every entity of a DXF's model space, with its blocks expanded."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3

from scenegraph.errors import FormatError
from scenegraph.formats.drawings.dxf import entities
from scenegraph.formats.drawings.expansion import Contents, check_expansion
from scenegraph.support.types import Floats


class Placed(NamedTuple):
    """An entity where one INSERT, or none, puts it."""

    entity: Any
    #: (4, 4): from its block's coordinates to the drawing's in mm.
    to_world: Floats
    #: Its own; or its INSERT's, if it is on layer 0 or its linetype is BYBLOCK.
    layer: str
    linetype: str
    #: The layers of the INSERTs that it is in.
    outer_layers: frozenset[str]


def expanded(drawing: Any, scale: float) -> Iterator[Placed]:
    """The entities that are not invisible. Each INSERT is followed by what it places."""
    model_space = drawing.modelspace()
    check_expansion(model_space.block_record_name, partial(_contents, drawing))
    root = Placed(None, np.diag([scale, scale, scale, 1.0]), "0", "CONTINUOUS", frozenset())
    stack = [_members(model_space, root)]
    while stack:
        placed = next(stack[-1], None)
        if placed is None:
            stack.pop()
            continue
        yield placed
        if placed.entity.dxftype() == "INSERT":
            stack.append(_inserted(placed))


def layer_of(entity: Any) -> str:
    """The name of an entity's own layer."""
    if entity.dxf.is_supported("layer"):
        return decode_dxf_unicode(entity.dxf.layer)
    return decode_dxf_unicode(entity.graphic_properties().get("layer", "0"))  # of an unknown type


def _members(block: Any, parent: Placed) -> Iterator[Placed]:
    for entity in block:
        if _attribute(entity, "invisible", 0):
            continue
        layer, linetype = layer_of(entity), _attribute(entity, "linetype", "BYLAYER").upper()
        yield Placed(
            entity,
            parent.to_world,
            parent.layer if layer == "0" else layer,
            parent.linetype if linetype == "BYBLOCK" else linetype,
            parent.outer_layers,
        )


def _inserted(placed: Placed) -> Iterator[Placed]:
    """The members of an INSERT's block, at each place of its grid."""
    insert, dxf = placed.entity, placed.entity.dxf
    block, ocs = insert.block(), insert.ocs()
    first = np.array(list(insert.matrix44().rows())).T
    parent = placed._replace(outer_layers=placed.outer_layers | {placed.layer})
    for column, row in product(*map(range, _grid_size(insert))):
        # The grid turns with the block, but is not scaled with it.
        step = Vec3(column * dxf.column_spacing, row * dxf.row_spacing).rotate_deg(dxf.rotation)
        matrix = first.copy()
        matrix[:3, 3] += ocs.to_wcs(step).xyz
        yield from _members(block, parent._replace(to_world=placed.to_world @ matrix))


def _grid_size(insert: Any) -> tuple[int, int]:
    """An INSERT's columns and rows. Those with no spacing are on top of each other, so are one."""
    dxf = insert.dxf
    columns = max(dxf.column_count, 1) if dxf.column_spacing else 1
    rows = max(dxf.row_count, 1) if dxf.row_spacing else 1
    return columns, rows


def _contents(drawing: Any, name: str) -> Contents[str]:
    block = drawing.blocks.get(name)
    if block is None:
        raise FormatError(f"it inserts the block {name!r}, which it does not define")
    edges, placed = 0, []
    for entity in block:
        if entity.dxftype() == "INSERT":
            columns, rows = _grid_size(entity)
            placed.append((entity.dxf.name, columns * rows))
        else:
            edges += entities.least_edges(entity)
    return Contents(f"the block {name!r}", edges, placed)


def _attribute(entity: Any, name: str, default: Any) -> Any:
    """An entity of a type that ezdxf does not know lacks even the common attributes."""
    return entity.dxf.get(name, default) if entity.dxf.is_supported(name) else default
