"""Small meshes, and plain writers of them that owe nothing to the code under test."""

import codecs
import warnings

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.solids.solid import shape_of
from tests.support import corpus

CUBE = np.array([[x, y, z] for x in (0.0, 1) for y in (0, 1) for z in (0, 1)])
QUADS = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
TRIANGLES = np.array([t for a, b, c, d in QUADS for t in ([a, b, c], [a, c, d])])

# A prism on a U, which no fan can fill: volume 7, area 30.
_U = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
U_POINTS = np.array([(x, y, z) for z in (0.0, 1) for x, y in _U])
U_FACES = [list(range(7, -1, -1)), list(range(8, 16))] + [
    [i, (i + 1) % 8, (i + 1) % 8 + 8, i + 8] for i in range(8)
]

#: Ways in which people save the same text.
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "capitals": lambda text: text.upper().encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "padded": lambda text: ("\n" + text.replace("\n", " \n\n  ")).encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
}


def _rows(prefix, rows, style="%g"):
    return "".join(prefix + " ".join(style % value for value in row) + "\n" for row in rows)


def stl_text(points=CUBE, faces=TRIANGLES, name="cube", style="%g"):
    facets = "".join(
        f"facet normal 0 0 0\nouter loop\n{_rows('vertex ', points[f], style)}endloop\nendfacet\n"
        for f in faces
    )
    return f"solid {name}\n{facets}endsolid {name}\n"


def stl_bytes(points=CUBE, faces=TRIANGLES, header=b"", count=None):
    records = (bytes(12) + points[face].astype("<f4").tobytes() + bytes(2) for face in faces)
    count = len(faces) if count is None else count
    return header.ljust(80) + count.to_bytes(4, "little") + b"".join(records)


def obj_text(points=CUBE, faces=QUADS, style="%g"):
    """With relative indices, so that several can be run together."""
    return _rows("v ", points, style) + _rows("f ", [np.subtract(f, len(points)) for f in faces])


def off_text(points=CUBE, faces=QUADS, style="%g"):
    return f"OFF\n{len(points)} {len(faces)} 0\n" + _lists(points, faces, style)


def ply_header(kind, points, faces):
    return (
        f"ply\nformat {kind} 1.0\ncomment pièce\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )


def ply_text(points=CUBE, faces=QUADS, style="%g"):
    return ply_header("ascii", points, faces) + _lists(points, faces, style)


def ply_bytes(points=CUBE, faces=QUADS, order="<"):
    kind = "binary_little_endian" if order == "<" else "binary_big_endian"
    lists = b"".join(bytes([len(f)]) + np.array(f, order + "i4").tobytes() for f in faces)
    return ply_header(kind, points, faces).encode() + points.astype(order + "f4").tobytes() + lists


def _lists(points, faces, style):
    return _rows("", points, style) + _rows("", [[len(face), *face] for face in faces])


def dae_text(nodes=None, *, asset="", primitive=None, points=CUBE, faces=QUADS, more=""):
    counts, corners = _rows("", [map(len, faces)]), _rows("", faces)
    primitive = (
        primitive or f"<polylist material='m'>@<vcount>{counts}</vcount><p>{corners}</p></polylist>"
    )
    nodes = nodes or "<node name='pièce'><instance_geometry url='#g'/></node>"
    return f"""<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset>{asset}</asset>{more}
<library_geometries><geometry id="g" name="block"><mesh>
<source id="s"><float_array id="a" count="{points.size}">{_rows("", points)}</float_array>
<technique_common><accessor source="#a" count="{len(points)}" stride="{points.shape[1]}">
<param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
</accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
{primitive.replace("@", "<input semantic='VERTEX' source='#v' offset='0'/>")}
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="scene">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#scene"/></scene></COLLADA>
"""


def put(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def parts(path, content=None, **options):
    """The parts of a file, which must load without a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return sg.load(path if content is None else put(path, content), **options).flatten().parts()


def measures(path, content=None, **options):
    """The volume and area of a file's only part."""
    (part,) = parts(path, content, **options)
    return pytest.approx((part.solid.volume, part.solid.area), rel=1e-6)


def refused(path, content, cause):
    with pytest.raises(sg.SceneGraphError, match=cause) as caught:
        sg.load(put(path, content))
    assert path.name in str(caught.value)


def check_corpus_entry(name, entry):
    path = corpus(name)
    if "bounds" not in entry:
        assert "no surfaces" in entry["note"]
        with pytest.raises(sg.SceneGraphError, match="holds no surfaces"):
            sg.load(path)
        return
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        scene = sg.load(path).flatten()
    solids = [part.solid for part in scene.parts()]
    size = np.ptp(entry["bounds"], axis=0).max()
    np.testing.assert_allclose(scene.bounds, entry["bounds"], atol=1e-6 * size)
    assert sum(solid.area for solid in solids) == pytest.approx(entry["area"], rel=1e-6)
    if "volume" in entry:
        assert sum(solid.volume for solid in solids) == pytest.approx(entry["volume"], rel=1e-6)
    assert any("not closed" in str(w.message) for w in said) != all(s.is_closed for s in solids)


def stored_area(scene):
    """The area of every triangle in a scene's file, with those that repair leaves out."""
    return sum(shape_of(part.solid).node.as_read().areas().sum() for part in scene.parts())
