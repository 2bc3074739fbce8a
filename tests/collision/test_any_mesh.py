"""Checks of open, thin and missing parts, and what a verdict says."""

import json
import math
import pickle
import subprocess
import sys

import attrs
import numpy as np
import pytest

import scenegraph as sg
from scenegraph.collision import narrow_phase
from tests.collision.test_clashes import CUBE, POSES, cubes, pairs, placed
from tests.support import ROOT, corpus


def without(solid, *directions):
    """A solid's surface, less the faces that face in some directions."""
    normals = solid.to_mesh().face_normals
    is_kept = np.all([normals @ direction < 0.999 for direction in directions], axis=0)
    return sg.Solid.from_mesh((solid.vertices, solid.faces[is_kept]))


def sheet(size, cells=1):
    """A square in the XY plane, about the origin, of `cells` squares each way."""
    x, y = np.meshgrid(*[np.linspace(-size / 2, size / 2, cells + 1)] * 2)
    corner = np.arange(x.size).reshape(x.shape)[:-1, :-1].reshape(-1, 1)
    faces = corner + np.array([0, 1, cells + 2, 0, cells + 2, cells + 1])
    return sg.Solid.from_mesh((np.stack([x, y, 0 * x], -1).reshape(-1, 3), faces.reshape(-1, 3)))


def two(a, b, at=sg.IDENTITY, **options):
    return sg.clashes(placed((a, sg.IDENTITY), (b, sg.IDENTITY), at=at), **options)


def centered(*size):
    return sg.box(*size, center=True)


CUP = without(CUBE, sg.Z)
BAR = sg.box(30, 2, 2)
TUBE = without(sg.cylinder(diameter=10, height=600), (0, 0, 1), (0, 0, -1))
UPRIGHT = sg.rotate(sg.X, 90)
MEMBRANE = centered(40, 40, 4) - centered(30, 30, 4) | centered(32, 32, 0.009)
BOLT = sg.cylinder(diameter=8, height=30)

SURFACES_THAT_CLASH = {
    "a bar through a cup's wall": (CUP, BAR.moved(sg.translate(5, 4, 4))),
    "a sheet inside a block": (centered(10, 10, 10), sheet(4)),
    "a sheet just inside a block": (centered(10, 10, 10), sheet(4).moved(sg.translate(z=4.999))),
    "a sheet that fills a block's section": (centered(10, 10, 10), sheet(10)),
    "a sheet through a block": (centered(10, 10, 10), sheet(100)),
    "a sheet 0.02 into a block": (CUBE, sheet(4).moved(sg.translate(5, 5, 11.98) * UPRIGHT)),
    "two sheets": (sheet(10), sheet(10).moved(UPRIGHT)),
    "two sheets along their own edges": (sheet(10, 4), sheet(10, 4).moved(UPRIGHT)),
    "two sheets of tiny triangles": (sheet(0.3, 50), sheet(0.3, 50).moved(UPRIGHT)),
    "large sheets at 0.01°": (sheet(2000), sheet(1000).moved(sg.rotate(sg.X, 0.01))),
    "two sheets at 1°": (sheet(10, 9), sheet(10, 9).moved(sg.rotate(sg.X, 1))),
}
CLEAR = {
    "a bar on a cup's rim": (CUP, BAR.moved(sg.translate(-10, 4, 10))),
    "a bar against a cup's wall": (CUP, BAR.moved(sg.translate(-10, -2, 4))),
    "a bar standing in a cup": (CUP, sg.box(2, 2, 30).moved(sg.translate(4, 4, 1))),
    "a block that fills a cup": (CUP, CUBE),
    "a cable in a tube": (TUBE, sg.cylinder(diameter=4, height=500).moved(sg.translate(z=50))),
    "a rod that fills a tube": (
        TUBE,
        sg.cylinder(diameter=10, height=700).moved(sg.rotate(sg.Z, 2)),
    ),
    "a sheet on a block": (CUBE, sheet(30)),
    "a sheet 0.005 into a block": (CUBE, sheet(4).moved(sg.translate(5, 5, 11.995) * UPRIGHT)),
    "a sheet standing on a sheet": (sheet(10), sheet(4).moved(sg.translate(z=2) * UPRIGHT)),
    "the edges of sheets, 0.005 into each other": (
        sheet(10).moved(sg.translate(-5)),
        sheet(10).moved(sg.translate(4.995) * UPRIGHT),
    ),
    "a bolt standing on a membrane": (MEMBRANE, BOLT.moved(sg.translate(z=0.0045))),
    "a bolt 0.005 into a membrane": (MEMBRANE, BOLT.moved(sg.translate(z=-0.0005))),
    "corners 0.015 into each other": (CUBE, CUBE.moved(sg.translate(9.985, 9.985, 3))),
}
THIN_CROSSINGS = {
    "foils of 0.02": (centered(20, 20, 0.02), centered(20, 0.02, 20), 20 * 0.02**2),
    "foils of 0.0001": (centered(20, 20, 1e-4), centered(9, 1e-4, 20), 9e-8),
    "a bolt through a membrane": (MEMBRANE, BOLT.moved(sg.translate(z=-15)), 0.009 * 16 * math.pi),
    "a hair through a foil": (centered(20, 20, 0.005), centered(0.005, 0.005, 20), 0.005**3),
}


