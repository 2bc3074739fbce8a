"""Averaging samples down to pixels, and laying one colour over another."""

import numpy as np
from numpy.typing import NDArray

from scenegraph.support.compiling import helper, kernel
from scenegraph.support.types import Floats, Ints

type _Bytes = NDArray[np.uint8]


@kernel
def lay_surfaces(
    runs: Ints,
    colors: Floats,
    opacities: Floats,
    samples: int,
    sums: Floats,
    picture: _Bytes,
    ink: _Bytes,
) -> None:
    """Lay the mean colour of each pixel's samples over an RGBA `picture` (height, width, 4).

    `colors` is the planes of red, green and blue (triangles, 3, 3), from 0 to 255. `opacities` is
    (triangles,), from 0 to 1. `sums` (width, 4) is zeros, to work in. The `ink` (height, width) of
    the lines behind is dimmed as the picture is.
    """
    height, width = ink.shape
    run = 0
    for pixel_row in range(height):
        while run < len(runs) and runs[run, 0] < (pixel_row + 1) * samples:
            row, first, stop, triangle = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
            run += 1
            if triangle < 0:
                continue
            share = opacities[triangle] / (samples * samples)  # of a pixel, for one sample
            red, red_per_column = _along_row(colors, triangle, 0, row)
            green, green_per_column = _along_row(colors, triangle, 1, row)
            blue, blue_per_column = _along_row(colors, triangle, 2, row)
            # Colour is linear along a run, so its mean within a pixel is that at the middle.
            pixel = first // samples
            while first < stop:
                end = (pixel + 1) * samples
                end = end if end < stop else stop
                middle = (first + end - 1) / 2
                weight = share * (end - first)
                sums[pixel, 0] += weight * (red + red_per_column * middle)
                sums[pixel, 1] += weight * (green + green_per_column * middle)
                sums[pixel, 2] += weight * (blue + blue_per_column * middle)
                sums[pixel, 3] += weight
                first = end
                pixel += 1

        for column in range(width):
            opacity = sums[column, 3]
            if opacity > 0:
                color = sums[column, 0], sums[column, 1], sums[column, 2]
                _lay(picture, pixel_row, column, color, opacity)
                ink[pixel_row, column] = _byte(ink[pixel_row, column] * (1 - opacity))
                sums[column, 0] = sums[column, 1] = sums[column, 2] = sums[column, 3] = 0


@kernel
def lay_lines(
    ink: _Bytes, crowding: _Bytes, strengths: Floats, color: tuple[int, int, int], picture: _Bytes
) -> None:
    """Lay lines of one colour over an RGBA `picture` (height, width, 4).

    Their opacity is the `ink` (height, width), times the strength (256,) for the `crowding` there.
    """
    height, width = ink.shape
    red, green, blue = color
    for row in range(height):
        for column in range(width):
            if ink[row, column] == 0:
                continue
            opacity = int(ink[row, column] * strengths[crowding[row, column]]) / 255
            if opacity > 0:
                _lay(
                    picture, row, column, (red * opacity, green * opacity, blue * opacity), opacity
                )


@helper
def _along_row(planes: Floats, triangle: int, value: int, row: int) -> tuple[float, float]:
    """A value at the first sample of a row, and its change for each column."""
    at_first = planes[triangle, value, 0] + planes[triangle, value, 2] * row
    return at_first, planes[triangle, value, 1]


@helper
def _lay(
    picture: _Bytes, row: int, column: int, color: tuple[float, float, float], opacity: float
) -> None:
    """Porter and Duff's "over". `color`, from 0 to 255, is already multiplied by its opacity."""
    below = picture[row, column, 3] * (1 / 255) * (1 - opacity)
    scale = 1 / (opacity + below)
    picture[row, column, 0] = _byte((color[0] + below * picture[row, column, 0]) * scale)
    picture[row, column, 1] = _byte((color[1] + below * picture[row, column, 1]) * scale)
    picture[row, column, 2] = _byte((color[2] + below * picture[row, column, 2]) * scale)
    picture[row, column, 3] = _byte(255 * (opacity + below))


@helper
def _byte(value: float) -> int:
    return int(value + 0.5)
