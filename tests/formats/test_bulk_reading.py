"""Large text files are read in bulk, and one odd line among the plain ones still counts."""

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.formats import number_lines
from scenegraph.solids.solid import shape_of

ROD = sg.cylinder(radius=500, height=300, segments=6000)
VERTICES = [f"{x:.6f} {y:.6f} {z:.6f}" for x, y, z in ROD.vertices]
FACES = ROD.faces.tolist()


def text_of(suffix, vertices):
    counted = [f"3 {a} {b} {c}" for a, b, c in FACES]
    if suffix == "obj":
        lines = [f"v {vertex}\nvn 0 0 1" for vertex in vertices]
        lines += [f"f {a + 1}//1 {b + 1}//1 {c + 1}//1" for a, b, c in FACES]
    elif suffix == "off":
        lines = ["OFF", f"{len(vertices)} {len(FACES)} 0", *vertices, *counted]
    elif suffix == "ply":
        lines = ["ply", "format ascii 1.0", f"element vertex {len(vertices)}"]
        lines += [f"property float {axis}" for axis in "xyz"]
        lines += [f"element face {len(FACES)}", "property list uchar int vertex_indices"]
        lines += ["end_header", *vertices, *counted]
    else:
        facet = "facet normal 0 0 0\nouter loop\n" + "vertex {}\n" * 3 + "endloop\nendfacet"
        facets = [facet.format(*(vertices[corner] for corner in face)) for face in FACES]
        lines = ["solid rod", *facets, "endsolid"]
    return "\n".join(lines) + "\n"


@pytest.fixture(params=["obj", "off", "ply", "stl"])
def load(request, tmp_path):
    def load(vertices):
        path = tmp_path / f"rod.{request.param}"
        path.write_text(text_of(request.param, vertices), encoding="utf-8")
        return shape_of(sg.load(path).flatten().parts()[0].solid)

    return load


def test_one_decimal_comma_changes_nothing(load):
    plain = load(VERTICES)
    odd = load([*VERTICES[:-1], VERTICES[-1].replace(".", ",")])
    assert odd.precision == plain.precision
    for shape in plain, odd:
        vertices, faces = shape.source().node.as_read()
        np.testing.assert_allclose(vertices[faces], ROD.vertices[ROD.faces], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("vertex", "cause"), [("1 2 3-4", "'3-4'"), ("1 2 1e999", "infinite")])
def test_one_bad_coordinate_is_refused(load, vertex, cause):
    with pytest.raises(FormatError, match=cause):
        load([*VERTICES[:-1], vertex])


def test_a_short_vertex_is_named_by_its_line_after_a_continued_one(tmp_path):
    path = tmp_path / "cut.obj"
    path.write_text("v 0 0 \\\n0\n" + "v 1 2 3\n" * 2500 + "v 1 2\nf 1 2 3\n", encoding="utf-8")
    with pytest.raises(FormatError, match="line 2,503 is truncated"):
        sg.load(path)


@pytest.mark.parametrize(
    "lines", [[], [" "], ["1 2", "", "3 4"], ["1 2", "3"], ["1 2 # 3"], ["1 2\n3 4"], ["1,5 2"]]
)
def test_irregular_lines_are_no_table(lines):
    assert number_lines.table(lines) is None
