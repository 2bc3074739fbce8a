"""Our own archive: what it keeps, its fixed version-1 sample, and what it refuses."""

import copy
import json
import math
import pickle
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import archive
from scenegraph.solids.shape import operands_first

#: Written once, from `everything()`. Every later version must read it: never write it again.
SAMPLE = Path(__file__).parent / "data" / "version-1.sgz"

CORNERS = [(0, 0, 0), (6, 0, 0), (0, 3, 0), (0, 0, 2)]
SIDES = [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]


def everything():
    """A model that uses each feature of version 1."""
    oak = sg.Material("oak", density=0.75, color="#c8a165")
    hole = sg.cylinder(radius=1, height=4, segments=4).moved(sg.translate(0, 0, -1))
    plate = (
        sg.box(20, 10, 2) - hole.moved(sg.translate(5, 5, 0)) - hole.moved(sg.translate(15, 5, 0))
    )
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    cube, wedge = sg.box(2, 2, 2), sg.Solid.from_mesh((CORNERS, SIDES), name="scan")
    solids = {
        "wedge": wedge,
        "mirror": wedge.mirrored(sg.X).scaled(2),
        "frame": sg.extrude(3 * square, 5, holes=[square]),
        "ring": sg.revolve([(1, 0), (2, 0), (2, 3), (1, 3)], 180, segments=4),
        "spike": sg.cone(bottom_radius=3, height=4, segments=4).moved(sg.rotate(sg.X, 90)),
        "both": cube & cube.moved(sg.translate(1, 1, 1)),
        "either": cube | cube.moved(sg.translate(1, 1, 1)),
        "hull": sg.hull([cube, cube.moved(sg.translate(5, 0, 0))]),
        "slice": cube.split(sg.Z, about=(0, 0, 0.5))[0],
        "nothing": sg.Solid(),
    }
    shelf = sg.Assembly("shelf", color="#11223380", material=oak, tags={"stock"}, mass=12.5)
    for i, (name, solid) in enumerate(solids.items()):
        shelf.add(sg.Part(name, solid), sg.translate(10 * i, 0, 0))

    def bar(name, length):
        return sg.Part(name, sg.box(length, 2, 1), frames={"end": sg.translate(length, 0, 0)})

    linkage = sg.Assembly("linkage", frames={"pivot": sg.translate(100, 0, 0)}, part_number="L-1")
    linkage.add(bar("crank", 30), joint=sg.Revolute(name="drive"))
    linkage.mate(bar("coupler", 110), to="crank:end", joint=sg.Revolute(rest=40))
    linkage.mate(bar("rocker", 70), to=":pivot", joint=sg.Revolute(rest=75, limits=(0, math.inf)))
    linkage.close_loop("coupler:end", to="rocker:end", name="pin", joint=sg.Revolute())

    base = sg.Part(
        'base "Ø8" <b>&',
        plate,
        color="#cc3333",
        material="steel",
        tags={"machined", "flat"},
        frames={"top": sg.translate(0, 0, 2), "side": sg.rotate(sg.Y, 90), "origin": sg.IDENTITY},
        mass=sg.Inertial(3, (10, 5, 1), [(4, 1, 0), (1, 5, 0), (0, 0, 6)]),
        part_number="P-100",
        fields={"vendor": "=1+1", "lot": 7, "price": 2.0, "bought": False, "note": None},
    )
    knob = sg.Part("knob", cube, material=sg.Material("unknown"))
    root = sg.Assembly("sample", fields={"revision": "B"})
    root.add(base, sg.translate(1, 2, 3) * sg.rotate(sg.Z, 90), name="base", label="a/b")
    root.add(shelf, color="#00ff00", material=oak, tags={"spare"}, visible=False)
    root.add(linkage, name="left")
    root.mate(
        linkage, "crank:end", to="base:top", name="right", offset=sg.translate(z=5), flip=True
    )
    root.mate(
        knob, to="left/rocker:end", name="slide", joint=sg.Prismatic(axis=sg.X, limits=(-9, 9))
    )
    root.add(
        knob, name="sleeve", joint=sg.Cylindrical(limits=(-90, 90), travel=(0, 5), rest=(0, 2))
    )
    root.add(knob, name="nut", joint=sg.Screw(lead=-1.5, limits=(-math.inf, 720)))
    root.add(knob, name="ball", joint=sg.Ball(limit=45, rest=(0, 30, 0)))
    root.couple("slide", to="left/drive", ratio=0.02, offset=1)
    root.add(knob, sg.translate(0, 40, 0), name="gone")
    root.mate(knob, to="gone", name="orphan", joint=sg.Revolute())
    with pytest.warns(sg.SceneGraphWarning, match="stays where it is"):
        root.remove("gone")  # leaves a mate whose target is a bare pose
    return root


