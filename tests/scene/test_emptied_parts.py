"""A part that its booleans left empty would pass every check, and be in no file."""

import pytest

import scenegraph as sg

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")

JOBS = {
    "check": lambda model, folder: sg.assert_fits(model),
    "save": lambda model, folder: sg.save(model, folder / "a.stl"),
    "save_parts": sg.save_parts,
}


def with_lid(solid):
    model = sg.Assembly("model")
    model.add(sg.Part("case", sg.box(10, 10, 10)))
    model.add(sg.Part("lid", solid))
    return model


@pytest.mark.parametrize("job", JOBS)
def test_it_is_named(job, tmp_path):
    plate = sg.box(10, 10, 2)
    with pytest.warns(sg.SceneGraphWarning, match="empty after their booleans.*: 'lid'$"):
        JOBS[job](with_lid(plate & plate.moved(sg.translate(z=5))), tmp_path)
    JOBS[job](with_lid(sg.Solid()), tmp_path)  # that one is meant


def test_a_cut_that_takes_a_whole_part_away_is_no_slip(tmp_path):
    model = with_lid(sg.box(10, 10, 2).moved(sg.translate(z=10)))
    sg.save(sg.section(model, sg.Z, about=(0, 0, 5)), tmp_path / "half.stl")
    assert sg.load_part(tmp_path / "half.stl").solid.volume == pytest.approx(500)
