"""The z-buffer and the PNG file, against plain ways of making each."""

import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg
from scenegraph.visual import png, raster
from scenegraph.visual.kernels import edges, pixels, scanlines

SHAPE = (40, 60)


def scattered(count):
    """Triangles that cross each other, and every side of the picture."""
    return np.random.default_rng(0).uniform((-30, -20, 1), (90, 60, 2), (count, 3, 3))


def barycentric_z(corners):
    """Each triangle's z at each pixel's centre, or zero: (triangles, height, width)."""
    row, column = np.indices(SHAPE).reshape(2, -1) + 0.5
    homogeneous = np.insert(corners[..., :2], 2, 1, axis=2).swapaxes(1, 2)
    weights = np.linalg.inv(homogeneous) @ [column, row, np.ones_like(row)]
    z = (weights * corners[..., 2:]).sum(axis=1)
    return (z * (weights > 0).all(axis=1)).reshape(-1, *SHAPE)


def test_each_peel_finds_the_next_nearest_triangle(monkeypatch):
    monkeypatch.setattr(raster, "_TRIANGLES_AT_ONCE", 7)
    corners = scattered(30)
    z, peeled = barycentric_z(corners), None
    for expected in np.argsort(-z, axis=0)[:3]:
        is_covered = np.take_along_axis(z, expected[None], axis=0)[0] > 0
        peeled = raster.z_buffer(corners, SHAPE, 2.0, behind=peeled)
        assert (raster.triangle_ids(peeled) == np.where(is_covered, expected, -1)).all()


def test_edges_through_pixel_centres_leave_no_crack_and_no_overlap():
    rim = [(-9.5, -9.5, 1), (30.5, -9.5, 1), (70.5, 20.5, 1), (90.5, 80.5, 1), (-29.5, 80.5, 1)]
    rim.insert(2, (70.5, -19.5, 1))
    fan = np.array([[(30.5, 20.5, 1), rim[i - 1], rim[i]] for i in range(len(rim))])
    nearest = raster.z_buffer(fan, SHAPE, 1.0)
    assert nearest.all()
    assert not raster.z_buffer(fan, SHAPE, 1.0, behind=nearest).any()


def test_runs_tile_the_picture():
    buffer = raster.z_buffer(scattered(5), SHAPE, 2.0)
    row, first, stop, triangle = raster.runs(buffer).T
    assert (np.repeat(triangle, stop - first) == raster.triangle_ids(buffer).ravel()).all()
    assert (np.repeat(row, stop - first) == np.indices(SHAPE)[0].ravel()).all()


@pytest.mark.parametrize("size", [(1, 1), (3, 64), (50, 129)])
@pytest.mark.parametrize("channels", [3, 4])
def test_a_png_holds_every_byte(size, channels):
    noise = np.random.default_rng(0).integers(0, 256, (size[1], size[0], channels), np.uint8)
    content = png.encode(Image.fromarray(noise))
    Image.open(io.BytesIO(content)).verify()  # the checksums
    assert np.array_equal(Image.open(io.BytesIO(content)), noise)


def test_no_picture_needs_a_second_compilation():
    for color in "red", "#ff000080":
        for model in sg.box(1, 1, 1), sg.sphere(radius=1):
            for orthographic in False, True:
                sg.render(sg.Part("part", model, color=color), orthographic=orthographic)
    kernels = scanlines.rasterize, scanlines.find_runs, pixels.lay_surfaces, pixels.lay_lines
    assert [len(kernel.signatures) for kernel in (*kernels, edges.mark_lines)] == [1] * 5


def test_a_later_picture_does_not_make_the_compiler_ready():
    program = """if True:
        import sys
        import scenegraph as sg
        sg.render(sg.box(1, 1, 1))
        print("numba.np.linalg" in sys.modules)
    """
    sg.render(sg.box(1, 1, 1))  # so that the kernels are on the disk
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
