"""Published parts, against the holes in their exact surfaces."""

import json
import runpy

import numpy as np
import pytest

import scenegraph as sg
from tests.support import ROOT, corpus, need

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")]


def is_same(hole, listed, pose):
    diameter, *ends = listed
    ends = pose.apply(ends)
    misses = [np.linalg.norm(ends[::way] - hole.ends, axis=1).max() for way in (1, -1)]
    return abs(hole.diameter - diameter) < 0.05 and min(misses) < 0.05


def test_every_listed_hole_is_found_in_step_and_in_stl_at_a_random_pose(tmp_path):
    listed = json.loads(corpus("parts/holes.json").read_text(encoding="utf-8"))
    need("cascadio")
    random = np.random.default_rng(16)
    for name, lists in listed.items():
        model = sg.load(corpus(name))
        turn = sg.Quaternion(*random.normal(size=4)).normalized()
        moved = sg.Assembly("moved")
        moved.add(model, sg.Displacement(random.uniform(-200, 200, 3), turn), name="part")
        sg.save(moved, tmp_path / "part.stl")
        from_stl = sg.load(tmp_path / "part.stl")
        for thing, pose in (model, sg.IDENTITY), (from_stl, moved["part"].displacement):
            found = [hole for hole in sg.holes(thing) if hole.sides is None]
            for wanted in lists["holes"]:
                assert any(is_same(hole, wanted, pose) for hole in found), (name, wanted)
            for hole in found:
                allowed = lists["holes"] + lists["partial"]
                assert any(is_same(hole, each, pose) for each in allowed), (name, hole)


def test_the_voron_frames_are_mated_and_screwed_together_with_no_coordinate():
    lower = sg.load_part(corpus("parts/voron_drive/A_Drive_Frame_Lower_x1.stl"))
    upper = sg.load_part(corpus("parts/voron_drive/A_Drive_Frame_Upper_x1.stl"))
    posts = sg.holes(lower, diameter=3.4, facing=sg.Z)
    feet = sg.holes(upper, diameter=3.4, facing=-sg.Z)
    drive = sg.Assembly("drive")
    drive.add(lower, name="lower")
    drive.mate(upper, feet[-2:], to=posts[-2:], name="upper")
    through_both = sg.holes(drive, on="upper", diameter=3.4, facing=sg.Z)[1:]
    screws = drive.fasten(through_both, "M3", nut=True)

    assert len(screws) == 5
    assert sg.clashes(drive).ok
    assert sg.distance(drive.flatten()["lower"], drive.flatten()["upper"]) == 0


def test_a_hole_that_an_equal_one_crosses_with_fillets_opens_on_the_face():
    upper = sg.load_part(corpus("parts/voron_drive/A_Drive_Frame_Upper_x1.stl"))
    [hole] = sg.holes(upper, diameter=(6.29, 6.31), facing=sg.Z)
    assert hole.frame.u.z == pytest.approx(upper.solid.bounds[1, 2], abs=1e-3)


def test_as1_gets_a_hinge_at_a_hole_and_is_swept():
    path = corpus("step/as1-oc-214.stp")
    need("cascadio")
    model = sg.load(path)
    rod = next(node.name for node in model if node.name.lower().startswith("rod"))
    model.attach(rod, frame=sg.shafts(model, on=rod, diameter=10)[0], joint=sg.Revolute())
    found = sg.sweep(model, rod)
    assert found.ok
    assert found.proved


def test_the_stepper_example_is_short_is_proved_and_numbers_what_is_bought():
    path = ROOT / "examples" / "stepper_drive.py"
    assert len(path.read_text(encoding="utf-8").splitlines()) < 40
    model = runpy.run_path(str(path))["model"]
    sg.assert_fits(model, "pinion", require_proof=True)
    rows = sg.bom(model)
    assert {row.name for row in rows if not row.part_number} == {"bracket", "shaft"}
    assert {("ISO 4762-M3x10", 4), ("608", 2)} < {(row.part_number, row.quantity) for row in rows}
