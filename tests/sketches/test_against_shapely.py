"""Seeded random sketches. Two in three are on a grid, where edges coincide and arcs touch."""

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.sketches.sketch import region_of
from tests.sketches.judging import (
    affinity,
    as_shapely,
    assert_alike,
    assert_is_offset,
    both_moved,
    random_shape,
)


def shapes(seeds, operations=4):
    """(generator, sketch, twin) for each seed. Half of those on the grid are then moved off it."""
    for seed in seeds:
        print("seed", seed)  # for a failure's report
        rng = np.random.default_rng(seed)
        sketch, twin = random_shape(rng, seed % 3 > 0, operations)
        if seed % 3 == 2:
            sketch, twin = both_moved(sketch, twin, rng.uniform(0, 360), *rng.uniform(-500, 500, 2))
        yield rng, sketch, twin


def test_random_booleans():
    for _, sketch, twin in shapes([*range(45), 358, 503], 6):  # the last two have tangent holes
        assert_alike(sketch, twin)


@pytest.mark.parametrize("gap", [1e-10, 1e-8, 1e-7, 3e-7, 1e-6, 1e-4])
def test_random_shapes_that_nearly_coincide(gap):
    for rng, sketch, _ in shapes([1, 4, 7, 10], 2):
        x, y, degrees = gap * rng.normal(size=3)
        other = sketch.moved(sg.translate(x, y) * sg.rotate(sg.Z, degrees))
        strip = (5 * gap + 1e-6) * region_of(sketch).edges.length.sum()
        assert (sketch | other).area == pytest.approx(sketch.area, abs=strip)
        assert (sketch & other).area == pytest.approx(sketch.area, abs=strip)
        assert (sketch - other).area <= strip


def test_random_offsets_there_and_back():
    for rng, sketch, _ in shapes([*range(24), 58, 68, 101, 112]):  # the last four have cusps
        distance = rng.choice([-2, -1, -0.5, 0.5, 1, 2, 3])
        there = sketch.offset(distance)
        back = there.offset(-distance)
        assert_is_offset(there, as_shapely(sketch), distance, rng)
        assert_is_offset(back, as_shapely(there), -distance, rng)
        assert (sketch - back if distance > 0 else back - sketch).area < 1e-5


def test_random_hulls():
    for _, sketch, twin in shapes(range(30)):
        hull = sg.hull([sketch])
        assert_alike(hull, twin.convex_hull)
        assert (sketch - hull).is_empty
        assert (region_of(hull).turns >= 0).all()


def test_random_roundings():
    fitted = 0
    for _, sketch, twin in shapes(range(45), 2):
        try:
            outer, inner = sketch.rounded(0.1), sketch.rounded(inner=0.1)
        except ValueError as error:
            assert "too large for the" in str(error)
            continue
        fitted += 1
        assert (region_of(outer).turns <= 0).all() and (region_of(inner).turns >= 0).all()
        assert (outer - sketch).area < 1e-6 and (sketch - inner).area < 1e-6
        # A disc of that radius still reaches all that it reached, inside or out.
        assert (twin.buffer(-0.101, 64).buffer(0.1, 64) - as_shapely(outer)).area < 1e-3
        assert (as_shapely(inner) - twin.buffer(0.101, 64).buffer(-0.1, 64)).area < 1e-3
    assert fitted > 30


def test_random_rounded_convex_shapes_are_what_a_disc_reaches():
    for rng in map(np.random.default_rng, range(10)):
        angles = np.radians(np.arange(0, 360, 72) + rng.uniform(0, 40, 5))
        sketch = sg.polygon(10 * np.column_stack([np.cos(angles), np.sin(angles)]))
        assert_alike(sketch.rounded(2), as_shapely(sketch).buffer(-2).buffer(2, 256))


def test_random_moves_mirrors_and_scales():
    for rng, sketch, twin in shapes(range(12), 2):
        degrees, x, y = rng.uniform(-180, 180, 3)
        assert_alike(*both_moved(sketch, twin, degrees, x, y))
        assert_alike(
            sketch.scaled(0.7, about=(x, y)), affinity.scale(twin, 0.7, 0.7, origin=(x, y))
        )

        normal = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        image = affinity.scale(affinity.rotate(twin, -degrees, (x, y)), -1, 1, origin=(x, y))
        assert_alike(sketch.mirrored(normal, about=(x, y)), affinity.rotate(image, degrees, (x, y)))
        turned_over = sketch.moved(sg.rotate(sg.Y, 180))
        assert_alike(turned_over, affinity.scale(twin, -1, 1, origin=(0, 0)))
