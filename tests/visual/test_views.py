"""Exploded and section views."""

import itertools
import math
import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scenegraph as sg
from tests.support import ROOT, corpus, need

CUBE = sg.box(10, 10, 10, center=True)


def rod(diameter, start, end):
    return sg.cylinder(diameter=diameter, height=end - start).moved(sg.translate(z=start))


def moves(model, factor=1):
    scene = model if isinstance(model, sg.Scene) else model.flatten()
    return dict(zip(scene.paths, sg.explode(model, factor).world.u - scene.world.u, strict=True))


def boxes(scene):
    return {part.path: scene.select(part.path).bounds for part in scene.parts()}


def assert_clear(scene):
    for (a, one), (b, other) in itertools.combinations(boxes(scene).items(), 2):
        assert ((one[0] > other[1]) | (other[0] > one[1])).any(), (a, b)


def bolted(mates):
    """A bolt down through a plate, with a washer under its head and a nut below."""
    plate = sg.box(40, 30, 4).moved(sg.translate(-20, -15, -4)) - rod(4.2, -5, 1)
    model = sg.Assembly("bolted")
    model.add(sg.Part("plate", plate, frames={"hole": sg.IDENTITY}))
    for part in (
        sg.Part("bolt", rod(7, 1, 5) | rod(4, -25, 1)),
        sg.Part("washer", rod(9, 0, 1) - rod(4.2, 0, 1)),
        sg.Part("nut", rod(8, -7, -4) - rod(4, -7, -4)),
    ):
        model.mate(part, to="plate:hole") if mates else model.add(part)
    return model


@pytest.mark.parametrize("mates", [True, False])
def test_a_bolted_joint_comes_apart_in_its_order(mates):
    model = bolted(mates)
    exploded = sg.explode(model)
    heights = {path: box[0, 2] for path, box in boxes(exploded).items()}
    assert sorted(heights, key=heights.get) == ["nut", "plate", "washer", "bolt"]
    assert_allclose(exploded.world.u[:, :2], 0, atol=1e-12)
    assert_clear(exploded)


def test_an_oblong_nut_slides_off_the_end_of_its_rod():
    model = sg.Assembly("tie")
    model.add(sg.Part("rod", rod(10, -100, 100)))
    nut = sg.Part("nut", sg.box(20, 15, 3, center=True) - rod(10, -2, 2))
    model.add_each(nut, at=[sg.translate(z=-70), sg.translate(z=70)])
    moved = moves(model)
    assert_allclose(np.sign([moved["nut"], moved["nut_2"]]), [-sg.Z, sg.Z])


def test_moves_follow_a_mates_axis_wherever_it_points():
    turn = sg.rotate((1, 2, 3), 50)
    outer = sg.Assembly("outer")
    outer.add(bolted(True), at=turn)
    moved = moves(outer)
    for name, side in ("bolt", 1), ("washer", 1), ("nut", -1):
        move = moved[f"bolted/{name}"]
        assert_allclose(move / np.linalg.norm(move), turn.r.apply(sg.Z * side), atol=1e-9)


def test_a_joints_axis_is_followed_from_the_pose_given():
    model = sg.Assembly("arm")
    block = sg.Part("block", CUBE, frames={"top": sg.translate(z=10), "side": sg.translate(10)})
    model.add(block, name="base")
    model.mate(block, to="base:top", name="turret", joint=sg.Revolute())
    model.mate(block, to="turret:side", name="wheel", joint=sg.Revolute(axis=sg.X))
    moved = moves(model.flatten(joints={"turret": 90}))
    assert_allclose(np.sign(moved["turret"].round(9)), sg.Z)
    assert_allclose(np.sign((moved["wheel"] - moved["turret"]).round(9)), sg.Y)


def test_instances_of_a_subassembly_explode_alike_and_stay_apart():
    model = sg.Assembly("pair")
    model.add_each(bolted(False), at=[sg.IDENTITY, sg.translate(z=31)])
    moved = moves(model)
    for name in "bolt", "washer", "nut":
        assert_allclose(*(moved[f"{top}/{name}"] - moved[top] for top in ("bolted", "bolted_2")))
    assert_clear(sg.explode(model))


def test_the_factor_scales_every_move_and_nothing_else_changes():
    scene = bolted(True).flatten()
    before = scene.world.u.copy()
    assert sg.explode(scene, 0).world == scene.world
    assert_allclose(list(moves(scene, 2.5).values()), 2.5 * np.array(list(moves(scene).values())))
    assert (sg.explode(scene).world.r == scene.world.r).all()
    assert (scene.world.u == before).all()
    with pytest.raises(sg.SceneGraphError, match="factor"):
        sg.explode(scene, -1)


