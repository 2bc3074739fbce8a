import numpy as np
import pytest

import scenegraph as sg


@pytest.mark.parametrize("seed", range(8))
def test_a_flush_cut_in_a_rounded_mesh_leaves_no_film_after_a_stay_in_an_archive(seed, tmp_path):
    rng = np.random.default_rng(seed)
    pose = sg.Displacement(rng.uniform(-50, 50, 3), rng.normal(size=4))
    block = sg.box(20, 20, 10).moved(pose)
    rounded = sg.Solid.from_mesh((block.vertices.astype(np.float32), block.faces))
    pocket = sg.box(10, 10, 4).moved(pose * sg.translate(5, 5, 6))
    sg.save(rounded - pocket, tmp_path / "pocket.sgz")
    back = sg.load_part(tmp_path / "pocket.sgz").solid
    assert back.area == pytest.approx(2 * 400 + 4 * 200 + 4 * 40, abs=0.01)
