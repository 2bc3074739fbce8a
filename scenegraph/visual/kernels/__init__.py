"""The compiled loops over the samples of a picture. Import them only when there is one to draw.

    scanlines   triangles into a z-buffer, and a z-buffer into runs
    pixels      runs into coloured pixels, and lines over those
    edges       runs into lines

They make no array, and use no array expression: each takes numba seconds to compile.
"""
