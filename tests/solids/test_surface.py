"""What a mesh means: its bodies, cavities and sheets, whichever way it came in."""

import warnings

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from scenegraph.meshes.mesh import DOUBLE, Mesh, concatenate
from scenegraph.solids.cracks import without_cracks
from scenegraph.solids.solid import shape_of
from tests.formats.meshes import obj_text, put, stl_bytes


def triangles(solid):
    return Mesh(solid.vertices, solid.faces)


def cube(size=10, at=(0, 0, 0)):
    return triangles(sg.box(size, size, size).moved(sg.translate(*at)))


def reversed_(mesh):
    return Mesh(mesh.vertices, mesh.faces[:, ::-1])


def square(size, at):
    corners = size * np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]) + at
    return Mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))


def without(mesh, facing):
    """The mesh without the faces whose normal is along `facing`."""
    return Mesh(mesh.vertices, mesh.faces[mesh.normals() @ facing < 1e-9])


def from_arrays(mesh, folder):
    return sg.Solid.from_mesh(tuple(mesh))


def from_stl(mesh, folder):
    return sg.load_part(put(folder / "a.stl", stl_bytes(*mesh))).solid


def from_obj(mesh, folder):
    (part,) = sg.load(put(folder / "a.obj", obj_text(*mesh))).flatten().parts()
    return part.solid


def from_archive(mesh, folder):
    sg.save(sg.Part("a", tuple(mesh)), folder / "a.sgz")
    return sg.load_part(folder / "a.sgz").solid


MEANINGS = {
    "overlapping": ([cube(), cube(at=(5, 0, 0))], 1500),
    "overlapping at a corner": ([cube(), cube(at=(5, 2, 2))], 1680),
    "touching": ([cube(), cube(at=(10, 0, 0))], 2000),
    "touching, one inside out": ([cube(), reversed_(cube(at=(10, 0, 0)))], 2000),
    "apart, one inside out": ([cube(), reversed_(cube(5, at=(20, 0, 0)))], 1125),
    "a cavity": ([cube(), reversed_(cube(2, at=(4, 4, 4)))], 992),
    "a cavity, all inside out": ([reversed_(cube()), cube(2, at=(4, 4, 4))], 992),
    "a buried body": ([cube(), cube(2, at=(4, 4, 4))], 1000),
    "a buried sheet": ([cube(), square(6, at=(2, 2, 5))], 1000),
    "a stray sheet": ([cube(), square(6, at=(20, 0, 0))], 1000),
}


@pytest.mark.filterwarnings("ignore:.*stray sheets")
@pytest.mark.parametrize("way_in", [from_arrays, from_stl, from_obj, from_archive])
@pytest.mark.parametrize("case", MEANINGS)
def test_a_mesh_means_the_same_whichever_way_it_comes_in(tmp_path, case, way_in):
    shells, volume = MEANINGS[case]
    solid = way_in(concatenate(shells), tmp_path)
    assert solid.is_closed
    assert solid.volume == pytest.approx(volume)
    assert (sg.box(80, 80, 80, center=True) - solid).volume == pytest.approx(80**3 - volume)
    assert sg.mass_properties(sg.Part("a", solid, material="steel")).volume == pytest.approx(volume)


def test_a_hole_through_the_shared_part_is_empty():
    solid = sg.Solid.from_mesh(tuple(concatenate([cube(), cube(at=(5, 0, 0))])))
    drill = sg.box(2, 2, 30).moved(sg.translate(6, 4, -10))
    assert ((solid - drill) & drill).volume == pytest.approx(0, abs=1e-9)
    assert (solid - drill).volume == pytest.approx(1460)


@pytest.mark.parametrize("seed", range(10))
def test_random_boxes_in_one_mesh_fill_the_cells_that_any_of_them_does(seed):
    rng = np.random.default_rng(seed)
    cells = np.zeros((12, 12, 12), bool)
    shells = []
    for low, size in zip(rng.integers(0, 7, (6, 3)), rng.integers(1, 6, (6, 3)), strict=True):
        cells[tuple(map(slice, low, low + size, strict=True))] = True
        shells.append(triangles(sg.box(*size).moved(sg.translate(*low))))
    assert sg.Solid.from_mesh(tuple(concatenate(shells))).volume == pytest.approx(cells.sum())


def test_a_cavity_may_be_an_object_of_its_own(tmp_path):
    outer, inner = cube(), reversed_(cube(2, at=(4, 4, 4)))
    lines = []
    for number, (vertices, faces) in enumerate([outer, inner]):
        lines.append(f"o shell{number}")
        lines += ["v {} {} {}".format(*vertex) for vertex in vertices]
        lines += ["f {} {} {}".format(*face) for face in faces + 1 + 8 * number]
    part = sg.load_part(put(tmp_path / "a.obj", "\n".join(lines)))
    assert part.solid.volume == pytest.approx(992)