@pytest.mark.parametrize("at", POSES)
@pytest.mark.parametrize("case", SURFACES_THAT_CLASH)
def test_a_surface_clashes_with_no_volume(case, at):
    for a, b in SURFACES_THAT_CLASH[case], SURFACES_THAT_CLASH[case][::-1]:
        found = two(a, b, at)
        (clash,) = found
        assert (clash.kind, clash.solid, found.ok, found.unchecked) == ("overlap", None, False, ())
        assert math.isnan(clash.volume)
        assert math.isnan(clash.depth)
        here = centered(1e-3, 1e-3, 1e-3).moved(sg.translate(*clash.location))
        assert max(sg.distance(here, a.moved(at)), sg.distance(here, b.moved(at))) == 0


@pytest.mark.parametrize("at", POSES)
@pytest.mark.parametrize("case", CLEAR)
def test_contact_stays_contact(case, at):
    assert two(*CLEAR[case], at).ok


@pytest.mark.parametrize("at", POSES[:3])
@pytest.mark.parametrize("case", THIN_CROSSINGS)
def test_parts_that_pass_right_through_each_other_clash_however_thin(case, at):
    a, b, volume = THIN_CROSSINGS[case]
    (clash,) = two(a, b, at)
    assert clash.volume == pytest.approx(volume, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_random_open_balls_clash_when_they_are_deeper_than_the_tolerance(seed):
    rng = np.random.default_rng(seed)
    ball = sg.sphere(radius=10, segments=128)
    turn = sg.rotate(sg.Z, rng.uniform(0, 360))
    is_low = ball.vertices[ball.faces][:, :, 2].max(axis=1) < 7
    bowl = sg.Solid.from_mesh((ball.vertices, ball.faces[is_low]))
    for depth, is_clash in (0.08, False), (0.15, True), (3, True):
        other = bowl.moved(turn * sg.translate(20 - depth) * sg.rotate(sg.Z, rng.uniform(0, 360)))
        assert bool(two(bowl, other, tolerance=0.1)) == is_clash


def test_a_surface_has_its_clearance_and_its_sweep():
    (near,) = two(CUP, sg.box(2, 2, 30).moved(sg.translate(4, 4, 1)), clearance=2)
    assert (near.kind, near.gap, near.depth, near.solid) == ("near", pytest.approx(1), 0, None)
    model = placed((sheet(10), sg.translate(z=5)))
    model.add(sg.Part("pin", centered(1, 1, 2)), joint=sg.Prismatic(limits=(0, 10)))
    found = sg.sweep(model, step=0.5)
    assert found[0].spans == (pytest.approx((4, 6), abs=0.02),)
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_pinhole_is_capped_for_checks_and_for_weighing_alone():
    ball = sg.sphere(radius=10, segments=64)
    leaky = sg.Solid.from_mesh((ball.vertices, ball.faces[1:]))
    with pytest.warns(sg.SceneGraphWarning, match="holes capped: 'a'") as said:
        (clash,) = two(leaky, centered(2, 2, 2))
    assert len(said) == 1
    assert (clash.volume, clash.solid.volume) == pytest.approx((8, 8))
    part = sg.Part("ball", leaky, material="steel")
    whole = sg.mass_properties(sg.Part("ball", ball, material="steel")).mass
    with pytest.warns(sg.SceneGraphWarning, match="holes capped"):
        assert sg.mass_properties(part).mass == pytest.approx(whole)
    with pytest.warns(sg.SceneGraphWarning, match="holes capped"):
        assert sg.bom(part)[0].mass == pytest.approx(whole)
    assert (leaky.is_closed, len(leaky.faces)) == (False, len(ball.faces) - 1)
    with pytest.raises(sg.NotClosedError):
        _ = leaky.volume


def test_a_stray_fin_is_checked_with_its_solid():
    fin = sheet(6).moved(sg.translate(13, 5, 5))
    finned = sg.Solid.from_mesh(
        (np.vstack([CUBE.vertices, fin.vertices]), np.vstack([CUBE.faces, fin.faces + 8]))
    )
    assert finned.is_closed
    assert two(finned, CUBE.moved(sg.translate(-9)))[0].volume == pytest.approx(100)
    assert pairs(two(finned, sg.box(1, 1, 9).moved(sg.translate(14, 5, 4.98)))) == [("a", "b")]


def test_a_pin_through_a_board_clashes_at_a_coarse_tolerance():
    pin = sg.cylinder(diameter=1, height=6, center=True)
    assert pairs(two(centered(30, 30, 1.6), pin, tolerance=0.5)) == [("a", "b")]


@pytest.mark.parametrize("at", POSES)
def test_a_clash_has_its_depth_and_its_solid(at):
    (clash,) = sg.clashes(cubes(9, at))
    assert clash.depth == pytest.approx(1, rel=0.1)
    assert clash.solid.volume == pytest.approx(100)
    expected = sg.box(1, 10, 10).moved(at * sg.translate(9))
    np.testing.assert_allclose(clash.solid.bounds, expected.bounds, atol=1e-6)
    assert list(attrs.asdict(clash)) == ["a", "b", "kind", "volume", "gap", "location"]


def test_the_depth_of_a_press_fit():
    plate = centered(30, 30, 10) - sg.cylinder(diameter=8, height=10, center=True)
    (clash,) = two(plate, sg.cylinder(diameter=8.05, height=20))
    assert 0.022 < clash.depth < 0.035  # 0.025, and up to a chord error more between facets


def test_a_swept_clash_has_the_solid_at_its_worst():
    model = placed((CUBE, sg.IDENTITY))
    slide = sg.Prismatic(axis=sg.X, limits=(-13, -8))
    model.add(sg.Part("b", CUBE.moved(sg.translate(z=1))), joint=slide)
    (clash,) = pickle.loads(pickle.dumps(sg.sweep(model, step=1)))
    np.testing.assert_allclose(clash.solid.bounds, [[0, 0, 1], [2, 10, 10]], atol=1e-9)
    assert clash.depth == pytest.approx(2, rel=0.1)


def test_only_parts_that_overlap_need_a_boolean(monkeypatch):
    monkeypatch.setattr(narrow_phase, "_intersection", None)
    plate = centered(30, 30, 10) - sg.cylinder(diameter=8, height=10, center=True)
    for diameter in 7, 8:
        pin = sg.cylinder(diameter=diameter, height=20)
        assert two(plate, pin.moved(sg.rotate(sg.Z, 3.3)), POSES[2]).ok


@pytest.mark.parametrize("tolerance", [0, 0.01])
def test_random_boxes_on_a_grid_clash_exactly_when_they_share_a_cell(tolerance):
    """They meet in every degenerate way: face to face, flush, at edges, and one in the other."""
    rng = np.random.default_rng(0)
    notched = sg.box(4, 4, 4) - sg.box(2, 2, 2).moved(sg.translate(2, 2, 2))
    cells = np.zeros((16, 16, 16), bool)  # from −4
    cells[4:8, 4:8, 4:8] = True
    cells[6:8, 6:8, 6:8] = False
    for size, low in zip(rng.integers(1, 6, (300, 3)), rng.integers(-3, 5, (300, 3)), strict=True):
        block = sg.box(*size).moved(sg.translate(*low))
        found = two(notched, block, POSES[2], tolerance=tolerance)
        shared = cells[tuple(map(slice, low + 4, low + 4 + size, strict=True))].sum()
        assert [clash.volume for clash in found] == ([pytest.approx(shared)] if shared else [])


ROBOT = """<robot name="r">
<link name="base"><visual><geometry><box size="1 1 1"/></geometry></visual></link>
<link name="arm">{}<visual><geometry><mesh filename="absent.stl"/></geometry></visual></link>
<joint name="j" type="continuous"><parent link="base"/><child link="arm"/>
<origin xyz="5 0 0"/></joint>
</robot>"""


@pytest.mark.filterwarnings("ignore:.*(cannot find meshes|geometry is missing)")
@pytest.mark.parametrize(
    "rest", ["", '<visual><geometry><sphere radius="0.01"/></geometry></visual>']
)
def test_a_missing_mesh_is_unchecked_also_from_an_archive(tmp_path, command, rest):
    (tmp_path / "r.urdf").write_text(ROBOT.format(rest), encoding="utf-8")
    sg.save(sg.load(tmp_path / "r.urdf"), tmp_path / "r.sgz")
    for path in tmp_path / "r.urdf", tmp_path / "r.sgz":
        robot = sg.load(path)
        with pytest.warns(sg.SceneGraphWarning, match="geometry is missing.*'arm'"):
            found = sg.clashes(robot, allow="@adjacent")
        assert (found.ok, len(found), found.unchecked) == (False, 0, ("arm",))
        assert not sg.sweep(robot, step=90).ok
        with pytest.raises(AssertionError, match="'arm' lacks geometry"):
            sg.assert_fits(robot, allow="base")
        sg.assert_fits(robot, allow="arm")
        assert command("check", path).status == 1
    everything_known = sg.box(100, 100, 100, center=True).moved(sg.translate(5000))
    assert sg.clashes(robot.flatten().cut(everything_known)).unchecked == ("arm",)
    with pytest.warns(sg.SceneGraphWarning, match=r"r\.glb: geometry is missing.*'arm'"):
        sg.save(robot, tmp_path / "r.glb")


@pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")
@pytest.mark.parametrize("name", ["iris", "pr2", "icub", "bravo7_gripper"])
def test_a_real_robot_clashes_where_fcl_finds_that_it_crosses(name):
    listed = json.loads(corpus("robots/crossings.json").read_text(encoding="utf-8"))
    ((path, entry),) = (item for item in listed.items() if item[0].endswith(f"/{name}.urdf"))
    scene = sg.load(corpus(path)).flatten()
    found = sg.clashes(scene)
    links = {frozenset(path.partition("/")[0] for path in (each.a, each.b)) for each in found}
    crossing, possible = ({*map(frozenset, entry[key])} for key in ("crossing", "possible"))
    assert found.unchecked == ()
    assert crossing <= {pair for pair in links if len(pair) == 2} <= crossing | possible
    for link, volume in entry["volumes"].items():
        assert scene[link].solid.volume == pytest.approx(volume, rel=0.01)


def test_only_a_check_loads_the_compiler(tmp_path):
    program = """if True:
        import sys
        from scenegraph.cli.app import main
        main(["export", sys.argv[1], sys.argv[2]])
        for name in "tree", "bom", "mass":
            main([name, sys.argv[1]])
        assert "numba" not in sys.modules
        main(["check", sys.argv[1]])
        assert "numba" in sys.modules
    """
    arguments = [ROOT / "examples" / "gearbox.py", tmp_path / "gearbox.glb"]
    run = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True)
    assert run.returncode == 0, run.stderr
