import warnings

import numpy as np
import pytest
import trimesh

import scenegraph as sg

CUBE = sg.box(10, 10, 10, center=True)
OPEN = (CUBE.vertices, CUBE.faces[1:])


def dense(density):
    return sg.Material(f"density {density}", density=density)


def two_cubes(**options):
    model, cube = sg.Assembly("pair", **options), sg.Part("cube", CUBE)
    model.add(cube, name="light", material=dense(1))
    model.add(cube, sg.translate(20), name="heavy", material=dense(3), visible=False)
    return model


def test_two_densities_with_one_part_hidden():
    result = sg.mass_properties(two_cubes())
    assert (result.mass, result.volume) == pytest.approx((4, 2000))
    assert result.center == pytest.approx([15, 0, 0])
    assert result.inertia == pytest.approx(np.diag([200 / 3, 1100 / 3, 1100 / 3]))
    assert repr(result) == "<MassProperties: 4 g at (15, 0, 0)>"


def test_a_selection_keeps_its_pose():
    result = sg.mass_properties(two_cubes().flatten().select("heavy"))
    assert [result.mass, *result.center] == pytest.approx([3, 20, 0, 0])


@pytest.mark.parametrize("seed", range(3))
def test_a_random_nest_agrees_with_trimesh(seed):
    rng = np.random.default_rng(seed)

    def anywhere():
        return sg.Displacement(rng.normal(size=3) * 50, rng.normal(size=4))

    bracket = (sg.box(9, 5, 3) - sg.box(4, 2, 9)).moved(anywhere())
    inner, model = sg.Assembly("inner"), sg.Assembly("model", material="brass")
    for solid in bracket, bracket.mirrored(sg.X), sg.cone(bottom_radius=4, height=9):
        inner.add(sg.Part("part", solid), anywhere())
    for _ in range(3):
        model.add(inner, anywhere())
    judge = model.flatten().to_mesh()
    judge.density = 8.5e-3
    result = sg.mass_properties(model)
    assert result.mass == pytest.approx(judge.mass)
    assert result.center == pytest.approx(judge.center_mass)
    assert result.inertia == pytest.approx(judge.moment_inertia)


def test_principal_axes_of_a_turned_box_far_away():
    pose = sg.translate(1e6, -1e6, 1e6) * sg.rotate((1, 2, 3), 40)
    far = sg.box(30, 20, 10, center=True).moved(pose)
    result = sg.mass_properties(sg.Solid.from_mesh(far.to_mesh()), material=dense(1))
    assert result.principal_moments == pytest.approx([250, 500, 650], rel=1e-9)
    assert abs(result.principal_axes @ pose.r.as_matrix()) == pytest.approx(np.eye(3), abs=1e-9)
    assert np.linalg.det(result.principal_axes) == pytest.approx(1)


def test_a_cavity_is_taken_out():
    result = sg.mass_properties(CUBE - sg.box(2, 2, 2), material=dense(1))
    assert [result.volume, *result.center] == pytest.approx([992, *[-8 / 992] * 3])


def test_many_instances_are_summed_across_blocks():
    row, grid = sg.Assembly("row"), sg.Assembly("grid", material=dense(1))
    row.add_each(sg.Part("cube", CUBE), [sg.translate(10 * i) for i in range(200)])
    grid.add_each(row, [sg.translate(y=10 * i) for i in range(150)])
    result = sg.mass_properties(grid)
    assert result.inertia[2, 2] == pytest.approx(30_000 * (2000**2 + 1500**2) / 12)


def test_a_part_with_no_density_is_named_unless_a_default_is_given():
    model = two_cubes()
    model.add(sg.Part("lid", CUBE))
    model.add(sg.Part("seal", CUBE, material=sg.Material("cork")))
    with pytest.raises(sg.SceneGraphError, match="for 'lid', 'seal':"):
        sg.mass_properties(model)
    assert sg.mass_properties(model, material="steel").mass == pytest.approx(4 + 2 * 7.85)
    with pytest.raises(ValueError, match="must have a density"):
        sg.mass_properties(model, material=sg.Material("cork"))


def test_the_error_for_an_open_part_carries_its_path_and_defect():
    model = sg.Assembly("model", material="steel")
    model.add(sg.Part("block", CUBE))
    model.add(sg.Part("tray", OPEN), name="left")
    with pytest.raises(sg.NotClosedError) as raised:
        sg.mass_properties(model)
    assert raised.value.name == "left"
    assert raised.value.defect.startswith("3 open edges")


