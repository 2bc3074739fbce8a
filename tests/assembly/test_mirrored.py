"""A mirrored assembly is the original under a plain reflection matrix, at any joint values."""

import pickle
import runpy
from random import Random

import numpy as np
import pytest

import scenegraph as sg
from tests.assembly.matrix_comparison import assert_close
from tests.support import ROOT


class Polar(sg.Joint):
    def coordinates(self):
        turn = sg.Coordinate.turn((1, 2, 3), (-50, 80), lead=3)
        return [sg.Stage(turn), sg.Stage(sg.Coordinate.slide(sg.X, (5, 50)))]


JOINTS = [
    None,
    None,
    sg.Revolute(rest=30, limits=(-10, 70)),
    sg.Revolute(axis=(1, 2, -1)),
    sg.Prismatic(axis=(0, 3, 4), limits=(2, 45)),
    sg.Screw(axis=(2, 0, 1), lead=8),
    sg.Cylindrical(rest=(45, 7), limits=(0, 50), travel=(1, 41)),
    sg.Ball(rest=(20, -35, 50), limit=90),
    sg.Universal(limits=((-5, 60), (0, 45))),
    Polar(),
    sg.Planar(axis=(1, 2, 2), travel=(0, 45), limits=(-5, 60)),
    sg.Free(limit=90, travel=(0, 45)),
]
#: A tetrahedron with six unlike edges.
CHIRAL = sg.Solid.from_mesh(
    (
        np.array([(0, 0, 0), (5, 0, 0), (0, 7, 0), (0, 0, 11.0)]),
        np.array([(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]),
    )
)


def any_pose(random):
    shift, axis = ([random.uniform(-30, 30) for _ in range(3)] for _ in range(2))
    return sg.translate(*shift) * sg.rotate(axis, random.uniform(-180, 180))


def any_frames(random):
    return {"a": any_pose(random), "b": sg.translate(1, 1, 2), "c": sg.translate(3, 1, 2)}


def any_anchor(random, start):
    path = random.choice(start.flatten().paths) if isinstance(start, sg.Assembly) else ""
    return f"{path}:{random.choice(['a', 'b', 'c', ''])}"


def random_model(random):
    wedge = sg.extrude([(-3, 0), (3, 0), (0, 8)], 2) | sg.box(2, 2, 1, center=True)
    solids = [CHIRAL, sg.box(4, 2, 6), wedge.moved(any_pose(random))]
    definitions = [sg.Part("part", each, frames=any_frames(random)) for each in solids]
    for _ in range(3):
        model = sg.Assembly("model", frames=any_frames(random))
        for name in "wxyz":
            definition, joint = random.choice(definitions), random.choice(JOINTS)
            if random.random() < 0.4:
                model.add(definition, at=any_pose(random), name=name, joint=joint)
                continue
            frame, to = any_anchor(random, definition), any_anchor(random, model)
            offset, flip = any_pose(random), random.random() < 0.5
            model.mate(definition, frame, to=to, offset=offset, flip=flip, name=name, joint=joint)
        model.add(random.choice(definitions[:3]), at=any_pose(random), name="first")
        model.add(random.choice(definitions[:3]), at=any_pose(random), name="second")
        model.attach("first", to="second", frame=any_pose(random), joint=random.choice(JOINTS))
        model.mate(definitions[1], "b", to="first:a", name="leader", joint=JOINTS[2])
        model.add(definitions[0], name="follower", joint=JOINTS[5])
        model.couple("follower", to="leader", ratio=-3, offset=11)
        definitions.append(model)
    return model


def any_values(random, model):
    """Values for the inputs, within the limits of every joint in `JOINTS`."""
    inputs = (each for each in model.flatten().joints.values() if each.is_input)
    draw = np.random.default_rng(random.randrange(1000)).uniform
    return {each.path: draw(5, 40, np.shape(each.value)) for each in inputs}


def assert_mirror_image(image, original, normal):
    """Each part of one scene has the reflected corners of the other's, in some order."""
    unit = np.divide(normal, np.linalg.norm(normal))
    mirror = np.eye(3) - 2 * np.outer(unit, unit)
    assert image.paths == original.paths
    for part in original.parts():
        expected, found = part.solid.vertices @ mirror, image[part.path].solid.vertices
        distances = np.linalg.norm(expected[:, None] - found, axis=2)
        assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-7, part.path


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))["model"]


