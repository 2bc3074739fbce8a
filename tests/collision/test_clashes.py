import itertools

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.collision.narrow_phase import NarrowPhase
from tests.support import corpus, need

CUBE = sg.box(10, 10, 10)
OPEN = sg.Solid.from_mesh((CUBE.vertices, CUBE.faces[1:]))
POSES = [
    sg.IDENTITY,
    sg.rotate(sg.Z, 45),
    sg.rotate((1, 2, 3), 37.7),
    sg.translate(1e5, -1e5, 3e4) * sg.rotate((-3, 1, 0.2), 123.4),
]


def placed(*solids, at=sg.IDENTITY):
    """An assembly of (solid, displacement), named a, b, c and so on."""
    model = sg.Assembly("model")
    for name, (solid, pose) in zip("abcdef", solids, strict=False):
        model.add(sg.Part(name, solid), at=at * pose)
    return model


def cubes(offset, at=sg.IDENTITY):
    return placed((CUBE, sg.IDENTITY), (CUBE, sg.translate(offset)), at=at)


def as_stl(solid):
    return sg.Solid.from_mesh((solid.vertices.astype(np.float32), solid.faces))


def pairs(found):
    return [(clash.a, clash.b) for clash in found]


@pytest.mark.parametrize("at", POSES)
def test_overlap_contact_and_gap(at):
    (clash,) = sg.clashes(cubes(9, at))
    assert (clash.a, clash.b, clash.kind, clash.gap) == ("a", "b", "overlap", 0)
    assert clash.volume == pytest.approx(100)
    assert clash.location == pytest.approx(at.apply((9.5, 5, 5)), abs=1e-6)
    assert sg.clashes(cubes(10, at)) == []
    assert sg.clashes(cubes(10.2, at)) == []
    assert sg.clashes(cubes(10.2, at), clearance=0.2) == []
    for clearance in 0.3, 5:
        (near,) = sg.clashes(cubes(10.2, at), clearance=clearance)
        assert (near.kind, near.volume, near.gap) == ("near", 0, pytest.approx(0.2))
        assert at.inverse().apply(near.location)[0] == pytest.approx(10.1)
    (touch,) = sg.clashes(cubes(10, at), clearance=0.1)
    assert (touch.kind, touch.gap) == ("near", 0)


@pytest.mark.parametrize("at", POSES)
@pytest.mark.parametrize("convert", [lambda solid: solid, as_stl], ids=["double", "single"])
def test_a_pin_in_a_hole_of_its_size_is_contact(at, convert):
    plate = convert(sg.box(30, 30, 10, center=True) - sg.cylinder(diameter=8, height=9.7))

    def fitted(diameter):
        pin = convert(sg.cylinder(diameter=diameter, height=20))
        return placed((plate, sg.IDENTITY), (pin, sg.rotate(sg.Z, 3.3)), at=at)

    assert sg.clashes(fitted(8)) == []
    assert pairs(sg.clashes(fitted(8), tolerance=0.001)) == [("a", "b")]
    assert pairs(sg.clashes(fitted(8.05))) == [("a", "b")]
    assert sg.clashes(fitted(8.05), tolerance=0.05) == []


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("reach", [100, 1e4])
def test_flush_parts_rounded_to_float32_where_they_stand(seed, reach):
    rng = np.random.default_rng(seed)
    at = sg.Displacement(rng.normal(size=3) * reach, sg.Quaternion(*rng.normal(size=4)))
    block = CUBE.moved(sg.translate(5, 5, 5))
    pocket = as_stl((sg.box(20, 20, 12) - block).moved(at))
    for solid, pose in (as_stl(block.moved(at)), sg.IDENTITY), (block, at):
        assert sg.clashes(placed((pocket, sg.IDENTITY), (solid, pose)), tolerance=0) == []


@pytest.mark.parametrize("seed", range(10))
def test_float32_a_kilometre_out_hides_no_overlap(seed):
    """There its steps are 0.06 to 0.25 mm. To pass that much as contact would hide real clashes."""
    rng = np.random.default_rng(seed)
    at = sg.Displacement(rng.normal(size=3) * 1e6, sg.Quaternion(*rng.normal(size=4)))
    block = CUBE.moved(sg.translate(5, 5, 5))
    pocket = as_stl((sg.box(20, 20, 12) - block).moved(at))
    pushed = placed((pocket, sg.IDENTITY), (block, at * sg.translate(x=0.4)))
    (clash,) = sg.clashes(pushed, tolerance=0)
    assert clash.volume == pytest.approx(0.4 * 10 * 7, rel=0.5)
    sunk = placed((pocket, sg.IDENTITY), (block, at * sg.translate(z=-2)))
    assert sg.clashes(sunk)[0].volume == pytest.approx(200, rel=0.2)


