import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.formats.meshes import (
    CUBE,
    QUADS,
    SAVED,
    TRIANGLES,
    check_corpus_entry,
    measures,
    parts,
    put,
    refused,
    stl_bytes,
    stl_text,
)
from tests.support import expected


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.stl"


@pytest.mark.parametrize(("name", "entry"), expected("stl/"))
def test_corpus(name, entry):
    check_corpus_entry(name, entry)


@pytest.mark.parametrize(
    "content",
    [
        stl_bytes(header=b"solid cube\nfacet normal 0 0 1"),
        stl_bytes(header=b"solid") + b"\r\n",
        stl_bytes(header=b"solid", count=0),
        stl_bytes(count=0) + b"\0\0",
        stl_bytes(header="binär".encode("utf-16")) + bytes(200),
    ],
    ids=["solid", "spare", "zero", "zero-spare", "padded"],
)
def test_odd_binary_is_read_whole(path, content):
    assert measures(path, content) == (1, 6)


def test_a_count_that_is_too_low_loses_nothing(path):
    with pytest.warns(sg.SceneGraphWarning, match="counts 5 triangles; read all 12"):
        assert sg.load_part(put(path, stl_bytes(count=5))).solid.volume == pytest.approx(1)
    with pytest.warns(sg.SceneGraphWarning, match="left out 100 bytes"):
        assert sg.load_part(put(path, stl_bytes() + b"junk " * 20)).solid.area == 6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (stl_bytes(header=b"solid")[:-20], "truncated.* 12 triangles.* 11 "),
        (stl_bytes(count=0)[:-20], "truncated"),
        (stl_bytes(count=2**32 - 1), "truncated"),
        (stl_bytes()[:83], "truncated"),
        (stl_bytes(faces=[]), "no surfaces"),
        (stl_bytes(CUBE * np.nan), "NaN"),
        ("", "is empty"),
        ("version https://git-lfs.github.com/spec/v1\n", "not STL.*version"),
        ("solid a\nendsolid a\n", "no surfaces"),
        (stl_text()[:-40], "truncated"),
        (stl_text(faces=TRIANGLES[:7]).removesuffix("endsolid cube\n"), "truncated"),
        (stl_text().replace("vertex 1 1 1", "vertex 1 1", 1), "facet 3 should"),
        (stl_text().replace("vertex 1 1 1", "vertex 1 1 1 1", 1), "facet 3 should"),
        (stl_text().replace("vertex 1 1 1\n", "", 1), "facet 3 should"),
        (stl_text().replace("endfacet", "", 1), "facet 1 should"),
        (stl_text().replace("vertex 1 1 1", "vertex 1 x 1", 1), "number, got 'x'"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_bad_files_are_refused(path, content, cause):
    refused(path, content, cause)


@pytest.mark.parametrize("way", SAVED)
def test_text_however_it_is_saved(path, way):
    (part,) = parts(path, SAVED[way](stl_text(name="pièce")))
    assert (part.path.lower(), part.solid.volume) == ("pièce", pytest.approx(1))


@pytest.mark.parametrize(
    "text",
    [
        stl_text(style="%.3f").replace(".", ","),
        stl_text(style="%.3E").replace("E+", "D+"),
        stl_text().replace("\n", " "),
        stl_text().replace("end", "end "),
        stl_text(faces=QUADS),
        stl_text(name="solid facet vertex endsolid"),
    ],
    ids=["comma", "fortran", "one-line", "spaced", "quads", "keywords-in-name"],
)
def test_dialects(path, text):
    assert measures(path, text) == (1, 6)


def test_a_closed_solid_without_its_end_is_read_with_a_warning(path):
    with pytest.warns(sg.SceneGraphWarning, match="no endsolid"):
        part = sg.load_part(put(path, stl_text().removesuffix("endsolid cube\n")))
    assert part.solid.volume == pytest.approx(1)


def test_solids_become_parts_with_unique_paths(path):
    found = parts(
        path, "".join(stl_text(CUBE + 2 * i, name=n) for i, n in enumerate(["a/b", "a/b", ""]))
    )
    assert [(p.path, p.solid.bounds[0, 0]) for p in found] == [
        ("a_b", 0),
        ("a_b_2", 2),
        ("model", 4),
    ]
    assert found[1].label == "a/b"


@pytest.mark.parametrize("style", [None, "%e", "%g", "%f", "%.4f", "%.9g", "%.17g"])
@pytest.mark.parametrize("reach", [0, 300])
def test_a_flush_cut_leaves_no_film(path, style, reach):
    rng = np.random.default_rng(1)
    tool = sg.box(4, 4, 0.7).moved(sg.translate(3, 3, 0.1))
    for _ in range(15):
        pose = sg.Displacement(rng.uniform(-reach, reach, 3), sg.Quaternion(*rng.normal(size=4)))
        points = pose.apply(CUBE * (10, 10, 0.8))
        content = stl_text(points, style=style) if style else stl_bytes(points)
        pocket = sg.load_part(put(path, content)).solid - tool.moved(pose)
        assert (pocket.genus, pocket.area) == (0, pytest.approx(243.2, rel=1e-3))


@pytest.mark.parametrize("content", [stl_bytes, stl_text])
def test_a_flush_cut_goes_through(path, content):
    plate = sg.load_part(put(path, content(CUBE * (100, 100, 2)))).solid
    result = plate - sg.box(2, 4, 4).moved(sg.rotate(sg.Y, 90) * sg.translate(-2, 50, 90))
    assert (result.genus, result.area) == (1, pytest.approx(20_800))


def test_round_numbers_are_not_taken_for_coarse_ones(path):
    block = sg.load_part(put(path, stl_text(CUBE * 100))).solid
    hollow = block - sg.box(10, 10, 10).moved(sg.translate(5, 5, 0.001))
    assert hollow.area == pytest.approx(60_600)


def test_a_shared_edge_gets_a_warning(path):
    cube = sg.box(1, 1, 1)
    with pytest.warns(sg.SceneGraphWarning, match="share an edge in 'pair'.*not read back closed"):
        sg.save(sg.Part("pair", cube | cube.moved(sg.translate(1, 1, 0))), path)
    assert not trimesh.load(path).is_watertight
    assert measures(path) == (2, 12)


def test_too_few_digits_get_a_warning(path):
    with pytest.warns(sg.SceneGraphWarning, match="too far from the origin"):
        sg.save(sg.box(1, 1, 1).moved(sg.translate(1e7, 0, 0)), path)


def test_records_are_as_the_format_says(path):
    ball, model = sg.Part("ball", trimesh.creation.icosphere(5)), sg.Assembly("model")
    for x in (0, 5):  # each takes more than one block
        model.add(ball, at=sg.translate(x, 0, 0) * sg.rotate((1, 2, 3), 40))
    sg.save(model, path)
    data = path.read_bytes()
    records = np.frombuffer(data, [("n", "<f4", 3), ("p", "<f4", (3, 3)), ("a", "<u2")], offset=84)
    assert not data.startswith(b"solid") and not records["a"].any()
    assert int.from_bytes(data[80:84], "little") == len(records) == 2 * 20_480
    np.testing.assert_allclose(records["n"], trimesh.triangles.normals(records["p"])[0], atol=1e-4)
    assert trimesh.load(path).is_watertight


def test_writing_is_streamed(path):
    import tracemalloc

    part, model = sg.Part("rod", sg.cylinder(radius=3, height=5, segments=128)), sg.Assembly("rods")
    for i in range(1500):
        model.add(part, at=sg.translate(7 * i, 0, 0))
    sg.save(part, path)
    tracemalloc.start()
    try:
        sg.save(model, path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size / 5
    path.unlink()