def test_a_selection_without_the_carrier_explodes():
    assert_clear(sg.explode(bolted(True).flatten().select("bolt", "washer", "nut")))


def test_random_heaps_come_clear():
    rng = np.random.default_rng(3)
    for _ in range(8):
        model = sg.Assembly("heap")
        for _ in range(3):
            group = sg.Assembly("group")
            for _ in range(rng.integers(0, 6)):
                place = sg.Displacement(rng.normal(size=3) * 4, rng.normal(size=4))
                group.add(sg.Part("box", sg.box(*rng.uniform(1, 12, 3))), at=place)
            model.add(group, at=sg.translate(rng.normal(size=3)))
        assert_clear(sg.explode(model))


def test_the_gearbox_comes_clear_with_its_bolts_above_and_its_nuts_below():
    exploded = sg.explode(runpy.run_path(str(ROOT / "examples" / "gearbox.py"))["model"])
    assert_clear(exploded)
    box = boxes(exploded)
    for name in ["bolt_set", *(f"bolt_set_{n}" for n in range(2, 9))]:
        below = [f"{name}/nut_and_washer/nut", f"{name}/nut_and_washer/washer"]
        assert_stacked(box, [*below, "base", "cover", f"{name}/washer", f"{name}/bolt"])


def assert_stacked(box, paths):
    """Each is wholly above the one before it."""
    for lower, upper in itertools.pairwise(paths):
        assert box[lower][1, 2] < box[upper][0, 2], (lower, upper)


def plate(name, size, z):
    solid = sg.box(size, size, 5).moved(sg.translate(-size / 2, -size / 2, z))
    return sg.Part(name, solid - rod(4.5, -50, 50))


@pytest.mark.parametrize("sizes", [(40, 60), (60, 40)])
@pytest.mark.parametrize("side", [sg.Z, -sg.Z])
def test_a_fastened_screw_and_its_nut_leave_on_their_own_sides(sizes, side):
    model = sg.Assembly("plates")
    model.add(plate("lower", sizes[0], 0))
    model.add(plate("upper", sizes[1], 5))
    entry = "upper" if side == sg.Z else "lower"
    [screw] = model.fasten(sg.holes(model, on=entry, facing=side), "M4", nut=True, washer=True)
    box = boxes(sg.explode(model))
    inward = [screw.name, "washer_M4"], ["nut_M4", "washer_M4_2"]
    above, below = inward if side == sg.Z else inward[::-1]
    assert_stacked(box, [*below, "lower", "upper", *above[::-1]])


def test_a_nut_inside_a_channel_does_not_leave_with_its_screw():
    # More surfaces lie beyond the nut than behind it.
    shelves = sg.union(sg.box(40, 40, 2).moved(sg.translate(-20, -20, z)) for z in (-20, -30))
    back = sg.box(40, 2, 35).moved(sg.translate(-20, 18, -30))
    model = sg.Assembly("rack")
    model.add(sg.Part("channel", plate("top", 40, 0).solid | shelves | back))
    model.mate(sg.hardware.screw("M4", 12), to="channel", offset=sg.translate(z=5), name="screw")
    model.mate(sg.hardware.nut("M4"), to="channel", offset=sg.rotate(sg.X, 180), name="nut")
    assert_stacked(boxes(sg.explode(model)), ["nut", "channel", "screw"])


@pytest.mark.parametrize("turn", [sg.IDENTITY, sg.rotate((1, 2, 3), 50)])
def test_a_set_of_plain_solids_comes_apart_through_what_it_holds(turn):
    bolt_set = sg.Assembly("set")
    bolt_set.add(sg.Part("bolt", rod(7, 5, 9) | rod(4, -10, 5)))
    bolt_set.add(sg.Part("nut", rod(8, -3, 0) - rod(4, -3, 0)))
    model = sg.Assembly("joint")
    model.add(plate("plate", 40, 0), at=turn)
    model.add(bolt_set, at=turn)
    moved = moves(model)
    for path, side in ("set/bolt", 1), ("set/nut", -1):
        move = moved[path] - moved["plate"]
        assert_allclose(move / np.linalg.norm(move), turn.r.apply(sg.Z * side), atol=1e-9)


def test_as1_has_its_nuts_under_its_plate_and_at_both_ends_of_its_rod():
    need("cascadio")
    box = boxes(sg.explode(sg.load(corpus("step/as1-oc-214.stp"))))
    sets = [path.removesuffix("/bolt_1") for path in box if path.endswith("/bolt_1")]
    assert len(sets) == 6
    for path in sets:
        bracket = f"{path.split('/')[0]}/l-bracket_1"
        assert_stacked(box, [f"{path}/nut_3", "plate_1", bracket, f"{path}/bolt_1"])
    ends = sorted(box[f"rod-assembly_1/nut_{n}"][0, 0] for n in (1, 2))
    brackets = [box[f"l-bracket-assembly_{n}/l-bracket_1"][:, 0] for n in (1, 2)]
    assert ends[0] < np.min(brackets) and np.max(brackets) < ends[1]


