import struct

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
    parts,
    ply_bytes,
    ply_text,
    refused,
)
from tests.support import expected


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.ply"


@pytest.mark.parametrize(("name", "entry"), expected("ply/"))
def test_corpus(name, entry):
    check_corpus_entry(name, entry)


@pytest.mark.parametrize("way", SAVED)
def test_text_however_it_is_saved(path, way):
    assert measures(path, SAVED[way](ply_text(U_POINTS, U_FACES))) == (7, 30)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize("faces", [U_FACES, U_FACES[::-1]], ids=["long-first", "short-first"])
def test_binary_with_polygons_of_mixed_sizes(path, order, ending, faces):
    head, mark, data = ply_bytes(U_POINTS, faces, order).partition(b"end_header\n")
    assert measures(path, (head + mark).replace(b"\n", ending) + data) == (7, 30)


def test_other_properties_and_elements_in_any_order(path):
    header = (
        "ply\nformat binary_big_endian 1.0\nelement camera 1\nproperty short zoom\nelement face 6\n"
        "property list uint8 float32 texcoord\nproperty list int ushort vertex_index\n"
        "property uchar red\nproperty uchar green\nproperty uchar blue\nelement vertex 8\n"
        "property double z\nproperty char flag\nproperty short x\nproperty float y\nend_header\n"
    )
    faces = (
        bytes([i]) + bytes(4 * i) + struct.pack(">i4H3B", 4, *quad, 0, 128, 255)
        for i, quad in enumerate(QUADS)
    )
    points = (struct.pack(">dbhf", 3 * z, -1, int(x), 2 * y) for x, y, z in CUBE)
    (part,) = parts(path, b"".join([header.encode(), bytes(2), *faces, *points]))
    assert (part.color, part.solid.bounds[1].tolist()) == ("#0080ff", [1, 2, 3])
    assert part.solid.volume == pytest.approx(6)


def test_triangle_strips(path):
    strips = [corner for a, b, c, d in QUADS for corner in (a, b, d, c, -1)]
    assert measures(
        path, ply_text(faces=[strips]).replace("element face", "element tristrips")
    ) == (1, 6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ply_bytes()[:-5], "truncated.* 6 of 'face'.* 5"),
        (ply_text()[:-5], "truncated.* 6 of 'face'.* 5"),
        (ply_text()[:60], "no end_header"),
        (ply_text().replace("face 6", "face 5"), "5 more numbers"),
        (ply_bytes().replace(b"vertex 8", b"vertex 8000000000000"), "truncated"),
        (ply_text().replace("float y", "real y"), "line 6"),
        (ply_text().replace("float y", "float q"), "x, y and z"),
        (ply_text(faces=[[0, 1, 8]]), "index 8 is out of range"),
        (ply_bytes(faces=[[0, 1, -1]]), "index -1 is out of range"),
        (ply_text(faces=[]), "no surfaces"),
        ("solid", "not PLY"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_bad_files_are_refused(path, content, cause):
    refused(path, content, cause)


def test_colours_are_written(path):
    cube, model = sg.Part("cube", sg.box(1, 1, 1)), sg.Assembly("model")
    model.add(cube, color="#ff000080")
    model.add(cube, at=sg.translate(1, 0, 0), color="blue")
    sg.save(model, path)
    assert [(p.color, p.solid.bounds[0, 0]) for p in parts(path)] == [
        ("#ff000080", 0),
        ("#0000ff", 1),
    ]
    model["cube_2"].move(sg.translate(1))  # apart, as trimesh 4 joins equal points regardless
    sg.save(model, path)
    colors = trimesh.load(path, process=False).visual.vertex_colors
    assert colors.tolist() == [[255, 0, 0, 128]] * 8 + [[0, 0, 255, 255]] * 8


def test_a_colour_channel_that_is_a_list(tmp_path):
    text = """ply
        format ascii 1.0
        element vertex 3
        property float x
        property float y
        property float z
        element face 1
        property list uchar int vertex_indices
        property list uchar uchar red
        property uchar green
        property uchar blue
        end_header
        0 0 0  1 0 0  0 1 0
        3 0 1 2  2 1 1  1  1
    """
    refused(tmp_path / "a.ply", text, "colours is a list")
