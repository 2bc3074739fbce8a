import math

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.solids.faceting import segments_for


@pytest.mark.parametrize("chord_error", [0.001, 0.01, 0.5])
def test_the_count_is_the_least_multiple_of_four_within_the_error(chord_error):
    for radius in np.geomspace(1e-4, 5000, 500):
        count = segments_for(radius, chord_error)
        assert count >= 8
        assert count % 4 == 0
        assert radius * (1 - math.cos(math.pi / count)) <= chord_error
        assert count == 8 or radius * (1 - math.cos(math.pi / (count - 4))) > chord_error


def test_a_urdf_has_the_facets_of_the_primitives(tmp_path):
    # At these radii, the small-angle approximation of the count gives four more.
    for shape, ours in {
        '<cylinder radius="0.0143" length="1"/>': sg.cylinder(radius=14.3, height=1000),
        '<sphere radius="0.000146"/>': sg.sphere(radius=0.146),
    }.items():
        path = tmp_path / "robot.urdf"
        link = f'<link name="a"><visual><geometry>{shape}</geometry></visual></link>'
        path.write_text(f'<robot name="r">{link}</robot>', encoding="utf-8")
        assert len(sg.load_part(path).solid.faces) == len(ours.faces)
