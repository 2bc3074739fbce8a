"""Flush faces are taken as one, however their coordinates were rounded."""

import numpy as np
import pytest
import trimesh

import scenegraph as sg

CUTS = {
    "slot": (
        sg.box(100, 100, 2),
        sg.box(2, 4, 4).moved(sg.rotate(sg.Y, 90) * sg.translate(-2, 50, 90)),
        (1, 20800),
    ),
    "pocket": (sg.box(10, 10, 0.8), sg.box(4, 4, 0.7).moved(sg.translate(3, 3, 0.1)), (0, 243.2)),
}


def baked(solid, dtype=np.float64):
    """Loose triangles at their final coordinates, as a file holds them."""
    corners = solid.vertices[solid.faces].reshape(-1, 3).astype(dtype)
    return sg.Solid.from_mesh((corners, np.arange(len(corners)).reshape(-1, 3)))


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("far", [0, 100_000])
@pytest.mark.parametrize("how", ["moved", "stepwise", "float64", "float32 then moved"])
def test_a_flush_cut_leaves_no_film(cut, far, how):
    body, tool, (genus, area) = CUTS[cut]
    rng = np.random.default_rng(5)
    for _ in range(25):
        turn, shift = sg.Displacement(r=rng.normal(size=4)), sg.translate(rng.normal(size=3) + far)
        pose = shift * turn
        stock = {
            "moved": lambda p=pose: body.moved(p),
            "stepwise": lambda t=turn, s=shift: body.moved(t).moved(s),
            "float64": lambda p=pose: baked(body.moved(p)),
            "float32 then moved": lambda p=pose: baked(body, np.float32).moved(p),
        }[how]()
        result = stock - tool.moved(pose)
        assert (result.genus, result.area) == (genus, pytest.approx(area, rel=1e-6))


@pytest.mark.parametrize("cut", CUTS)
def test_a_flush_cut_in_a_body_stored_turned_in_float32(cut):
    body, tool, (genus, area) = CUTS[cut]
    rng = np.random.default_rng(6)
    for _ in range(100):
        pose = sg.Displacement(rng.normal(size=3) * 20, rng.normal(size=4))
        result = baked(body.moved(pose), np.float32) - tool.moved(pose)
        assert (result.genus, result.area) == (genus, pytest.approx(area, rel=1e-5))


def test_a_small_float32_tool_does_not_blur_a_large_thin_stock():
    sheet = sg.box(6000, 100, 0.02) - trimesh.creation.box((2, 2, 2))
    exact = sg.box(6000, 100, 0.02) - sg.box(2, 2, 2, center=True)
    assert np.allclose(sheet.vertices, exact.vertices, rtol=0, atol=4e-6)  # the tool's flush gap
