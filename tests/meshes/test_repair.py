import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.formats.meshes import CUBE, TRIANGLES
from tests.support import corpus


def soup(*shells):
    """Cubes, each as (size, corner, outward), with no vertex shared between triangles."""
    return np.concatenate(
        [(CUBE * size + at)[TRIANGLES[:, :: 1 if out else -1]] for size, at, out in shells]
    )


def solid(triangles):
    return sg.Solid.from_mesh(
        (triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3))
    )


@pytest.mark.parametrize(
    ("shells", "volume"),
    {
        "inside out": ([(10, 0, False)], 1000),
        "cavity": ([(10, 0, True), (2, 4, False)], 992),
        "cavity, inside out": ([(10, 0, False), (2, 4, True)], 992),
        "one of two inside out": ([(10, 0, True), (2, 20, False)], 1008),
        "one of two equals inside out": ([(2, 0, True), (2, 20, False)], 16),
        "ball in a cavity": ([(10, 0, True), (6, 2, False), (2, 4, True)], 792),
        "doubled": ([(10, 0, True), (10, 0, True)], 1000),
        "two-sided": ([(10, 0, True), (10, 0, False)], 1000),
        "two-sided, with a cavity": (
            [(s, at, out) for s, at in ((10, 0), (2, 4)) for out in (0, 1)],
            992,
        ),
        "edge to edge": ([(1, 0, True), (1, np.array([1, 1, 0]), True)], 2),
        "face to face": ([(1, 0, True), (1, np.array([1, 0, 0]), True)], 2),
    }.values(),
)
def test_shells(shells, volume):
    result = solid(soup(*shells))
    assert result.volume == pytest.approx(volume)
    assert result.to_mesh().volume == pytest.approx(volume)
    assert (result & sg.box(99, 99, 99, center=True)).volume == pytest.approx(volume)


@pytest.mark.parametrize("seed", range(10))
def test_random_winding_is_mended_and_nesting_decides(seed):
    rng = np.random.default_rng(seed)
    triangles = rng.permutation(soup((10, 0, True), (6, 2, True), (2, 4, True), (1, 20, True)))
    flip = rng.random(len(triangles)) < 0.5
    triangles[flip] = triangles[flip, ::-1]
    turn = sg.Quaternion(*rng.normal(size=4))
    assert solid(triangles @ turn.as_matrix()).volume == pytest.approx(793)


def test_a_body_in_the_hole_of_a_ring_is_no_cavity():
    ring = trimesh.creation.annulus(r_min=5, r_max=6, height=10)
    result = solid(np.concatenate([ring.triangles, soup((2, -1, False))]))
    assert result.volume == pytest.approx(ring.volume + 8)


def test_many_cavities():
    voids = [(1, 2 * np.array(at) + 1, False) for at in np.ndindex(6, 6, 6)]
    assert solid(soup((13, 0, True), *voids)).volume == pytest.approx(13**3 - 216)


def test_rounding_is_stitched_but_a_gap_is_not():
    noise = np.random.default_rng(0).uniform(-1, 1, (12, 3, 3))
    assert solid((soup((10, 5, True)) + 1e-6 * noise).astype("f4")).volume == pytest.approx(1000)
    assert not solid(soup((10, 5, True)) + 1e-2 * noise).is_closed


def test_repeated_and_collapsed_triangles_go():
    triangles = soup((1, 0, True))
    result = solid(np.concatenate([triangles, triangles[:1], triangles[:1, [0, 0, 1]]]))
    assert (len(result.faces), result.volume) == (12, pytest.approx(1))


def test_a_closed_mesh_that_touches_itself_is_not_welded():
    points = np.vstack([CUBE, CUBE + np.array([1, 1, 0])])
    assert len(sg.Solid.from_mesh((points, np.vstack([TRIANGLES, TRIANGLES + 8]))).vertices) == 16


def test_a_hole_is_reported_and_not_filled():
    result = solid(soup((1, 0, True))[1:])
    assert (result.is_closed, result.area) == (False, 5.5)
    with pytest.raises(sg.SceneGraphError, match="3 open edges, between"):
        _ = result.volume


def test_t_junctions_are_closed():
    cube = sg.box(2, 2, 2)
    (a, b, c), count = cube.faces[0], len(cube.vertices)
    along = [cube.vertices[a] * (1 - t) + cube.vertices[b] * t for t in (0.3, 0.7)]
    fan = [(a, count, c), (count, count + 1, c), (count + 1, b, c)]
    solid = sg.Solid.from_mesh((np.vstack([cube.vertices, along]), [*cube.faces[1:], *fan]))
    assert (solid.volume, solid.area, solid.genus) == pytest.approx((8, 24, 0))
    assert (solid - sg.box(1, 1, 1)).volume == pytest.approx(7)


def test_a_cad_export_with_t_junctions_is_the_solid_that_its_step_file_is():
    solid = sg.load_part(corpus("3mf/trimesh/featuretype.3MF")).solid
    assert solid.volume == pytest.approx(190531.995, rel=1e-3)