def state(root):
    """All that a model holds, as plain values, read from the objects and not by the writer."""
    definitions = [*root.definitions(), root]
    shapes = list(operands_first(d.solid._shape for d in definitions if isinstance(d, sg.Part)))

    def mate(m):
        return m and ([([n.name for n in end.chain], end.frame) for end in m[:2]], m.offset, m.flip)

    def plain(value):
        return [plain(v) for v in value] if isinstance(value, tuple | np.ndarray) else value

    found = [(type(s.node), plain(s.node.values()), s.precision) for s in shapes]
    found += [[(shapes.index(below), at) for below, at in s.operands] for s in shapes]
    for d in definitions:
        found += [d._record._replace(solid=None), list(d.frames), repr(d.fields)]
        if isinstance(d, sg.Part):
            found.append((shapes.index(d.solid._shape), d.solid._displacement))
            continue
        for n in d:
            place = definitions.index(n.definition), n._at
            found.append((n.name, place, n._style, n.joint, mate(n._mate)))
        found += [(name, mate(m), joint) for name, m, joint in d._loops.values()]
        for c in d._couplings.values():
            found.append(([[n.name for n in chain] for chain in c[:2]], c.ratio, c.offset))
    return found


def members(path):
    with zipfile.ZipFile(path) as z:
        return {name: z.read(name) for name in z.namelist()}


def zipped(path, contents, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path, "w", method) as z:
        for name, data in contents.items():
            z.writestr(name, json.dumps(data) if isinstance(data, dict) else data)
    return path


@pytest.fixture
def file(tmp_path):
    return tmp_path / "model.sgz"


@pytest.fixture
def contents():
    found = members(SAMPLE)
    return found | {"model.json": json.loads(found["model.json"])}


def test_the_sample_of_version_1_has_its_attributes():
    root = sg.load(SAMPLE)
    assert (root.name, dict(root.fields)) == ("sample", {"revision": "B"})
    assert " ".join(n.name for n in root) == "base shelf left right slide sleeve nut ball orphan"
    assert root["left"].definition is root["right"].definition
    assert root["left"].definition.part_number == "L-1"
    node, base = root["base"], root["base"].definition
    assert node.label == "a/b"
    assert node.displacement.u == (1, 2, 3)
    assert tuple(node.displacement.r) == pytest.approx((0.5**0.5, 0, 0, 0.5**0.5), abs=2e-16)
    assert (base.name, base.color, base.part_number) == ('base "Ø8" <b>&', "#cc3333", "P-100")
    assert base.material == sg.Material("steel", 7.85, "#8f969e")
    assert base.tags == {"flat", "machined"}
    assert list(base.frames) == ["top", "side", "origin"]
    assert base.frames["top"] == sg.translate(0, 0, 2)
    assert base.mass == sg.Inertial(3, (10, 5, 1), [(4, 1, 0), (1, 5, 0), (0, 0, 6)])
    assert repr(base.fields) == (
        "{'vendor': '=1+1', 'lot': 7, 'price': 2.0, 'bought': False, 'note': None}"
    )
    node, shelf = root["shelf"], root["shelf"].definition
    assert (node.color, node.tags, node.visible) == ("#00ff00", {"spare"}, False)
    assert node.material == shelf.material == sg.Material("oak", 0.75, "#c8a165")
    assert (shelf.color, shelf.tags, shelf.mass) == ("#11223380", {"stock"}, 12.5)
    assert root["nut"].definition.material == sg.Material("unknown")


def test_the_sample_of_version_1_has_its_solids():
    root = sg.load(SAMPLE)
    solids = {n.name: n.definition.solid for n in root["shelf"].definition}
    assert {name: solid.volume for name, solid in solids.items()} == pytest.approx(
        {"wedge": 6, "mirror": 48, "frame": 160, "ring": 9, "spike": 24}
        | {"both": 1, "either": 15, "hull": 28, "slice": 6, "nothing": 0}
    )
    assert solids["mirror"].bounds.tolist() == [[-12, 0, 0], [0, 6, 4]]
    assert solids["spike"].bounds.tolist() == [[-3, -4, -3], [3, 0, 3]]
    assert solids["wedge"]._shape.precision == solids["mirror"]._shape.precision == 2**-23
    plate = root["base"].definition.solid
    assert (plate.volume, plate.genus) == (pytest.approx(392), 2)
    assert repr(plate) == "<Solid: difference>"