def test_a_stray_sheet_is_named_and_still_drawn(tmp_path):
    with pytest.warns(sg.SceneGraphWarning, match="stray sheets.*'a'"):
        solid = from_stl(concatenate([cube(), square(6, at=(20, 0, 0))]), tmp_path)
    assert solid.to_mesh().area == pytest.approx(636)
    assert solid.closed().to_mesh().area == pytest.approx(600)


def test_a_large_open_shell_beside_a_small_body_is_no_stray():
    mesh = concatenate([cube(2, at=(20, 0, 0)), without(cube(), sg.Z)])
    assert not sg.Solid.from_mesh(tuple(mesh)).is_closed


def test_a_sheet_stored_on_both_sides_is_not_a_solid():
    sheet = square(10, at=(0, 0, 0))
    both_sides = Mesh(sheet.vertices, np.concatenate([sheet.faces, sheet.faces[:, ::-1]]))
    solid = sg.Solid.from_mesh(tuple(both_sides), name="decal")
    assert not solid.is_closed
    with pytest.raises(sg.NotClosedError, match="'decal' cannot be closed"):
        solid.closed()


def test_closed_caps_a_cup_where_it_stands():
    at = sg.translate(3, 4, 5) * sg.rotate([1, 2, 3], 40)
    cup = sg.Solid.from_mesh(tuple(without(cube(), sg.Z))).moved(at)
    assert not cup.is_closed
    assert cup.closed().volume == pytest.approx(1000)
    np.testing.assert_allclose(cup.closed().bounds, sg.box(10, 10, 10).moved(at).bounds)


def test_closed_leaves_the_bore_of_a_tube_open():
    tube = sg.cylinder(diameter=20, height=10) - sg.cylinder(diameter=12, height=10)
    walls = without(without(triangles(tube), (0, 0, 1)), (0, 0, -1))
    assert sg.Solid.from_mesh(tuple(walls)).closed().volume == pytest.approx(tube.volume)


@pytest.mark.parametrize("seed", range(5))
def test_a_ball_with_many_holes_is_capped_watertight(seed):
    ball = trimesh.creation.icosphere(3, radius=10)
    is_kept = np.random.default_rng(seed).random(len(ball.faces)) > 0.05
    capped = sg.Solid.from_mesh((ball.vertices, ball.faces[is_kept])).closed()
    assert capped.to_mesh().is_watertight
    assert capped.volume == pytest.approx(ball.volume, rel=1e-3)


def test_a_hull_needs_no_closed_operand():
    cup = sg.Solid.from_mesh(tuple(without(cube(), sg.Z)))
    assert sg.hull([cup, cup.moved(sg.translate(20))]).volume == pytest.approx(3000)


def test_a_crack_is_capped_but_a_missing_face_is_not():
    rod = triangles(sg.cylinder(diameter=2, height=50, segments=64))
    side = np.flatnonzero(abs(rod.normals()[:, 2]) < 1e-9)[0]
    cracked = Mesh(rod.vertices, np.delete(rod.faces, side, axis=0))
    mended = sg.Solid.from_mesh(tuple(without_cracks(cracked, DOUBLE, chord_error=0.01)))
    assert mended.volume == pytest.approx(rod.volume())
    cup = without(rod, sg.Z)
    assert without_cracks(cup, DOUBLE, chord_error=0.01) is cup


def test_a_clean_file_is_loaded_without_being_repaired(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model = sg.load(put(tmp_path / "a.stl", stl_bytes(*cube())))
    assert shape_of(model["a"].definition.solid).cached_surface is None


@pytest.mark.parametrize("is_inside_out", [False, True])
@pytest.mark.parametrize("leaky_shell", [np.argmin, np.argmax], ids=["inner", "outer"])
def test_a_hole_in_either_shell_of_a_hollow_part_leaves_it_hollow(leaky_shell, is_inside_out):
    hollow = sg.sphere(radius=10) - sg.sphere(radius=9)
    radii = np.linalg.norm(hollow.vertices[hollow.faces[:, 0]], axis=1)
    mesh = Mesh(hollow.vertices, np.delete(hollow.faces, leaky_shell(radii), axis=0))
    mesh = reversed_(mesh) if is_inside_out else mesh
    leaky = sg.Solid.from_mesh(tuple(mesh))
    assert not leaky.is_closed
    assert leaky.closed().volume == pytest.approx(hollow.volume)
    assert sg.distance(leaky, sg.sphere(radius=2)) == pytest.approx(7, abs=0.02)
    mended = sg.Solid.from_mesh(tuple(without_cracks(mesh, DOUBLE, chord_error=0.1)))
    assert mended.volume == pytest.approx(hollow.volume)