@pytest.mark.parametrize("seed", range(15))
def test_random_models_are_reflected_at_any_joint_values(seed, tmp_path):
    random = Random(seed)
    model = random_model(random)
    normal = random.choice([sg.X, sg.Y, sg.Z, (1, -2, 0.5)])
    image = model.mirrored(normal)
    assert image.couplings == model.couplings
    assert len(image.definitions()) == len(model.definitions())
    assert len(set(image.definitions()) & set(model.definitions())) >= 1

    sg.save(image, tmp_path / "image.sgz")
    twins = sg.load(tmp_path / "image.sgz"), pickle.loads(pickle.dumps(image))
    for values in {}, any_values(random, model):
        for each in image, *twins:
            assert_mirror_image(each.flatten(values), model.flatten(values), normal)
    assert_mirror_image(image.mirrored(normal).flatten(values), image.flatten(values), normal)


@pytest.mark.parametrize("solid", [CHIRAL, sg.box(4, 2, 6)], ids=["chiral", "symmetric"])
@pytest.mark.parametrize("joint", JOINTS[2:], ids=repr)
def test_a_joint_keeps_its_limits_and_where_it_can_its_kind(joint, solid):
    model = sg.Assembly("model")
    model.add(sg.Part("part", solid), joint=joint)
    image = model.mirrored(sg.X)["part"].joint

    def limits(of):
        return [[each.limit, *((c.low, c.high) for c in each)] for each in of.coordinates()]

    assert (limits(image), image.rest) == (limits(joint), joint.rest)
    assert type(image) is type(joint) or type(joint) in (sg.Cylindrical, sg.Free, Polar)


def test_a_screw_joint_changes_hand():
    model = sg.Assembly("model")
    model.add(sg.Part("nut", CHIRAL), joint=sg.Screw(lead=2, name="feed"))
    image = model.mirrored(sg.X)
    assert image["nut"].joint == sg.Screw(lead=-2, axis=-sg.Z, name="feed")
    assert_close(image.flatten({"feed": 360})["nut"].world.u, (0, 0, 2), "it still rises")


def test_attributes_frames_and_sharing_are_kept():
    bracket = sg.Part("bracket", CHIRAL, part_number="B-1", frames={"tip": sg.translate(5)})
    screw = sg.Part("screw", sg.cylinder(diameter=3, height=8), part_number="ISO 4762")
    side = sg.Assembly("side", color="red", part_number="S-1", frames={"eye": sg.translate(1, 2)})
    side.add(bracket, material="steel", tags={"a"}, visible=False, label="Bracket")
    side.mate(screw, to="bracket:tip")
    model = sg.Assembly("model")
    model.add_each(side, at=sg.linear_pattern(2, (0, 0, 20)))

    image = model.mirrored(sg.X)
    assert (image.name, model.mirrored(sg.X, name="left").name) == ("model_mirrored", "left")
    numbers = [(each.name, each.part_number) for each in image.definitions()]
    assert numbers == [("bracket_mirrored", None), ("screw", "ISO 4762"), ("side_mirrored", None)]
    assert image["side/screw"].definition is screw
    assert image["side/screw"].target == "bracket:tip"
    node = image["side/bracket"]
    assert (node.material.name, node.tags, node.visible) == ("steel", {"a"}, False)
    assert (node.label, image["side"].definition.color) == ("Bracket", "#ff0000")
    assert_close(image.world("side_2:eye").u, (-1, 2, 20), "an assembly's frame")
    assert_close(image.world("side/bracket:tip").u, (-5, 0, 0), "a part's frame")


def test_a_mate_to_a_symmetric_part_goes_to_the_frame_on_its_other_side():
    solid = sg.extrude([(-3, 0), (3, 0), (0, 8)], 2) | sg.box(2, 2, 1, center=True)
    frames = {"left": sg.translate(-3), "right": sg.translate(3)}
    model = sg.Assembly("model")
    model.add(sg.Part("yoke", solid, frames=frames))
    model.mate(sg.Part("hook", CHIRAL), to="yoke:left")
    assert model.mirrored(sg.Z)["hook"].target == "yoke:right"


def test_a_normal_of_no_length_is_refused():
    with pytest.raises(sg.BadValueError, match="normal"):
        sg.Assembly("model").mirrored((0, 0, 0))


@pytest.mark.slow
@pytest.mark.parametrize("normal", [sg.X, sg.Z, (1, 2, 3)])
def test_the_mirrored_four_bar_closes_and_fits(normal):
    model = example("four_bar")
    image = model.mirrored(normal)
    assert set(image.definitions()) == set(model.definitions())
    for crank in 0, 100, 250:
        values = {"crank": crank}
        assert_mirror_image(image.flatten(values), model.flatten(values), normal)
    assert sg.sweep(image, "crank").ok


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*a whole cycle takes")
def test_the_mirrored_gearbox_fits_and_buys_the_same_parts():
    model = example("gearbox")
    image = model.mirrored(sg.X)
    bought = {each for each in model.definitions() if each.part_number}
    assert bought
    assert bought < set(image.definitions())
    assert sg.sweep(image, "input", step=45).ok
