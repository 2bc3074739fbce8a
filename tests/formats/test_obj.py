import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.formats.meshes import (
    CUBE,
    QUADS,
    SAVED,
    U_FACES,
    U_POINTS,
    check_corpus_entry,
    measures,
    obj_text,
    parts,
    put,
    refused,
)
from tests.support import corpus, expected

POINTS = obj_text(faces=[])
FACES = obj_text().removeprefix(POINTS).splitlines(keepends=True)
MTL = "newmtl Red paint\nKd 1 0 0\nd 0.6\nnewmtl Material #2\nKd 0 0 1\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.obj"


@pytest.mark.parametrize(("name", "entry"), expected("obj/"))
def test_corpus(name, entry):
    check_corpus_entry(name, entry)


def test_real_groups_have_their_names_and_colours():
    found = parts(corpus("obj/solids.obj"))
    assert len(found) == 5
    assert (found[0].path, found[0].color) == ("Tetrahedron", "#cc3333")


@pytest.mark.parametrize("way", SAVED)
def test_text_however_it_is_saved(path, way):
    put(path.with_name("paint.mtl"), SAVED[way](MTL))
    text = "# é\nmtllib paint.mtl\no pièce\nusemtl Red paint\n" + obj_text()
    (part,) = parts(path, SAVED[way](text))
    assert (part.path.lower(), part.color) == ("pièce", "#ff000099")
    assert part.solid.volume == pytest.approx(1)


@pytest.mark.parametrize(
    "text",
    [
        POINTS
        + "".join(
            "vn 0 0 1\nf " + " ".join(f"{c + 1}//{i + 1}" for c in quad) + "\n"
            for i, quad in enumerate(QUADS)
        ),
        "".join(obj_text(CUBE[quad], [range(4)]) for quad in QUADS),
        obj_text().replace(" ", " \\\n"),
        obj_text().replace("\n", " # note \n"),
        "# from C:\\models\\\no name\\\n" + obj_text(),
        POINTS.replace("\n", " 1\n") + "".join(FACES),
        "".join("f " + " ".join(str(c + 1) for c in quad) + "\n" for quad in QUADS) + POINTS,
        POINTS + "".join(f"g face_{i}\n{face}" for i, face in enumerate(FACES)),
        obj_text() + "v 1000 1000 1000\n",
    ],
    ids=[
        "normals",
        "unwelded",
        "continued",
        "comments",
        "backslash",
        "weights",
        "faces-first",
        "group-per-face",
        "unused",
    ],
)
def test_a_cube_in_any_dialect_is_closed(path, text):
    assert measures(path, text) == (1, 6)


@pytest.mark.parametrize("seed", range(8))
def test_concave_polygons(path, seed):
    turn = sg.Quaternion(*np.random.default_rng(seed).normal(size=4))
    faces = [np.roll(face, seed) for face in U_FACES]
    assert measures(path, obj_text(turn.apply(U_POINTS), faces, "%.17g")) == (7, 30)


@pytest.mark.filterwarnings("ignore:.*not closed")
@pytest.mark.parametrize("start", range(4))
def test_a_concave_quadrilateral(path, start):
    dart = np.array([[0, 0, 0], [2, 1, 0], [4, 0, 0], [2, 3, 0]])
    assert sg.load_part(put(path, obj_text(dart, [np.roll(range(4), start)]))).solid.area == 4


def test_relative_indices_count_from_where_they_stand(path):
    text = "".join(f"o at_{z}\nv 0 0 {z}\nv 1 0 {z}\nv 0 1 {z}\nf -3 -2 -1\n" for z in (0, 5))
    with pytest.warns(sg.SceneGraphWarning, match="not closed.*'at_0', 'at_5'"):
        found = sg.load(put(path, text)).flatten().parts()
    assert [p.solid.bounds[:, 2].tolist() for p in found] == [[0, 0], [5, 5]]


def test_a_group_that_is_a_cavity_stays_one(path):
    text = "g skin\n" + obj_text(CUBE * 10) + "g void\n" + obj_text(CUBE * 2 + 4, np.flip(QUADS, 1))
    assert measures(path, text) == (992, 624)


