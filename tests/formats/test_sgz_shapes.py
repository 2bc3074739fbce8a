"""The shapes that version 2 of the archive adds."""

import json
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import Mesh
from scenegraph.solids.nodes import Original
from scenegraph.solids.solid import mesh_solid, shape_of
from tests.support import need

#: Written once, from `new_shapes()` and a purchased cone. Never write it again.
SAMPLE = Path(__file__).parent / "data" / "version-2-shapes.sgz"


def new_shapes():
    washer = sg.rectangle(12, 8, center=True).rounded(3) - sg.circle(diameter=3)
    aside = washer.moved(sg.translate(10))
    return {
        "twisted": sg.extrude(washer, 5, twist=20, taper=2, top_fillet=0.5, bottom_chamfer=0.4),
        "broken": sg.extrude(washer, 5, top_chamfer=0.3, bottom_fillet=0.6),
        "turned": sg.revolve(aside, 100),
        "coarse": sg.revolve(aside, segments=5),
        "lofted": sg.loft({0: washer, 9: sg.circle(diameter=7) - sg.circle(diameter=2)}),
        "bent": sg.extrude_along(washer, [(0, 0, 0), (0, 0, 20), (30, 0, 20)], bend_radius=8),
        "octagon": sg.cylinder(radius=0.1, height=1, segments=8),  # 8 is also the default
    }


def assembly_of(solids):
    model = sg.Assembly("shapes")
    for name, solid in solids.items():
        model.add(sg.Part(name, solid))
    return model


def document(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("model.json"))


def rewritten(path, change):
    """A copy of the sample, whose members by name have been through a function."""
    with zipfile.ZipFile(SAMPLE) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    parsed = json.loads(members["model.json"])
    change(parsed, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (members | {"model.json": json.dumps(parsed)}).items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("name", new_shapes())
def test_a_new_shape_comes_back_with_the_same_triangles_and_bytes(name, tmp_path):
    solid = new_shapes()[name]
    sg.save(assembly_of({name: solid}), tmp_path / "a.sgz")
    back = sg.load(tmp_path / "a.sgz")
    sg.save(back, tmp_path / "b.sgz")
    assert document(tmp_path / "a.sgz")["version"] == 2
    assert np.array_equal(back[name].definition.solid.vertices, solid.vertices)
    assert (tmp_path / "a.sgz").read_bytes() == (tmp_path / "b.sgz").read_bytes()


def test_the_sample_opens_whole():
    model = sg.load(SAMPLE)
    for name, solid in new_shapes().items():
        assert model[name].definition.solid.volume == pytest.approx(solid.volume, rel=1e-3)
    assert shape_of(model["octagon"].definition.solid).node.segments == 8


def test_the_samples_purchased_part_goes_out_exact(tmp_path):
    need("OCP")
    judge = need("tests.formats.step_judge")
    sg.save(sg.load(SAMPLE)["bought"].definition, tmp_path / "bought.step")
    found = judge.read(tmp_path / "bought.step")
    assert (found.surfaces, found.volume) == ({"Cone": 1, "Plane": 2}, pytest.approx(28 * np.pi))


@pytest.mark.parametrize(
    "make",
    [
        lambda **given: sg.cylinder(radius=0.05, height=1, **given),
        lambda **given: sg.sphere(radius=0.05, **given),
        lambda **given: sg.torus(major_radius=0.04, minor_radius=0.02, **given),
        lambda **given: sg.revolve([(0, 0), (0.05, 0), (0, 1)], **given),
    ],
)
@pytest.mark.parametrize("segments", [None, 7, 8])
def test_a_shape_stays_round_or_faceted_as_it_was_made(make, segments, tmp_path):
    sg.save(make(segments=segments), tmp_path / "a.sgz")
    [part] = sg.load(tmp_path / "a.sgz").definitions()
    assert shape_of(part.solid).node.segments == segments
    assert document(tmp_path / "a.sgz")["version"] == (2 if segments == 8 else 1)


def test_surfaces_that_several_meshes_share_are_stored_once(tmp_path):
    box = sg.box(1, 1, 1)
    original = Original("brep", zlib.compress(b"any text"), np.eye(3, 4), 0.01)
    solids = {
        name: mesh_solid(Mesh(box.vertices, box.faces), originals=(original.mapped(n * np.eye(3)),))
        for n, name in enumerate("ab", 1)
    }
    sg.save(assembly_of(solids), tmp_path / "a.sgz")
    with zipfile.ZipFile(tmp_path / "a.sgz") as archive:
        assert archive.namelist()[3:] == ["originals/0.brep"]
    [back] = shape_of(sg.load(tmp_path / "a.sgz")["b"].definition.solid).node.originals
    assert (back.unpacked(), back.matrix.tolist()) == (b"any text", (2 * np.eye(3, 4)).tolist())


def setting(kind, key, value):
    def change(parsed, members):
        next(each for each in parsed["shapes"] if each["kind"] == kind)[key] = value

    return change


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda parsed, _: parsed.update(version=1), "no kind of shape called 'sketch-extrusion'"),
        (lambda _, members: members.pop("originals/0.step"), "must hold one originals/0.step"),
        (setting("mesh", "originals", [{"member": "../x.step"}]), "member must be like"),
        (setting("sketch-extrusion", "sketch", []), "enclose no area"),
        (setting("sketch-extrusion", "sketch", [[[0, 0, -1], [4, 0, -1]]]), "enclose no area"),
        (setting("sketch-extrusion", "sketch", [[[0, 0, 1], [0, 0, 1]]]), "each apart"),
        (setting("sketch-extrusion", "top_fillet", 4), "too much for the outline"),
        (setting("sketch-revolution", "segments", 10**9), "too many triangles"),
        (setting("loft", "heights", [9, 0]), "rising heights"),
        (setting("path-extrusion", "bend_radius", 1), "bend_radius must be at least"),
    ],
)
def test_a_damaged_shape_is_refused_with_its_place(change, cause, tmp_path):
    with pytest.raises(FormatError, match=rf"bad.sgz: shapes\[\d+\].*{cause}"):
        sg.load(rewritten(tmp_path / "bad.sgz", change))
