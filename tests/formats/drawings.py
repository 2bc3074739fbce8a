"""What the tests of DXF and SVG share."""

import math

import numpy as np

import scenegraph as sg
from scenegraph.sketches.edges import as_rows
from scenegraph.sketches.sketch import region_of

#: Of `plate()`.
PLATE_AREA = 60 * 40 - (4 - math.pi) * 5**2 - math.pi * 4**2


def plate():
    """A 60 × 40 rectangle, rounded by 5, less a Ø8 circle."""
    hole = sg.circle(diameter=8).moved(sg.translate(20, 5))
    return sg.rectangle(60, 40, center=True).rounded(5) - hole


def counts(sketch):
    """Its lines and its arcs. A circle is two."""
    is_arc = region_of(sketch).edges.is_arc
    return int((~is_arc).sum()), int(is_arc.sum())


def boundary_points(sketch, per_edge=8):
    """(N, 2): points along its edges."""
    shares = np.arange(per_edge)[:, None] / per_edge
    return as_rows(region_of(sketch).edges.at(shares).ravel())


def difference(a, b):
    """The area that is in just one of two sketches."""
    return (a - b).area + (b - a).area


def random_sketch(seed):
    """A plate with slots and circles added and cut, anywhere."""
    random = np.random.default_rng(seed)
    sketch = sg.rectangle(50, 30, center=True).rounded(random.uniform(1, 8))
    for _ in range(6):
        size = random.uniform(2, 12)
        tool = sg.slot(length=size * random.choice([1, 2.5]), width=size)
        pose = sg.translate(*random.uniform(-25, 25, 2)) * sg.rotate(sg.Z, random.uniform(0, 360))
        sketch = sketch - tool.moved(pose) if random.random() < 0.7 else sketch | tool.moved(pose)
    return sketch