def test_materials_part_solids_but_break_none(path):
    put(path.with_name("My Paint.MTL"), MTL)
    start, blue = "mtllib C:\\old\\my paint.mtl\nusemtl Red paint\n", "usemtl Material #2\n"
    found = parts(path, start + obj_text() + blue + obj_text(CUBE + 2))
    assert [part.color for part in found] == ["#ff000099", "#0000ff"]
    with pytest.warns(sg.SceneGraphWarning, match="main one is kept"):
        part = sg.load_part(put(path, start + POINTS + FACES[0] + blue + "".join(FACES[1:])))
    assert (part.color, part.solid.volume) == ("#0000ff", pytest.approx(1))


def test_vertex_colours(path):
    assert parts(path, POINTS.replace("\n", " 0 1 0\n") + "".join(FACES))[0].color == "#00ff00"


@pytest.mark.parametrize(
    ("start", "said"),
    [
        ("mtllib gone.mtl\nusemtl a\n", "gone.mtl"),
        ("usemtl a\n", "no MTL file defines 'a'"),
        ("l 1 2\nsurf 0 1 0 1 1 2\n", "'l', 'surf', the first on line 1"),
        ("f 1 2\n", "fewer than three corners"),
    ],
)
def test_what_is_left_out_is_said(path, start, said):
    with pytest.warns(sg.SceneGraphWarning, match=said):
        assert sg.load_part(put(path, start + obj_text())).solid.area == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POINTS, "no surfaces"),
        (POINTS + "f 1 2 9", "index 9 is out of range"),
        (POINTS + "f 0 1 2", "index 0 is out of range"),
        (POINTS + "f -9 1 2\nv 0 0 0", "index -9 is out of range"),
        (POINTS + "f 1 2 3.5", "index, got 3.5"),
        (obj_text() + "f 1 2", "line 15 is truncated"),
        ("v 1 2\n" + obj_text(), "line 1 is truncated"),
        (obj_text(CUBE * np.nan), "NaN"),
    ],
    ids=lambda value: value[-12:],
)
def test_bad_files_are_refused(path, text, cause):
    refused(path, text, cause)


def test_names_and_colours_are_written(tmp_path):
    cube, model = sg.Part("cube", sg.box(1, 1, 1)), sg.Assembly("model")
    model.add(cube, name="a\nv 9 9 9\\", color="#ff000080")
    model.add(cube, name="Größe #2", at=sg.translate(2, 0, 0), color="blue")
    model.add(cube, name="plain", at=sg.translate(4, 0, 0))
    sg.save(model, path := tmp_path / "my model.obj")
    assert [(part.path, part.color) for part in parts(path)] == [
        ("a_v 9 9 9_", "#ff000080"),
        ("Größe #2", "#0000ff"),
        ("plain", None),
    ]
    other = trimesh.load_scene(path)
    assert other.bounds.tolist() == [[0, 0, 0], [5, 1, 1]]
    assert [0, 0, 255] in [g.visual.material.diffuse[:3].tolist() for g in other.geometry.values()]


def test_no_colour_means_no_mtl(path):
    sg.save(sg.box(1, 1, 1), path)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("first", "color"),
    [
        ("newmtl m\nKd 1 0 0\n", "#ff0000"),
        ("newmtl other\nKd spectral ident.rfl\nnewmtl m\nKd 1 0 0\n", "#ff0000"),
        ("newmtl m\nKd xyz 0.4124 0.2126 0.0193\n", "#ff0000"),  # the red of sRGB
        ("newmtl other\nKd 1 0 0\n", "#0000ff"),
    ],
)
def test_libraries_are_searched_in_order(tmp_path, first, color):
    put(tmp_path / "a.mtl", first)
    put(tmp_path / "b.mtl", "newmtl m\nKd 0 0 1\n")
    path = put(tmp_path / "a.obj", "mtllib a.mtl b.mtl\nusemtl m\n" + obj_text())
    assert sg.load(path).flatten().parts()[0].color == color