def test_an_open_part_is_named_with_its_defect():
    with pytest.raises(ValueError, match=r"'tray'.*3 open edges"):
        sg.mass_properties(sg.Part("tray", OPEN, material="steel"))


def test_nothing_has_no_centre():
    with pytest.raises(ValueError, match="nothing that has mass"):
        sg.mass_properties(sg.Assembly("empty"))


def test_a_stated_mass_is_spread_like_the_geometry():
    result = sg.mass_properties(sg.Part("motor", sg.box(10, 10, 10), mass=60, material="steel"))
    assert [result.mass, *result.center] == pytest.approx([60, 5, 5, 5])
    assert result.inertia == pytest.approx(1000 * np.eye(3))


def test_a_stated_mass_on_an_open_mesh_is_spread_over_its_surface():
    sheet = trimesh.Trimesh([[0, 0, 0], [6, 0, 0], [6, 6, 0], [0, 6, 0]], [[0, 1, 2], [0, 2, 3]])
    with pytest.warns(sg.SceneGraphWarning, match="'label' is spread over its surface"):
        result = sg.mass_properties(sg.Part("label", sheet, mass=2))
    assert result.center == pytest.approx([3, 3, 0])
    assert result.inertia == pytest.approx(np.diag([6, 6, 12]))
    assert result.volume is None


def test_an_inertial_is_carried_by_the_pose_and_needs_no_closed_mesh():
    model = sg.Assembly("model")
    inertial = sg.Inertial(5, (1, 0, 0), np.diag([1, 2, 3]))
    model.add(sg.Part("motor", OPEN, mass=inertial), sg.translate(z=7) * sg.rotate(sg.Z, 90))
    result = sg.mass_properties(model)
    assert result.center == pytest.approx([0, 1, 7])
    assert result.inertia == pytest.approx(np.diag([2, 1, 3]))


def test_a_stated_mass_on_an_assembly_replaces_its_contents():
    bought, model = two_cubes(mass=100), sg.Assembly("model")
    bought["light"].definition.mass = 1e6
    model.add(bought)
    model.add(sg.Assembly("grease", mass=100), sg.translate(y=8))
    result = sg.mass_properties(model)
    assert [result.mass, *result.center] == pytest.approx([200, 5, 4, 0])


@pytest.mark.parametrize("fixed", [False, True])
def test_some_of_a_bought_assembly_does_not_weigh_as_all_of_it(fixed):
    scene = two_cubes(mass=100).flatten()
    if fixed:
        scene = sg.explode(scene, 0)
    assert sg.mass_properties(scene.select("*")).mass == pytest.approx(100)
    with pytest.warns(sg.SceneGraphWarning, match="only some is selected"):
        assert sg.mass_properties(scene.select("heavy")).mass == pytest.approx(3)


@pytest.mark.parametrize(
    ("grams", "inertia"),
    [
        (1, np.diag([-0.01, 2, 2])),
        (1, np.diag([5, 2, 2])),
        (1, [[2, 3, 0], [3, 2, 0], [0, 0, 2]]),
        (0, np.eye(3)),
    ],
    ids=["negative", "more than the other two", "only off the axes", "no mass"],
)
def test_an_impossible_inertia_is_named_where_it_counts(grams, inertia):
    model = two_cubes()
    model.add(sg.Part("motor", CUBE, mass=sg.Inertial(grams, inertia=inertia)))
    with pytest.warns(sg.SceneGraphWarning, match="no body can have.* for 'motor'$"):
        sg.mass_properties(model)
    model.mass = 10
    with warnings.catch_warnings(action="error"):
        assert sg.mass_properties(model).mass == pytest.approx(10)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "moments",
    [(0, 0, 0), (-1e-12, 0, 1e-12), (0, 2, 2), (8.33, 8.33, 16.7)],
    ids=["point", "point with rounding dust", "rod", "plate to three digits"],
)
def test_a_barely_possible_inertia_passes(moments):
    part = sg.Part("thin", CUBE, mass=sg.Inertial(1, inertia=np.diag(moments)))
    assert sg.mass_properties(part).principal_moments == pytest.approx(moments)
