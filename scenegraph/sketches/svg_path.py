"""A region as SVG. Its y is negated, since SVG's runs downward."""

import math

from scenegraph.sketches.edges import Edges
from scenegraph.sketches.region import Region

#: The longer side of a picture, in pixels.
_PICTURE_SIZE = 320


def path_data(region: Region) -> str:
    """The `d` of a path, with a line of text for each ring."""
    return "\n".join(map(_ring_data, region.rings()))


def picture(region: Region) -> str:
    """A region that is not empty, as a picture of a handy size."""
    (left, bottom), (right, top) = region.bounds
    margin = 0.03 * max(right - left, top - bottom)
    box = left - margin, -top - margin, right - left + 2 * margin, top - bottom + 2 * margin
    width, height = (math.ceil(_PICTURE_SIZE * side / max(box[2:])) for side in box[2:])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="{" ".join(map(number_text, box))}">\n'
        f'<path fill="#9db8d2" stroke="#27435e" stroke-width="{number_text(margin / 7)}" '
        f'd="{path_data(region)}"/>\n</svg>\n'
    )


def number_text(value: float) -> str:
    """To nine decimals, with no exponent."""
    return f"{round(value, 9) + 0.0:.9f}".rstrip("0").rstrip(".")


def _ring_data(ring: Edges) -> str:
    def point_text(point: complex) -> str:
        return f"{number_text(point.real)} {number_text(-point.imag)}"

    steps = [f"M {point_text(ring.start[0])}"]
    for n, sweep in enumerate(ring.sweep.tolist()):
        if not sweep:
            steps.append(f"L {point_text(ring.end[n])}")
            continue
        # A reader finds the centre from the ends, which it does badly for half a circle.
        parts = math.ceil(abs(sweep) / (0.51 * math.pi))
        radius = number_text(ring.radius[n])
        for part in range(1, parts + 1):
            end = ring[[n]].at(part / parts).item()
            steps.append(f"A {radius} {radius} 0 0 {int(sweep < 0)} {point_text(end)}")
    return " ".join([*steps, "Z"])
