"""Writing a sketch as DXF R2000, the first version that states its unit."""

import io
import re
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np

from scenegraph.assembly.convert import Model
from scenegraph.formats import files
from scenegraph.formats.drawings.flat_parts import region_to_draw
from scenegraph.formats.drawings.kerf import cutter_path
from scenegraph.formats.options import WriteOptions
from scenegraph.sketches.edges import Edges, as_rows
from scenegraph.sketches.region import circle_of
from scenegraph.sketches.sketch import Sketch

#: What ezdxf writes anew each time, and what stands in for it: dates, GUIDs and its own stamp.
_CONSTANTS = {
    r"(\$TDU?(?:CREATE|UPDATE)\n 40\n).*": r"\g<1>2451545.0",
    r"(GUID\n  2\n)\{.*\}": r"\1{00000000-0000-0000-0000-000000000000}",
    r" @ \d{4}-\d\d-\d\dT.*": "",
}


def write(model: Model | Sketch, path: Path, options: WriteOptions) -> None:
    """A sketch or a flat part's outline, in mm: each ring as a CIRCLE or a closed LWPOLYLINE."""
    region = cutter_path(region_to_draw(model), options.kerf)
    drawing = ezdxf.new("R2000", units=ezdxf.units.MM)
    model_space = drawing.modelspace()
    for outline, *holes in region.pieces():
        for ring in (*holes, outline):  # a cutter that goes in order frees the piece last
            _add_ring(model_space, ring)

    low, high = region.bounds
    model_space.reset_extents((*low, 0), (*high, 0))
    drawing.set_modelspace_vport(height=1.2 * (high - low).max(), center=(low + high) / 2)
    with files.replacing(path) as stream:
        stream.write(_reproducible_text(drawing).encode("ascii"))


def _add_ring(model_space: Any, ring: Edges) -> None:
    circle = circle_of(ring)
    if circle is None:
        rows = np.column_stack([as_rows(ring.start).round(10), ring.bulge]) + 0.0
        polyline = model_space.add_lwpolyline([], close=True)
        polyline.lwpoints.set(np.insert(rows, [2, 2], 0, axis=1))  # with no widths
    else:
        x, y, radius = np.round([circle[0].real, circle[0].imag, circle[1]], 10) + 0.0
        model_space.add_circle((x, y), float(radius))


def _reproducible_text(drawing: Any) -> str:
    """The file's text, which is the same whenever the drawing is."""
    # ezdxf would add these as it writes, in the order of a set.
    for name in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(name)
    stream = io.StringIO()
    drawing.write(stream)
    text = stream.getvalue()
    for pattern, constant in _CONSTANTS.items():
        text = re.sub(pattern, constant, text)
    return text