def test_the_sample_of_version_1_has_its_mechanism():
    root = sg.load(SAMPLE)
    assert root["left/rocker"].joint == sg.Revolute(rest=75, limits=(0, math.inf))
    assert root["sleeve"].joint == sg.Cylindrical(limits=(-90, 90), travel=(0, 5), rest=(0, 2))
    assert root["nut"].joint == sg.Screw(lead=-1.5, limits=(-math.inf, 720))
    assert root["ball"].joint == sg.Ball(limit=45, rest=(0, 30, 0))
    scene = root.flatten({"left/drive": 90, "nut": 360})
    assert scene["left/rocker"].frames["end"].u == pytest.approx((102.487, 69.956, 0), abs=1e-3)
    assert scene.joints["slide"].value == pytest.approx(2.8)
    assert scene["slide"].relative_to("left/rocker").u == pytest.approx((72.8, 0, 0))
    assert scene["nut"].world.u == pytest.approx((0, 0, -1.5))
    assert scene["orphan"].world.u == (0, 40, 0)
    held = scene["right/crank"].frames["end"]
    assert held.u == pytest.approx((1, 2, 10))
    assert held.r.apply(sg.Z) == pytest.approx((0, 0, -1))


def test_everything_comes_back_exactly(file):
    model = everything()
    sg.save(model, file)
    back = sg.load(file)
    assert state(back) == state(model)
    assert back.flatten({"right/drive": 200}).world == model.flatten({"right/drive": 200}).world


def test_what_is_read_stays_live():
    root = sg.load(SAMPLE)
    root["base"].move(sg.translate(z=100))
    assert root.world("right/crank:end").u == pytest.approx((1, 2, 110))
    with pytest.warns(sg.SceneGraphWarning, match="loop 'pin' is opened"):
        root.remove("left/coupler")
    with pytest.warns(sg.SceneGraphWarning, match="'slide' is uncoupled"):
        root.remove("left")
    with pytest.raises(sg.SceneGraphError, match="cycle"):
        root["right"].definition.add(root)


@pytest.mark.parametrize("seed", range(12))
def test_random_dags_come_back_exactly(seed, file):
    rng = np.random.default_rng(seed)

    def pose():
        return sg.Displacement(rng.normal(size=3) * 10.0 ** rng.integers(-9, 6), rng.normal(size=4))

    def name():
        return "".join(rng.choice(list('aB :\\"\n\t\u00e9\u6f22\U0001f529\ud800'), 3)) + "."

    made = [
        sg.Part(name(), (np.add(CORNERS, rng.random(3)), SIDES), frames={"f": pose()}),
        sg.Part(name(), sg.sphere(radius=rng.random() + 0.1).moved(pose()), frames={"f": pose()}),
    ]
    for _ in range(5):
        group = sg.Assembly(name(), frames={"f": pose() * pose()}, tags=[name(), name()])
        for pick in rng.integers(len(made), size=3):
            last = group.add(made[pick], pose(), color=rng.random(4), label=name())
        joint = sg.Screw(lead=rng.normal(), axis=rng.normal(size=3), rest=rng.normal())
        group.mate(made[-1], "f", to=f"{last.name}:f", offset=pose(), joint=joint)
        made.append(group)
    sg.save(made[-1], file)
    assert state(sg.load(file)) == state(made[-1])


def test_the_same_model_gives_the_same_bytes(file):
    def saved(model):
        sg.save(model, file)
        return file.read_bytes()

    model = everything()
    first = saved(model)
    assert saved(sg.load(file)) == first
    assert saved(everything()) == saved(pickle.loads(pickle.dumps(model))) == first
    assert model.flatten().solid().volume > 0
    assert saved(model) == first  # evaluating is not an edit
    with zipfile.ZipFile(file) as z:
        assert {(e.date_time, e.create_system) for e in z.infolist()} == {
            ((1980, 1, 1, 0, 0, 0), 3)
        }


def test_the_arrays_are_plain_little_endian_numbers():
    found = members(SAMPLE)
    assert list(found) == ["model.json", "vertices.bin", "triangles.bin"]
    assert found["vertices.bin"] == np.array(CORNERS, "<f8").tobytes()
    assert found["triangles.bin"] == np.array(SIDES, "<u4").tobytes()