@pytest.mark.parametrize("at", POSES)
@pytest.mark.parametrize("height", [1, 1e-4])
def test_a_buried_part_is_a_clash_however_thin(at, height):
    ell = sg.box(20, 20, 5) - sg.box(15, 15, 5).moved(sg.translate(5, 5))
    small = sg.box(1, 1, height)
    (clash,) = sg.clashes(placed((ell, sg.IDENTITY), (small, sg.translate(2, 2, 2)), at=at))
    assert clash.volume == pytest.approx(height)
    for beside in sg.translate(5, 5, 2), sg.translate(2, 2, 5):
        assert sg.clashes(placed((ell, sg.IDENTITY), (small, beside), at=at)) == []


def test_a_foil_through_a_block_and_a_buried_piece_of_a_part():
    through = sg.box(30, 30, 0.002).moved(sg.translate(-10, -10, 5))
    two_pieces = sg.box(1, 1, 0.002).moved(sg.translate(5, 5, 5)) | CUBE.moved(sg.translate(20))
    for solid, volume in (through, 0.2), (two_pieces, 0.002):
        (clash,) = sg.clashes(placed((CUBE, sg.IDENTITY), (solid, sg.IDENTITY)))
        assert clash.volume == pytest.approx(volume)


def test_a_wide_film_does_not_hide_a_peg_joined_to_it():
    plate = sg.box(200, 200, 5)
    pegged = plate | sg.box(1, 1, 2).moved(sg.translate(50, 60, -1))
    (clash,) = sg.clashes(placed((plate, sg.IDENTITY), (pegged, sg.translate(z=4.999))))
    assert clash.location == pytest.approx((50.5, 60.5, 4.5), abs=0.6)
    assert sg.clashes(placed((plate, sg.IDENTITY), (plate, sg.translate(z=4.999)))) == []


def test_a_part_in_a_cavity_is_clear():
    hollow = CUBE - sg.box(4, 4, 4).moved(sg.translate(3, 3, 3))
    model = placed((hollow, sg.IDENTITY), (sg.box(2, 2, 2), sg.translate(3.5, 4, 4)))
    assert sg.clashes(model) == []
    assert sg.clashes(model, clearance=1)[0].gap == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(4))
def test_random_scenes_equal_an_all_pairs_boolean(seed):
    rng = np.random.default_rng(seed)
    solids = [
        sg.torus(major_radius=8, minor_radius=2, segments=8),
        sg.box(20, 12, 3) - sg.cylinder(radius=4, height=3, segments=8).moved(sg.translate(9, 6)),
        sg.Solid.from_mesh(sg.box(30, 2, 3).moved(sg.rotate((1, 1, 2), 50)).to_mesh()),
        sg.box(1, 1, 1).moved(sg.translate(5, 0, 0)),
    ]
    model = sg.Assembly("heap")
    for n in range(40):
        pose = sg.Displacement(rng.random(3) * 40, sg.Quaternion(*rng.normal(size=4)))
        model.add(sg.Part(f"p{n}", solids[n % 4]), at=pose, visible=n % 5 > 0)
    volumes, gaps = {}, {}
    for a, b in itertools.combinations(model.flatten().parts(), 2):
        if (volume := (a.solid & b.solid).volume) > 0:
            volumes[a.path, b.path] = volume
            continue
        one, other = (sg.Solid.from_mesh(o.solid.to_mesh())._shape.body() for o in (a, b))
        if (gap := one.min_gap(other, 2)) < 1.5:
            gaps[a.path, b.path] = gap
    assert len(volumes) > 10
    assert len(gaps) > 5
    found = sg.clashes(model, tolerance=0)
    assert pairs(found) == list(volumes)
    assert [c.volume for c in found] == pytest.approx(list(volumes.values()), abs=1e-9)
    near = {(c.a, c.b): c.gap for c in sg.clashes(model, clearance=1.5, tolerance=0) if c.gap}
    assert near == pytest.approx(gaps)


