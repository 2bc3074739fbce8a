"""The outlines of flat parts: those that are prisms, and so can be cut from a sheet."""

from collections.abc import Iterable

import numpy as np

from scenegraph.algebra.vector import Vector, Z, as_direction
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import FormatError
from scenegraph.formats import visible
from scenegraph.meshes.mesh import CHORD_ERROR, triangle_normals
from scenegraph.parts.definition import record_of
from scenegraph.parts.part import Part
from scenegraph.parts.standards import HARDWARE_TAG
from scenegraph.sketches.probing import is_within
from scenegraph.sketches.region import Region
from scenegraph.sketches.sketch import Sketch, region_of, sketch_of
from scenegraph.solids.nodes import SketchExtrusion
from scenegraph.solids.sections import plane_frame
from scenegraph.solids.solid import Solid, operand_of, without_strays
from scenegraph.support.messages import figure, listing, warn
from scenegraph.support.types import Floats

_FLAT = "a flat part is a closed solid with one outline through all its thickness"


def region_to_draw(model: Model | Sketch) -> Region:
    """A sketch's region, or the outline of a model's only part; or an error that says why not."""
    if isinstance(model, Sketch):
        if model.is_empty:
            raise FormatError("the sketch is empty, so there is nothing to draw")
        return region_of(model)
    scene = as_arrays(model)
    found = visible.solids(scene)
    count = sum(len(rows) for _, rows in found)
    if count > 1:
        raise FormatError(
            f"a drawing holds one outline, and {scene.name!r} has {count:,} parts; "
            "use sg.save_parts, or export with --parts, for a file of each flat part"
        )
    [(solid, [row])] = found
    name = scene.hierarchy.path(row)
    outline = outline_of(solid, name)
    if outline is None:
        raise FormatError(
            f"{name!r} is not flat: {_FLAT}; save its solid's slice() or shadow() instead"
        )
    return region_of(outline)


def named_outlines(parts: Iterable[Part]) -> list[tuple[str, Sketch]]:
    """Each flat part's name and outline. The others get a warning, or an error if all are such.

    Hardware that is bought is left out.
    """
    to_cut = [part for part in parts if not _is_bought(part)]
    if not to_cut:
        raise FormatError("all the parts are standard hardware; to draw one, use sg.save")
    outlines = [(part.name, outline_of(part.solid, part.name)) for part in to_cut]
    flat = [(name, outline) for name, outline in outlines if outline is not None]
    others = listing((name for name, outline in outlines if outline is None), most=20)
    if not flat:
        raise FormatError(f"no part is flat, of {others}: {_FLAT}")
    if others:
        warn(f"not flat, so left out: {others}")
    return flat


def outline_of(solid: Solid, name: str) -> Sketch | None:
    """A prism's outline, with the axes of a `slice` across it; None for any other solid."""
    shape, pose = operand_of(solid)
    own_z = _upward(pose.r.apply(Z))
    if isinstance(shape.node, SketchExtrusion) and shape.node.is_prism():
        matrix = plane_frame(own_z).to(pose).as_matrix()
        turn, shift = complex(*matrix[:2, 0]), complex(*matrix[:2, 3])
        return sketch_of(shape.node.region.mapped(turn, shift, mirrors=matrix[2, 2] < 0))
    if not solid.is_closed:
        return None

    solid = without_strays(solid)
    triangles = solid.vertices[solid.faces]
    axes = [axis for axis in (own_z, Z, *_likely_axes(triangles)) if _is_prism(triangles, axis)]
    if not axes:
        return None
    thickness = {axis: float(np.ptp(solid.vertices @ axis)) for axis in axes}
    axis = axes[0] if axes[0] in (own_z, Z) else min(axes, key=thickness.__getitem__)
    if (least := min(thickness.values())) < thickness[axis] - CHORD_ERROR:
        warn(
            f"{name!r} is drawn along its Z, as {figure(thickness[axis])} mm thick, though it is "
            f"{figure(least)} mm thick another way; for that outline, save a slice() of it"
        )
    return _checked_section(solid, axis)


def _is_bought(part: Part) -> bool:
    return record_of(part).standard is not None and HARDWARE_TAG in part.tags


def _likely_axes(triangles: Floats) -> list[Vector]:
    """Three directions, of which one is the axis if the triangles (F, 3, 3) are a prism's.

    Of two faces that are not parallel, either one is an end, or both are walls along the axis.
    """
    normals = triangle_normals(*triangles.swapaxes(0, 1))
    largest = normals[np.linalg.norm(normals, axis=1).argmax()]
    across = np.cross(normals, largest)
    other = np.linalg.norm(across, axis=1).argmax()
    return [_upward(each) for each in (largest, normals[other], across[other])]


def _is_prism(triangles: Floats, axis: Vector) -> bool:
    """Whether each of the triangles (F, 3, 3) is in one of the two ends, or is seen edge-on."""
    heights = triangles @ axis
    bottom, top = heights.min(), heights.max()
    tolerance = min(CHORD_ERROR, (top - bottom) / 10)
    is_end = (heights.max(axis=1) < bottom + tolerance) | (heights.min(axis=1) > top - tolerance)

    seen = (triangles - heights[..., None] * np.array(axis))[~is_end]
    sides = seen - np.roll(seen, 1, axis=1)
    doubled_areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    longest_sides = np.linalg.norm(sides, axis=2).max(axis=1)
    return bool((doubled_areas <= 2 * CHORD_ERROR * longest_sides).all())


def _checked_section(solid: Solid, axis: Vector) -> Sketch | None:
    """A section across an axis whose area times the thickness is the solid's volume, or None.

    It is the simplest of three. The middle one is whole even if the ends are a little uneven; but
    where a mesher has put slanted facets on a round wall, only an end has its corners on the arc.
    """
    heights = solid.vertices @ axis
    bottom, top = heights.min(), heights.max()
    middle, *ends = (
        region_of(solid.slice(axis, about=np.array(axis) * height))
        for height in ((bottom + top) / 2, bottom, top)
    )
    lost_to_facets = CHORD_ERROR * middle.edges.length.sum()
    if abs(middle.area - solid.volume / (top - bottom)) >= lost_to_facets:
        return None
    alike = [end for end in ends if _runs_along(end, middle) and _runs_along(middle, end)]
    return sketch_of(min([middle, *alike], key=lambda region: len(region.edges)))


def _runs_along(one: Region, other: Region) -> bool:
    """Whether each corner and each edge's middle of one region is about on another's boundary."""
    points = np.append(one.edges.start, one.edges.at(0.5))
    return bool(is_within(other.edges, points, 2 * CHORD_ERROR).all())


def _upward(direction: Vector | Floats) -> Vector:
    """The unit vector along a direction or against it whose largest component is positive."""
    components = np.array(direction, float)
    return as_direction(components / components[np.abs(components).argmax()], "direction")
