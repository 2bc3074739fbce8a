"""Reading the outlines in a DXF's model space."""

from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.drawings import curves, outlines
from scenegraph.formats.drawings.dxf import blocks, document, entities
from scenegraph.formats.drawings.dxf.blocks import Placed
from scenegraph.formats.drawings.dxf.entities import Projection
from scenegraph.formats.drawings.dxf.layers import Layers
from scenegraph.formats.drawings.options import DrawingOptions
from scenegraph.formats.drawings.outlines import Stroke
from scenegraph.formats.losses import Losses
from scenegraph.sketches.region import Region
from scenegraph.support import limits
from scenegraph.support.messages import figure, warn

#: These never stand for material, so they are left out without a word.
_ANNOTATIONS = frozenset({
    "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER",
    "TOLERANCE", "ATTDEF", "POINT", "RAY", "XLINE", "VIEWPORT",
})  # fmt: skip
#: A drawing whose z varies by more than this, in mm, is not flat.
_FLAT = 0.01
#: Beyond this size in mm, a stated unit is more likely a program's default than the truth.
_SUSPICIOUSLY_LARGE = 5000


def read(path: Path, options: DrawingOptions) -> Region:
    """What the drawing's outlines enclose, in mm."""
    file = document.loaded(files.read_bytes(path))
    scale = options.scale or file.millimetres_per_unit()
    with document.refusing_damage("it is damaged"):
        strokes = _strokes(_outline_entities(file.drawing, scale, options))
        is_on_paper = not len(file.drawing.modelspace()) and any(map(len, file.drawing.layouts))
    if is_on_paper:
        raise FormatError("its model space is empty, and paper space is not read")

    region = outlines.enclosed(strokes, options.gap)
    if options.scale is None and scale > 1 and len(region.edges):
        size = np.ptp(region.bounds, axis=0).max()
        if size > _SUSPICIOUSLY_LARGE:
            warn(
                f"it states a unit of {scale:g} mm, which makes it {figure(size / 1000)} m "
                "across; give units= to confirm or correct that"
            )
    return region


def _outline_entities(drawing: Any, scale: float, options: DrawingOptions) -> list[Placed]:
    """The curves that make outlines. What else might have been one gets a warning."""
    layers, losses = Layers(drawing, options), Losses()
    kept = []
    for placed in blocks.expanded(drawing, scale):
        entity, layer = placed.entity, placed.layer
        if entity.dxftype() in _ANNOTATIONS:
            continue
        if entity.dxftype() == "INSERT":
            if layers.is_wanted(layer) and not layers.is_hidden(placed):
                _note_what_an_insert_loses(entity, losses)
        elif not layers.is_wanted(layer):
            if entities.is_curve(entity) and layers.is_in_named_insert(placed):
                losses.add("blocks on the chosen layers have lines, left out, on layers", layer)
        elif layers.is_hidden(placed):
            if entities.is_curve(entity):
                losses.add("what is off or frozen is left out, unless layers= names it", layer)
        elif not entities.is_curve(entity):
            losses.add("entities that are not lines or curves are left out", entity.dxftype())
        elif layers.is_dashed(placed):
            losses.add("dashed and centre lines are left out, on layers", layer)
        else:
            kept.append(placed)
            if doubt := entities.doubt_about(entity):
                losses.add(doubt, layer)
    losses.issue()
    return kept


def _note_what_an_insert_loses(insert: Any, losses: Losses) -> None:
    definition = insert.block().block
    if definition.is_xref or definition.is_xref_overlay:
        losses.add("blocks that are in other files are left out", insert.dxf.name)
    if insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict():
        losses.add("clipped blocks are read whole", insert.dxf.name)


def _strokes(curve_entities: list[Placed]) -> list[Stroke]:
    """Each curve as seen from above, with a warning if they are not all at one height."""
    #: Each entity about its block's origin, for each way in which that is turned and scaled.
    projections: dict[tuple[int, bytes], Projection] = {}
    strokes, heights, count = [], [np.empty(0)], 0
    for placed in curve_entities:
        key = id(placed.entity), placed.to_world[:3, :3].tobytes()
        if key not in projections:
            projections[key] = _about_origin(placed)
        edges, own_heights = projections[key]
        x, y, z = placed.to_world[:3, 3].tolist()
        if x or y:
            edges = edges.mapped(1, curves.in_range(complex(x, y)))
        strokes.append(Stroke(edges, placed.layer))
        heights.append(own_heights + z)
        count += len(edges)
        limits.check_edges(count)

    every = np.concatenate(heights)
    if len(every) and np.ptp(every) > _FLAT:
        warn(
            f"it is not flat: z runs from {figure(every.min())} to {figure(every.max())} mm; "
            "it is read as seen from above"
        )
    return strokes


def _about_origin(placed: Placed) -> Projection:
    linear = placed.to_world.copy()
    linear[:3, 3] = 0
    cause = f"a {placed.entity.dxftype()} on layer {placed.layer!r} is damaged"
    with document.refusing_damage(cause):
        return entities.projected(placed.entity, linear)
