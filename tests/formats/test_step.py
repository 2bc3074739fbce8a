import random
import re
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.formats.step import mesher
from tests.formats.gltf_files import quietly
from tests.support import corpus, expected, need

need("cascadio")

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def as1():
    return corpus("step/as1-oc-214.stp").read_text(encoding="ascii")


def load(folder, text, encoding="utf-8", **options):
    (folder / "edited.stp").write_bytes(text.encode(encoding))
    return sg.load(folder / "edited.stp", **{"chord_error": 1} | options)


@pytest.mark.parametrize(("name", "entry"), expected("step/"))
def test_corpus(name, entry):
    scene = sg.load(corpus(name)).flatten()
    solids = [part.solid for part in scene.parts()]
    assert len(solids) == entry["solids"]
    assert sum(s.area for s in solids) == pytest.approx(entry["area"], entry["tolerance"])
    assert sum(s.volume for s in solids) == pytest.approx(entry["volume"], entry["tolerance"])
    np.testing.assert_allclose(scene.bounds, entry["bounds"], atol=0.01)


def test_as1_has_its_tree_names_colours_and_sharing(capfd):
    model = sg.load(corpus("step/as1-oc-214.stp"))
    scene = model.flatten()
    uses = Counter(occurrence.definition for occurrence in scene)
    assert sorted((d.name, count) for d, count in uses.items()) == [
        ("as1", 1),
        ("bolt", 6),
        ("l-bracket", 2),
        ("l-bracket-assembly", 2),
        ("nut", 8),
        ("nut-bolt-assembly", 6),
        ("plate", 1),
        ("rod", 1),
        ("rod-assembly", 1),
    ]
    assert scene["l-bracket-assembly_2/nut-bolt-assembly_3/bolt_1"].color == "#0000ff"
    assert scene["rod-assembly_1/rod_1"].color == "#ff8000"
    assert model["rod-assembly_1"].displacement.u == pytest.approx((-10, 75, 60), abs=1e-12)
    assert capfd.readouterr() == ("", "")


def test_unnamed_uses_take_their_products_names():
    model = sg.load(corpus("step/box_sides.STEP"), chord_error=1)
    assert [node.name for node in model][:3] == ["box_base", "side_long", "side_long_2"]
    assert len(model.definitions()) == 6


@pytest.mark.parametrize("chord_error", [0.1, None])
def test_the_chord_error_is_as_asked(chord_error):
    model = sg.load(corpus("step/as1-oc-214.stp"), chord_error=chord_error)
    rod = model["rod-assembly_1/rod_1"].definition.solid  # Ø10, along Z
    corners = rod.vertices[rod.faces]
    side = corners[np.ptp(corners[:, :, 2], axis=1) > 0, :, :2]
    error = 5 - np.linalg.norm((side + np.roll(side, 1, axis=1)) / 2, axis=2).min()
    assert (chord_error or 0.01) / 10 < error <= (chord_error or 0.01)


def test_a_solid_that_meshes_with_a_crack_arrives_closed():
    """A Ø20 × 5 disc, less a Ø10 hole that comes within 0.02 mm of its rim. Made with CadQuery."""
    crescent = sg.load_part(Path(__file__).parent / "data" / "crescent.step").solid
    assert crescent.volume == pytest.approx(np.pi * (10**2 - 5**2) * 5, rel=1e-3)


def test_units_and_up_override_the_file():
    model = sg.load(corpus("step/featuretype.STEP"), units="cm", up="y")  # 5 × 2.5 × 1.375 inches
    np.testing.assert_allclose(
        model.flatten().bounds, [[-25, -13.75, -12.5], [25, 0, 12.5]], 0, 1e-4
    )


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_any_encoding_case_and_escape(tmp_path, as1, encoding):
    text = as1.lower().replace("'rod'", "'tige /* é; #1=('' '").replace("\n", "\r\n")
    text = text.replace("'nut'", r"/* it's */ '\X2\87BA6BCD\X0\ \X\E4\S\i\\'")
    model = load(tmp_path, text, encoding)
    assert {"tige /* é; #1=('", "螺母 äé\\"} <= {d.name for d in model.definitions()}
    assert len(model.flatten().parts()) == 18


def with_uses(text, pairs):
    uses = "".join(
        f"#{90_000 + i}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#{parent},#{child},$);"
        for i, (parent, child) in enumerate(pairs)
    )
    return text.replace("DATA;", "DATA;" + uses)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: "solid cube", "not STEP"),
        (lambda text: text[:200_000], "truncated"),
        (lambda text: re.sub("#45 = [^;]*;", "", text), "#45, which is missing"),
        (lambda text: text[: text.index("#3 =")] + "ENDSEC;END-ISO-10303-21;", "no surfaces"),
        (lambda text: with_uses(text, [(39, 5)]), "contains itself"),
        (lambda text: with_uses(text, [(i, i + 1) for i in range(9000, 9040)] * 2), "the limit"),
    ],
)
def test_a_fault_is_named(tmp_path, as1, edit, cause):
    with pytest.raises(FormatError, match=rf"edited\.stp: .*{cause}"):
        load(tmp_path, edit(as1))


def test_a_product_that_gives_no_surfaces_is_named(tmp_path, as1):
    with pytest.warns(sg.SceneGraphWarning, match="no surfaces for 'nut'"):
        model = load(tmp_path, as1.replace("MANIFOLD_SOLID_BREP", "UNHEARD_OF", 1))
    assert len(model.flatten().parts()) == 10


def test_meshing_that_takes_too_long_is_stopped(tmp_path, as1, monkeypatch):
    monkeypatch.setattr(mesher, "SECONDS", 0.01)
    with pytest.raises(FormatError, match="larger chord_error"):
        load(tmp_path, as1, chord_error=1e-5)


def test_the_missing_extra_is_named(tmp_path, as1, monkeypatch):
    monkeypatch.setitem(sys.modules, "cascadio", None)
    with pytest.raises(ImportError, match=r"edited\.stp.*\[step\]"):
        load(tmp_path, as1)


@pytest.mark.parametrize("seed", range(6))
def test_damage_gives_a_result_or_our_error(tmp_path, as1, seed):
    rng, data = random.Random(seed), bytearray(as1.encode())
    for at in rng.sample(range(len(data)), 3**seed):
        data[at] = rng.choice(b"0123456789") if data[at] in b"0123456789" else rng.randrange(256)
    (path := tmp_path / "damaged.stp").write_bytes(data)
    try:
        assert np.isfinite(quietly(path, chord_error=1).flatten().bounds).all()
    except FormatError as error:
        assert path.name in str(error)
