"""Our 3MF: as lib3mf sees it, and as we read it back."""

import random
import warnings
import zipfile

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import concatenate
from tests.solids.test_surface import MEANINGS
from tests.support import need

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")

NAMES = [
    "a",
    "a",
    "=1+1",
    "<b>&\"'",
    "../x",
    " é😀 ",
    "tab\there\r\n",
    "100%41",
    "\x00\ud800",
    "]]>",
]
COLORS = [None, None, None, "#00ff00", "#0000ff", "#12345680"]
MATERIALS = [None, None, None, "steel", sg.Material("wax", color="#ffeecc")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.3mf"


def strictly_read(path, closed=True):
    """Each placed mesh as lib3mf's strict mode gives it: (name, colour, points in the world)."""
    lib3mf = need("lib3mf")
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(path))
    assert [reader.GetWarning(i) for i in range(reader.GetWarningCount())] == []

    def placed(link, above):
        matrix = np.eye(4)
        get = getattr(link, "GetTransform", None) or link.GetObjectTransform
        matrix[:3] = np.array([list(row) for row in get().Fields]).T
        target, matrix = link.GetObjectResource(), above @ matrix
        if not target.IsMeshObject():
            assert target.GetComponentCount() > 0
            for i in range(target.GetComponentCount()):
                yield from placed(target.GetComponent(i), matrix)
            return
        assert target.IsValid() == closed
        group, index, has_color = target.GetObjectLevelProperty()
        color = None
        if has_color:
            c = model.GetBaseMaterialGroupByID(group).GetDisplayColor(index)
            color = "#" + bytes([c.Red, c.Green, c.Blue, c.Alpha]).hex().removesuffix("ff")
        points = np.array([list(v.Coordinates) for v in target.GetVertices()])
        yield target.GetName(), color, points @ matrix[:3, :3].T + matrix[:3, 3]

    found, items = [], model.GetBuildItems()
    while items.MoveNext():
        found += placed(items.GetCurrent(), np.eye(4))
    return found


def xml(path):
    with zipfile.ZipFile(path) as archive:
        return archive.read("3D/3dmodel.model").decode()


def random_model(seed):
    rng = random.Random(seed)

    def look():
        return {"color": rng.choice(COLORS), "material": rng.choice(MATERIALS)}

    solids = [sg.box(1, 2, 3), sg.box(3, 1, 1).moved(sg.rotate(sg.Y, 10)), sg.Solid()]
    pool = [sg.Part(rng.choice(NAMES), solid, **look()) for solid in [*solids, solids[0]]]
    for count in [rng.randrange(4) for _ in range(4)] + [4]:
        assembly = sg.Assembly(rng.choice(NAMES), **look())
        for _ in range(count):
            pose = sg.Displacement(
                [rng.uniform(-99, 99) for _ in "xyz"], sg.Quaternion(*(rng.gauss() for _ in "wxyz"))
            )
            assembly.add(rng.choice(pool), pose, label=rng.choice([None, *NAMES]), **look())
        pool.append(assembly)
    assembly.add(pool[0], name="own name")
    return assembly


def described(occurrence):
    definition = occurrence.definition
    return (
        occurrence.color,
        occurrence.material,
        occurrence.label,
        definition.name,
        type(definition),
    )


def sharing(things):
    first = {}
    return [first.setdefault(thing, len(first)) for thing in things]


@pytest.mark.parametrize("seed", range(40))
def test_random_models_come_back_the_same(seed, path):
    model = random_model(seed)
    sg.save(model, path)
    before, after = model.flatten(), sg.load(path).flatten()
    assert after.paths == before.paths
    assert np.allclose(after.world.as_matrix(), before.world.as_matrix(), rtol=0, atol=1e-10)
    assert [described(o) for o in after] == [described(o) for o in before]
    assert sharing(o.definition for o in after) == sharing(o.definition for o in before)
    old, new = ([p.definition.solid for p in s.parts()] for s in (before, after))
    assert all(np.array_equal(a.vertices, b.vertices) for a, b in zip(old, new, strict=True))
    assert sharing(s._shape for s in new) == sharing(s._shape for s in old)


@pytest.mark.parametrize("seed", range(15))
def test_lib3mf_sees_every_part_in_its_place_and_colour(seed, path):
    sg.save(model := random_model(seed), path)
    parts = [p for p in model.flatten().parts() if not p.solid.is_empty]
    for part, (_, color, points) in zip(parts, strictly_read(path), strict=True):
        assert color == part.color
        assert np.allclose(points, part.solid.vertices, atol=1e-3)


def test_a_mesh_is_stored_once_for_each_colour_and_read_back_as_one_part(path):
    cube, model = sg.Part("cube", sg.box(1, 1, 1), part_number="C-1"), sg.Assembly("two")
    for color in "lime", "blue", "lime", "blue":
        model.add(cube, color=color)
    sg.save(model, path)
    assert xml(path).count("<mesh>") == 2
    assert [found[:2] for found in strictly_read(path)] == [
        ("cube", "#00ff00"),
        ("cube", "#0000ff"),
    ] * 2
    (part,) = sg.load(path).definitions()
    assert part.part_number == "C-1"


def test_many_occurrences_are_written_as_their_dag(path):
    below = sg.Part("cube", sg.box(1, 1, 1))
    for _ in range(5):
        level = sg.Assembly("level")
        level.add_each(below, [sg.translate(i, 0, 0) for i in range(10)])
        below = level
    sg.save(below, path)
    assert xml(path).count("objectid=") == 50