def test_depth_is_no_obstacle(file):
    solid = cube = sg.box(1, 1, 1)
    inner = sg.Part("tip", cube)
    for i in range(10_000):
        outer = sg.Assembly("link")
        outer.add(inner, sg.translate(1, 0, 0), name="n")
        inner, solid = outer, solid | cube.moved(sg.translate(2 * i, 0, 0))
    inner.add(sg.Part("comb", solid))
    sg.save(inner, file)
    back = sg.load(file)
    assert back.world("/".join(["n"] * 10_000)).u == (10_000, 0, 0)
    assert len(list(operands_first([back["comb"].definition.solid._shape]))) == 10_001


def test_a_solid_a_part_and_an_empty_assembly(file):
    sg.save(sg.box(1, 2, 3), file)
    assert sg.load_part(file).solid.volume == 6
    sg.save(sg.Part("lid", (CORNERS, SIDES[1:])), file)
    with pytest.warns(sg.SceneGraphWarning, match="not closed.*lid"):
        assert len(sg.load(file)["lid"].definition.solid.faces) == 3
    sg.save(sg.Assembly("void"), file)
    assert repr(sg.load(file)) == "<Assembly 'void': 0 nodes>"


def test_a_scene_is_saved_in_its_pose_with_a_warning(file):
    scene = everything().flatten({"left/drive": 90})
    with pytest.warns(sg.SceneGraphWarning, match="fixed in its pose"):
        sg.save(scene, file)
    back = sg.load(file).flatten()
    assert back.paths == scene.paths
    assert back.world.is_close(scene.world).all()


def test_units_cannot_be_overridden():
    assert sg.load(SAMPLE, units="mm", up="z").name == "sample"
    with pytest.raises(FormatError, match="always in mm"):
        sg.load(SAMPLE, units="in")


def test_a_newer_version_is_refused_by_name(file):
    zipped(file, {"model.json": {"format": "scenegraph", "version": 3, "all": "changed"}})
    with pytest.raises(FormatError, match=r"model\.sgz: .*version 3.*versions 1 to 2.*update"):
        sg.load(file)


def named(entries, key):
    return next(e for e in entries if key in (e.get("name"), e.get("kind")))


def node(document, name):
    return named(document["definitions"][-1]["nodes"], name)


def doubling(table, entry, count=70):
    table += [entry(len(table) - 1 + i) for i in range(count)]


def nodes_of(index):
    nodes = [{"name": name, "definition": index} for name in "ab"]
    return {"kind": "assembly", "name": "twice", "nodes": nodes}


def union_of(index):
    return {
        "kind": "union",
        "operands": [{"shape": index}, {"shape": index, "at": {"u": [9, 0, 0]}}],
    }


