"""Random sketches, each with a twin that shapely builds by itself, and how the two are compared."""

import numpy as np

import scenegraph as sg
from scenegraph.sketches.sketch import region_of
from tests.support import need

shapely = need("shapely")
affinity = need("shapely.affinity")

#: The sides of a twin's quarter circle. At a radius of 10 they are 5e-5 mm inside the true one.
SIDES = 256


def as_shapely(sketch):
    """A sketch as fine polygons, from nothing but its edges' ends and bulges."""
    outlines, holes = [], []
    for ring in region_of(sketch).rings():
        points = np.concatenate(
            list(map(_points_on, ring.start, ring.end, ring.bulge, strict=True))
        )
        rows = np.column_stack([points.real, points.imag])
        filled = shapely.make_valid(shapely.Polygon(rows), method="structure", keep_collapsed=False)
        is_outline = (points.conj() * np.roll(points, -1)).imag.sum() > 0
        (outlines if is_outline else holes).append(filled)
    result = shapely.Polygon()
    rings = [(each, True) for each in outlines] + [(each, False) for each in holes]
    for filled, is_outline in sorted(rings, key=lambda ring: -ring[0].area):
        result = result | filled if is_outline else result - filled
    return result


def _points_on(start, end, bulge):
    if not bulge:
        return np.array([start])
    sweep = 4 * np.arctan(bulge)
    count = int(np.ceil(abs(sweep) / (np.pi / 2) * SIDES)) + 1
    turned = np.expm1(1j * sweep * np.arange(count) / count)
    return start + (end - start) * turned / np.expm1(1j * sweep)


def assert_alike(sketch, twin, within=2e-4):
    """They differ by less than a strip `within` mm wide along the twin's boundary."""
    allowed = within * (twin.length + 1)
    assert abs(sketch.area - twin.area) < allowed
    assert shapely.symmetric_difference(as_shapely(sketch), twin, grid_size=1e-9).area < allowed
    region = region_of(sketch)
    assert np.array_equal(region.edges.end, region.edges.start[region.following])


def disc(x, y, radius):
    return shapely.Point(x, y).buffer(radius, quad_segs=SIDES)


def random_primitive(rng, on_grid):
    """A sketch and its twin. On the grid, edges often coincide and arcs often touch."""

    def pick(low, high, count):
        draw = rng.integers(low, high + 1, count) if on_grid else rng.uniform(low, high, count)
        return draw.astype(float)

    a, b = pick(1, 5, 2)
    match rng.integers(4):
        case 0:
            sketch, twin = sg.rectangle(a, b), shapely.box(0, 0, a, b)
        case 1:
            sketch, twin = sg.circle(radius=a), disc(0, 0, a)
        case 2:
            sketch = sg.slot(length=2 * (a + b), width=2 * b)
            twin = shapely.LineString([(-a, 0), (a, 0)]).buffer(b, quad_segs=SIDES)
        case _:
            corners = [(0, 0), (a, 0), (pick(-2, 4, 1).item(), b)]
            sketch, twin = sg.polygon(corners), shapely.Polygon(corners)
    degrees = 90 * int(rng.integers(4)) if on_grid else rng.uniform(0, 360)
    return both_moved(sketch, twin, degrees, *pick(-3, 3, 2))


def both_moved(sketch, twin, degrees, x, y):
    turned = affinity.rotate(twin, degrees, origin=(0, 0))
    move = sg.translate(x, y) * sg.rotate(sg.Z, degrees)
    return sketch.moved(move), affinity.translate(turned, x, y)


def random_shape(rng, on_grid, operations=4):
    """A sketch and its twin, after some booleans."""
    sketch, twin = random_primitive(rng, on_grid)
    for _ in range(operations):
        other, other_twin = random_primitive(rng, on_grid)
        match rng.choice(["|", "-", "&"], p=[0.55, 0.35, 0.1]):
            case "|":
                sketch, twin = sketch | other, twin | other_twin
            case "-":
                sketch, twin = sketch - other, twin - other_twin
            case _:
                sketch, twin = sketch & other, twin & other_twin
        twin = shapely.MultiPolygon([each for each in shapely.get_parts(twin) if each.area > 1e-9])
    return sketch, twin


def assert_is_offset(result, twin, distance, rng):
    """Judged by distances from the twin, since shapely's own `buffer` cuts corners."""
    boundary, size = twin.boundary, abs(distance)
    edges = region_of(result).edges
    on_result = np.concatenate([edges.at(share) for share in (0, 0.3, 0.7)])
    gaps = shapely.distance(boundary, shapely.points(on_result.real, on_result.imag))
    assert np.abs(gaps - size).max(initial=0) < 1e-3
    if twin.is_empty:
        return
    low, high = np.reshape(twin.bounds, (2, 2))
    points = shapely.points(rng.uniform(low - size, high + size, (300, 2)))
    heights = shapely.distance(boundary, points) * np.where(shapely.contains(twin, points), -1, 1)
    is_clear = np.abs(heights - distance) > 1e-3
    is_inside = shapely.contains(as_shapely(result), points)
    assert np.array_equal(is_inside[is_clear], heights[is_clear] < distance)
