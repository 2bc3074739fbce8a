"""How finely a file holds a part, far from the origin too."""

import pytest
import trimesh

import scenegraph as sg


def two_cubes(x):
    """Cubes of 100 that are 1 into each other, and where the first is."""
    at = sg.translate(x + 0.123457, 0.345678, 0.1)
    return [sg.box(100, 100, 100).moved(at * sg.translate(dx)) for dx in (0, 99)], at


def assert_overlap_and_thin_walls_survive(model, at):
    (clash,) = sg.clashes(model)
    assert clash.volume == pytest.approx(10_000, rel=1e-3)
    bore = sg.box(99, 99, 200).moved(at * sg.translate(0.5, 0.5, -50))
    assert (model.flatten().parts()[0].solid - bore).volume == pytest.approx(19_900, abs=1)


@pytest.mark.parametrize("x", [0, 5e6, 5e8])
def test_six_decimals_are_as_good_far_away(tmp_path, x):
    cubes, at = two_cubes(x)
    lines = []
    for index, cube in enumerate(cubes):
        lines.append(f"o cube{index}")
        lines += ["v {:.6f} {:.6f} {:.6f}".format(*vertex) for vertex in cube.vertices]
        lines += ["f {} {} {}".format(*face) for face in cube.faces + 1 + 8 * index]
    (tmp_path / "a.obj").write_text("\n".join(lines), encoding="utf-8")
    assert_overlap_and_thin_walls_survive(sg.load(tmp_path / "a.obj"), at)


@pytest.mark.parametrize("suffix", [".obj", ".3mf", ".glb", ".sgz"])
def test_our_own_files_are_as_good_far_away(tmp_path, suffix):
    cubes, at = two_cubes(5e6)
    model = sg.Assembly("pair")
    for cube in cubes:
        model.add(sg.Part("cube", cube))
    sg.save(model, tmp_path / f"a{suffix}")
    assert len(sg.clashes(sg.load(tmp_path / f"a{suffix}"))) == 1
    if suffix != ".glb":  # its 32 bits hold no wall of 0.5 there
        assert_overlap_and_thin_walls_survive(sg.load(tmp_path / f"a{suffix}"), at)


def test_a_flush_union_with_a_part_from_stl_is_written_watertight(tmp_path):
    at = sg.translate(-57.0, -22.8, -14.4) * sg.rotate([0.2, 0.5, 0.1], 91.5)
    shaft = sg.cylinder(diameter=6.3, height=6.9)
    sg.save(shaft.moved(at), tmp_path / "a.stl")
    longer = sg.load_part(tmp_path / "a.stl").solid | shaft.moved(at * sg.translate(z=6.9))
    sg.save(longer, tmp_path / "b.stl")
    written = trimesh.load(tmp_path / "b.stl")
    assert written.is_watertight
    assert written.volume == pytest.approx(2 * shaft.volume, rel=1e-5)
