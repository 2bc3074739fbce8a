"""Writing a sketch as SVG."""

from pathlib import Path

from scenegraph.assembly.convert import Model
from scenegraph.formats import files
from scenegraph.formats.drawings.flat_parts import region_to_draw
from scenegraph.formats.drawings.kerf import cutter_path
from scenegraph.formats.drawings.svg.painting import OWN_OUTLINE
from scenegraph.formats.options import WriteOptions
from scenegraph.sketches.sketch import Sketch
from scenegraph.sketches.svg_path import number_text, path_data


def write(model: Model | Sketch, path: Path, options: WriteOptions) -> None:
    """A sketch or a flat part's outline as one hairline, in mm, on a page that just holds it."""
    region = cutter_path(region_to_draw(model), options.kerf)
    (left, bottom), (right, top) = region.bounds
    x, y, width, height = map(number_text, (left, -top, right - left, top - bottom))
    text = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="{x} {y} {width} {height}">\n'
        f'<path {OWN_OUTLINE}="" fill="none" fill-rule="evenodd" '
        'stroke="#000000" stroke-width="0.025" '
        f'd="{path_data(region)}"/>\n'
        "</svg>\n"
    )
    with files.replacing(path) as stream:
        stream.write(text.encode("ascii"))