def test_a_bearing_does_not_pass_the_gear_on_its_shaft():
    model = runpy.run_path(str(ROOT / "examples" / "stepper_drive.py"))["model"]
    assert_stacked(boxes(sg.explode(model)), ["bracket", "bearing_608_2", "wheel"])


@pytest.mark.parametrize("half", [500, 10_500])
def test_a_crowd_spreads_from_its_middle(half):
    model = sg.Assembly("row")
    model.add_each(sg.Part("cube", CUBE), at=[sg.translate(10 * i) for i in range(-half, half + 1)])
    assert_allclose(sg.explode(model).world.u[1:, 0], 20 * np.arange(-half, half + 1))


def test_a_chain_deeper_than_the_recursion_limit():
    block, model = sg.Part("block", CUBE, frames={"top": sg.translate(z=10)}), sg.Assembly("stack")
    model.add(block, name="0")
    for i in range(1, 1100):
        model.mate(block, to=f"{i - 1}:top", name=str(i))
    steps = np.diff(sg.explode(model).world.u[1:, 2])
    assert steps[0] > 11
    assert_allclose(steps, steps[0], rtol=1e-3)


def row_of_cubes():
    model = sg.Assembly("row")
    for x, color in (-20, "red"), (0, "blue"), (20, "lime"):
        model.add(sg.Part(color, CUBE, color=color), at=sg.translate(x) * sg.rotate(sg.Y, 90))
    return model


def test_a_section_keeps_cuts_or_drops_each_part():
    model = row_of_cubes()
    half = sg.section(model, sg.X, about=(2, 0, 0))
    assert half.paths == ("", "red", "blue")
    assert half["red"].definition is model["red"].definition
    assert half["blue"].solid.volume == pytest.approx(700)
    assert half.bounds[:, 0] == pytest.approx((-25, 2))
    assert model.flatten()["blue"].solid.volume == pytest.approx(1000)


def test_the_cut_face_is_capped_in_the_parts_colour():
    picture = sg.render(sg.section(row_of_cubes(), sg.X), view="right", size=(40, 40))
    red, green, blue = picture.getpixel((20, 20))
    assert blue > 180 and max(red, green) < 30


def test_a_cut_face_is_lighter_than_the_wall_behind_it_without_perspective():
    hollow = sg.Part("hollow", sg.box(20, 20, 20, center=True) - CUBE, color="teal")
    picture = sg.render(sg.section(hollow, -sg.Y), view="front", orthographic=True, size=(80, 80))
    cut, far_wall = (sum(picture.getpixel((column, 40))) for column in (12, 40))
    assert far_wall < 0.85 * cut


def test_a_slanted_section_of_a_ball_has_the_volume_of_a_cap():
    ball = sg.sphere(radius=10).moved(sg.translate(100, 0, 0))
    cap = sg.section(ball, (0, 3, 4), about=(100, -3, -4)).solid()
    assert cap.volume == pytest.approx(math.pi * 5**2 * (30 - 5) / 3, rel=0.005)


def test_a_plane_on_a_face_leaves_no_film():
    assert sg.section(row_of_cubes(), sg.X, about=(-5, 0, 0)).paths == ("", "red")
    assert sg.section(row_of_cubes(), sg.X, about=(5, 0, 0)).solid().volume == pytest.approx(2000)


@pytest.mark.parametrize("normal", [sg.X, -sg.X, (1, 1, 0)])
def test_an_open_part_is_clipped_and_keeps_its_winding(normal):
    corners = [(-5, -5, 0), (5, -5, 0), (5, 5, 0), (-5, 5, 0)]
    sheet = sg.Solid.from_mesh((corners, [(0, 1, 2), (0, 2, 3)]))
    mesh = sg.section(sheet, normal).to_mesh()
    assert mesh.area == pytest.approx(50)
    assert (mesh.vertices @ normal).max() == pytest.approx(0)
    assert (mesh.triangles_cross[:, 2] >= 0).all()


def test_views_export_like_any_scene(tmp_path):
    view = sg.explode(sg.section(bolted(True), sg.Y))
    sg.save(view, tmp_path / "view.stl")
    assert_allclose(sg.load(tmp_path / "view.stl").flatten().bounds, view.bounds, atol=1e-4)