FAULTS = {
    r"definitions\[\d+\]: nodes\[0\]: definition: index": lambda d: node(d, "base").update(
        definition=len(d["definitions"]) - 1
    ),
    "-1 is out of range": lambda d: node(d, "base").update(definition=-1),
    "expected a whole number, got True": lambda d: node(d, "base").update(definition=True),
    "already has a node": lambda d: node(d, "left").update(name="base"),
    "cannot contain '/'": lambda d: node(d, "base").update(name="a/b"),
    "'colour' does not belong": lambda d: node(d, "base").update(colour="#ffffff"),
    "'at' does not belong": lambda d: node(d, "right").update(at={}),
    "unit quaternion": lambda d: node(d, "base")["at"].update(r=[0, 0, 0, 0]),
    "must be finite": lambda d: node(d, "base")["at"].update(u=[math.nan, 0, 0]),
    "comes earlier": lambda d: node(d, "right")["mate"]["target"].update(path="right"),
    "has no frame 'x'": lambda d: node(d, "right")["mate"]["own"].update(frame="x"),
    "outside its range": lambda d: node(d, "slide")["joint"].update(rest=10),
    "no kind of joint": lambda d: node(d, "slide")["joint"].update(kind="planar"),
    "form a circle": lambda d: d["definitions"][-1]["couplings"][0].update(leader="slide"),
    "single value": lambda d: d["definitions"][-1]["couplings"][0].update(leader="ball"),
    "no kind of shape": lambda d: d["shapes"][0].update(kind="os.system"),
    "must be positive": lambda d: named(d["shapes"], "box").update(size=[1, -1, 1]),
    "segments are over the limit": lambda d: named(d["shapes"], "cone").update(segments=10**9),
    "cannot have 0 operands": lambda d: named(d["shapes"], "trim").pop("operands"),
    "vertices.bin is truncated": lambda d: named(d["shapes"], "mesh").update(vertices=10**15),
    "vertex index 3 is out of range": lambda d: named(d["shapes"], "mesh").update(vertices=3),
    "triangles.bin has 12 bytes": lambda d: named(d["shapes"], "mesh").update(triangles=3),
    "occurrences, and the limit": lambda d: doubling(d["definitions"], nodes_of),
    "triangles, and the limit": lambda d: doubling(d["shapes"], union_of),
    "is not used": lambda d: d["definitions"].append({"kind": "assembly", "name": "other"}),
    "must be the root": lambda d: d["definitions"].append(d["definitions"][0]),
    "does not say": lambda d: d.pop("format"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named(cause, contents, file):
    FAULTS[cause](contents["model.json"])
    with pytest.raises(FormatError, match=rf"model\.sgz: .*{cause}"):
        sg.load(zipped(file, contents))


@pytest.mark.parametrize("text", [b"[" * 100_000, b'{"a": 1, "a": 2}', b"\xff", b""], ids=len)
def test_bad_json_is_refused(text, file):
    with pytest.raises(FormatError, match="not valid JSON"):
        sg.load(zipped(file, {"model.json": text}))


def test_the_members_are_checked(contents, file, monkeypatch):
    with pytest.warns(sg.SceneGraphWarning, match="left out 'notes.txt'"):
        sg.load(zipped(file, contents | {"notes.txt": b"hello"}))
    with pytest.raises(FormatError, match="stored or deflated"):
        sg.load(zipped(file, contents, zipfile.ZIP_BZIP2))
    with pytest.raises(FormatError, match=r"one vertices\.bin"):
        sg.load(zipped(file, {"model.json": contents["model.json"]}))
    monkeypatch.setattr(archive, "MOST_JSON_BYTES", 1000)
    with pytest.raises(FormatError, match="the limit is 1,000"):
        sg.load(SAMPLE)


def test_what_could_not_be_read_is_not_written(file):
    file.write_bytes(b"old")
    with pytest.raises(FormatError, match="segments are over the limit"):
        sg.save(sg.cylinder(radius=1, height=1, segments=2_000_000), file)
    assert file.read_bytes() == b"old"


def test_damaged_bytes_give_the_model_or_our_error(file):
    rng, good, whole, refused = random.Random(1), SAMPLE.read_bytes(), state(sg.load(SAMPLE)), 0
    for trial in range(600):
        data = bytearray(good[: rng.randrange(len(good))] if trial % 6 == 0 else good)
        for _ in range(trial % 6):
            # Half of the changes are in the directory, which no checksum covers.
            data[-rng.randint(1, rng.choice([200, len(data)]))] = rng.randrange(256)
        file.write_bytes(data)
        try:
            back = archive.read(file, archive.ReadOptions())  # without the catch-all of `load`
        except FormatError:
            refused += 1
        else:
            assert state(back) == whole
    assert refused > 400


@pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")
def test_damaged_values_give_a_sound_model_or_our_error(contents, file):
    rng, outcomes = random.Random(2), []
    odd = [None, True, -1, 0, 1, 3, 0.5, 10**400, "", "/", "left", "end", [], {}, [0, 0, 0], [[]]]
    for _ in range(400):
        document = copy.deepcopy(contents["model.json"])
        places, waiting = [], [document]
        for holder in waiting:
            for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
                places.append((holder, key))
                if isinstance(holder[key], dict | list):
                    waiting.append(holder[key])
        holder, key = rng.choice(places)
        if rng.random() < 0.2:
            del holder[key]
        else:
            holder[key] = rng.choice(odd)
        try:
            back = archive.read(
                zipped(file, contents | {"model.json": document}), archive.ReadOptions()
            )
        except FormatError:
            outcomes.append(False)
        else:
            sg.save(back, file)
            assert state(archive.read(file, archive.ReadOptions())) == state(back)
            outcomes.append(True)
    assert 25 < sum(outcomes) < 200


def test_errors_carry_the_path_apart_from_the_cause(file):
    with pytest.raises(FormatError) as unwritable:
        sg.save(sg.cylinder(radius=1, height=1, segments=2_000_000), file)
    assert unwritable.value.path == file
    assert unwritable.value.cause == "2,000,000 segments are over the limit of 1,000,000"
    with pytest.raises(FormatError) as unreadable:
        sg.load(zipped(file, {"model.json": {"format": "scenegraph"}}))
    assert (unreadable.value.path, unreadable.value.cause) == (file, "'version' is missing")