def test_mated_instances_are_shared_until_their_joints_differ(path):
    link = sg.Part("link", sg.box(10, 1, 1), frames={"tip": sg.translate(10, 0, 0)})
    arm, robot = sg.Assembly("arm"), sg.Assembly("robot")
    arm.add(link, name="upper")
    arm.mate(link, to="upper:tip", name="lower", joint=sg.Revolute())
    robot.add(arm, sg.rotate((1, 2, 3), 17), name="left", color="red")
    robot.add(arm, sg.translate(1 / 3, 1e3, 0) * sg.rotate((3, 1, 2), 71), name="right")
    for right, shared in (30, True), (-10, False):
        scene = robot.flatten({"left/lower": 30, "right/lower": right})
        sg.save(scene, path)
        back = sg.load(path)
        assert (back["left"].definition is back["right"].definition) == shared
        assert np.allclose(back.flatten().world.as_matrix(), scene.world.as_matrix())


def test_hidden_and_unselected_occurrences_are_left_out(path):
    cube, pair, model = sg.Part("cube", sg.box(1, 1, 1)), sg.Assembly("pair"), sg.Assembly("m")
    pair.add_each(cube, [sg.IDENTITY, sg.translate(2, 0, 0)])
    model.add_each(pair, [sg.IDENTITY, sg.translate(0, 2, 0)])
    model.add(cube, visible=False)
    sg.save(model.flatten().select("pair", "pair_2/cube_2", "cube"), path)
    kept = [p.path for p in sg.load(path).flatten().parts()]
    assert kept == ["pair/cube", "pair/cube_2", "pair_2/cube_2"]


def test_an_open_mesh_is_written_as_it_is_with_a_warning(path):
    cube = sg.box(1, 1, 1)
    with pytest.warns(sg.SceneGraphWarning, match="a slicer must mend them.*lid off"):
        sg.save(sg.Part("lid off", (cube.vertices, cube.faces[1:])), path)
    assert len(strictly_read(path, closed=False)) == 1
    with pytest.warns(sg.SceneGraphWarning, match="not closed.*lid off"):
        assert len(sg.load(path)["lid off"].definition.solid.faces) == 11


def test_a_cavity_and_a_shared_edge_survive(path):
    cube = sg.box(1, 1, 1)
    hollow = sg.box(10, 10, 10) - sg.box(2, 2, 2).moved(sg.translate(4, 4, 4))
    for solid, volume in (hollow, 992), (cube | cube.moved(sg.translate(1, 1, 0)), 2):
        sg.save(solid, path)
        assert len(strictly_read(path)) == 1
        back = sg.load_part(path).solid
        assert (back.volume, back.genus) == (pytest.approx(volume), 0)


def test_a_chain_10000_deep(path):
    chain = sg.Part("tip", sg.box(1, 1, 1))
    for _ in range(10_000):
        link = sg.Assembly("link")
        link.add(chain, sg.translate(1, 0, 0))
        chain = link
    sg.save(chain, path)
    assert sg.load(path).flatten().bounds[0, 0] == 10_000


def test_a_very_long_name_is_cut_with_a_warning(path):
    with pytest.warns(sg.SceneGraphWarning, match="cut to 1,000") as said:
        sg.save(sg.Part("x" * 100_000, sg.box(1, 1, 1)), path)
    assert len(said) == 1
    assert strictly_read(path)[0][0] == "x" * 1000


def test_the_same_bytes_each_time_and_a_failed_save_changes_nothing(path):
    sg.save(random_model(0), path)
    first = path.read_bytes()
    with pytest.raises(FormatError, match="no visible parts"):
        sg.save(sg.Assembly("nothing"), path)
    assert path.read_bytes() == first
    sg.save(random_model(0), path)
    assert path.read_bytes() == first


@pytest.mark.parametrize("seed", range(10))
def test_the_only_sub_assembly_is_one_mesh_to_others_and_a_tree_to_us(seed, path):
    model = sg.Assembly("one")
    model.add(random_model(seed), sg.translate(5, 6, 7) * sg.rotate((1, 2, 3), 40))
    sg.save(model, path)
    before, after = model.flatten(), sg.load(path).flatten()
    assert after.paths == before.paths
    assert [described(o) for o in after] == [described(o) for o in before]
    ((_, _, points),) = strictly_read(path)
    assert np.allclose(points, np.vstack([p.solid.vertices for p in before.parts()]), atol=1e-3)


def test_too_large_a_sub_assembly_stays_components(path, monkeypatch):
    monkeypatch.setattr("scenegraph.formats.threemf.one_object.MOST_TRIANGLES", 23)
    pair, model = sg.Assembly("pair"), sg.Assembly("one")
    pair.add_each(sg.Part("cube", sg.box(1, 1, 1)), [sg.IDENTITY, sg.translate(z=1)])
    model.add(pair)
    with pytest.warns(sg.SceneGraphWarning, match="arrange its parts separately"):
        sg.save(model, path)
    assert len(strictly_read(path)) == 2


@pytest.mark.parametrize("as_one_object", [False, True])
@pytest.mark.parametrize("case", MEANINGS)
def test_every_closed_part_is_manifold_for_lib3mf(case, as_one_object, path):
    shells, volume = MEANINGS[case]
    model = inner = sg.Assembly("inner")
    inner.add(sg.Part("part", tuple(concatenate(shells))))
    if as_one_object:
        inner.add(sg.Part("other", sg.box(1, 1, 1)), at=sg.translate(-5))
        model = sg.Assembly("outer")
        model.add(inner)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        sg.save(model, path)
    assert ["stray sheets" in str(each.message) for each in said] == [True] * ("stray" in case)
    assert strictly_read(path)
    assert sg.load(path).flatten().parts()[0].solid.volume == pytest.approx(volume)