def test_equal_pairs_are_tested_once_and_flush_boxes_never(monkeypatch):
    calls, test = [], NarrowPhase.clashes
    monkeypatch.setattr(
        NarrowPhase, "clashes", lambda *given: calls.extend(given[1]) or test(*given)
    )
    unit, model = cubes(9), sg.Assembly("many")
    for n in range(50):
        model.add(unit, at=sg.translate(z=50 * n) * sg.rotate((1, 2, 3), 17 * n))
    found = sg.clashes(model)
    assert (len(found), len(calls)) == (50, 1)
    assert found[-1].location == pytest.approx(model.world(found[-1].a).apply((9.5, 5, 5)))
    wall, brick = sg.Assembly("wall"), sg.Part("brick", CUBE)
    wall.add_each(
        brick, [POSES[2] * sg.translate(*np.multiply(k, 10)) for k in np.ndindex(4, 4, 4)]
    )
    assert (len(sg.clashes(wall)), len(calls)) == (0, 1)


def test_a_group_is_seen_where_it_was_moved():
    model = placed((CUBE, sg.IDENTITY))
    node = model.add(placed((sg.box(1, 1, 1), sg.IDENTITY)), at=sg.translate(10), name="group")
    assert sg.clashes(model) == []
    node.displacement = sg.IDENTITY
    assert pairs(sg.clashes(model)) == [("a", "group/a")]


@pytest.mark.parametrize(
    ("allow", "left"),
    [
        ([("b", "a")], ["a g/c", "b g/c"]),
        (("a", "b"), ["a g/c", "b g/c"]),
        (["a", "b"], []),
        ("g", ["a b"]),
        ([("#thread", "a")], ["a b", "b g/c"]),
        ([("*/c", "b"), ("a", "b")], ["a g/c"]),
    ],
)
def test_intended_overlaps(allow, left):
    model, group = cubes(3), sg.Assembly("g")
    group.add(sg.Part("c", CUBE), at=sg.translate(6))
    model.add(group, tags={"thread"})
    assert [f"{c.a} {c.b}" for c in sg.clashes(model, allow=allow)] == left


@pytest.mark.parametrize("name", ["aa", "#none"])
def test_an_allowance_that_matches_nothing_warns(name):
    with pytest.warns(sg.SceneGraphWarning, match="allow has no effect"):
        assert len(sg.clashes(cubes(9), allow=name)) == 1


@pytest.mark.parametrize(
    "options",
    [{"clearance": -1}, {"tolerance": np.nan}, {"allow": 3}, {"allow": [("a",)]}, {"allow": ""}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(sg.SceneGraphError, match=next(iter(options))):
        sg.clashes(cubes(9), **options)


def test_open_parts_are_never_passed_in_silence():
    model = placed((CUBE, sg.IDENTITY), (OPEN, sg.translate(5)))
    found = sg.clashes(model)
    assert (pairs(found), found.unchecked, found.surfaces) == ([("a", "b")], (), ("b",))
    with pytest.raises(AssertionError, match="'a' and 'b' pass into each other"):
        sg.assert_fits(model)
    sg.assert_fits(model, allow="b")


def test_the_assertion_lists_the_pairs():
    sg.assert_fits(cubes(10))
    with pytest.raises(AssertionError) as failure:
        sg.assert_fits(cubes(9))
    assert str(failure.value) == "1 clash\n  'a' and 'b' overlap by 100 mm³ at (9.5, 5, 5)"


def test_models_with_no_pair():
    for model in sg.Assembly("empty"), CUBE, placed((CUBE, sg.IDENTITY), (sg.Solid(), sg.IDENTITY)):
        assert repr(sg.clashes(model, clearance=1)) == "<Clashes: no clashes>"


def test_a_real_step_assembly_fits_until_a_part_is_moved():
    need("cascadio")
    model = sg.load(corpus("step/as1-oc-214.stp"))
    sg.assert_fits(model)
    plate = max(model.flatten().parts(), key=lambda part: part.solid.volume).path
    model[plate].displacement = sg.translate(x=0.2) * model[plate].displacement
    found = sg.clashes(model)
    assert len(found) == 6  # its six bolts
    assert all(plate in pair for pair in pairs(found))
