"""`attach` moves nothing, and its joints then move as plain 4×4 matrices say they should."""

import copy
import json
import pickle
import runpy
import zipfile
from random import Random

import numpy as np
import pytest

import scenegraph as sg
from tests.assembly import matrix_model as naive
from tests.assembly.matrix_comparison import assert_close
from tests.support import ROOT, corpus, need

BLOCK = sg.Part("block", sg.box(4, 3, 2), frames={"pin": sg.translate(1, 2) * sg.rotate(sg.X, 90)})
JOINTS = [
    None,
    naive.Joint("Revolute", rest=30),
    naive.Joint("Prismatic", rest=12, axis=(0, 3, 4)),
    naive.Joint("Screw", rest=400, axis=(2, 0, 1), lead=-8),
    naive.Joint("Cylindrical", rest=(45, 7), axis=(1, 1, 1)),
    naive.Joint("Ball", rest=(20, -35, 50)),
]


def any_pose(random):
    shift, axis = ([random.uniform(-30, 30) for _ in range(3)] for _ in range(2))
    return sg.translate(*shift) * sg.rotate(axis, random.uniform(-180, 180))


def real_joint(joint):
    given = {key: value for key, value in vars(joint).items() if value is not None}
    return getattr(sg, given.pop("kind"))(**given)


def poses(model, joints=None):
    scene = model.flatten(joints)
    return dict(zip(scene.paths, scene.world.as_matrix(), strict=True))


def assert_same_poses(found, expected):
    assert list(found) == list(expected)
    for path in expected:
        assert_close(found[path], expected[path], path)


def row_of_blocks(names="abc"):
    model = sg.Assembly("row")
    for position, name in enumerate(names):
        model.add(BLOCK, at=sg.translate(10 * position) * sg.rotate(sg.Y, 5), name=name)
    return model


def through_archive(model, folder):
    sg.save(model, folder / "model.sgz")
    return sg.load(folder / "model.sgz")


def four_bar():
    return runpy.run_path(str(ROOT / "examples" / "four_bar.py"))["model"]


class Attached:
    """A random model, and for each path its carrier, its joint, and that joint's frame at rest."""

    def __init__(self, random):
        self.model = sg.Assembly("top")
        inner = sg.Assembly("inner")
        for name in "xyz":
            inner.add(BLOCK, at=any_pose(random), name=name)
        for name in "abcde":
            self.model.add(inner if name == "c" else BLOCK, at=any_pose(random), name=name)
        self.rest = poses(self.model)
        self.links = {path: (path.rpartition("/")[0], None, None) for path in self.rest if path}

    def carries(self, path, other):
        while other and other != path:
            other = self.links[other][0]
        return other == path

    def attach_any(self, random):
        path = random.choice(list(self.links))
        holder = path.rpartition("/")[0]
        to = random.choice([each for each in self.rest if each.startswith(holder)])
        joint = random.choice(JOINTS)
        pose = any_pose(random)
        frame, matrix = random.choice(
            [
                (None, self.rest[path]),
                (pose, pose.as_matrix()),
                ("c/y:pin", self.rest["c/y"] @ BLOCK.frames["pin"].as_matrix()),
            ]
        )
        arguments = {"to": to, "frame": frame, "joint": joint and real_joint(joint)}
        if self.carries(path, to):
            with pytest.raises(sg.BadValueError, match="would make a cycle"):
                self.model.attach(path, **arguments)
        else:
            self.model.attach(path, **arguments)
            self.links[path] = to, joint, matrix

    def any_values(self, random):
        joints = {path: joint for path, (_, joint, _) in self.links.items() if joint}
        return {path: np.add(each.rest, random.uniform(-40, 40)) for path, each in joints.items()}

    def expected(self, values):
        """Each joint moves all that it carries, by its move from rest as seen in the world."""

        def move_of(path):
            if not path:
                return naive.EYE
            carrier, joint, frame = self.links[path]
            if joint is None:
                return move_of(carrier)
            from_rest = joint.matrix(values[path]) @ np.linalg.inv(joint.matrix(joint.rest))
            return move_of(carrier) @ frame @ from_rest @ np.linalg.inv(frame)

        return {path: move_of(path) @ pose for path, pose in self.rest.items()}


@pytest.mark.parametrize("seed", range(12))
def test_random_attachments_agree_with_matrices(seed, tmp_path):
    random = Random(seed)
    trial = Attached(random)
    model = trial.model
    for _ in range(20):
        trial.attach_any(random)
        assert_same_poses(poses(model), trial.rest)
    assert_same_poses({path: model.world(path).as_matrix() for path in trial.rest}, trial.rest)

    values = trial.any_values(random)
    expected = trial.expected(values)
    twins = model.copy(), copy.deepcopy(model), pickle.loads(pickle.dumps(model))
    for each in model, *twins, through_archive(model, tmp_path):
        assert_same_poses(poses(each, values), expected)
    assert_same_poses(poses(model.flatten(values).to_assembly()), expected)
    carriers = {each.path: each.carrier.path for each in model.flatten() if each.path}
    assert carriers == {path: link[0] for path, link in trial.links.items()}


@pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")
@pytest.mark.parametrize("seed", range(6))
def test_random_removals_after_attachments_move_nothing(seed):
    random = Random(seed)
    trial = Attached(random)
    for _ in range(20):
        trial.attach_any(random)
    for name in random.sample("abcde", 4):
        trial.model.remove(name)
        left = poses(trial.model)
        assert_same_poses(left, {path: trial.rest[path] for path in left})


def test_a_half_turn_leaves_the_axis_where_it_was():
    model = row_of_blocks()
    before = model.world("a")
    frame = sg.translate(3, 4, 5) * sg.rotate(sg.Y, 90)  # Z along X
    assert model.attach("a", to="c", frame=frame, joint=sg.Revolute()) is model["a"]
    after = model.flatten({"a": 180})["a"].world
    points = [(3, 4, 5), (50, 4, 5), (3, 5, 5)]
    moved = (after * before.inverse()).apply(points)
    assert_close(moved, [(3, 4, 5), (50, 4, 5), (3, 3, 5)], "two points on the axis, and one off")


def test_what_was_mated_to_the_node_goes_with_it():
    model = row_of_blocks()
    model.mate(BLOCK, to="a:pin", name="rider")
    before = model.world("rider").u
    model.attach("a", to="b", frame=sg.IDENTITY, joint=sg.Prismatic())
    assert_close(model.flatten({"a": 7})["rider"].world.u, np.add(before, (0, 0, 7)), "rider")


def test_attaching_rigidly_to_the_assembly_frees_a_node():
    model = row_of_blocks()
    model.attach("a", to="b", joint=sg.Revolute(rest=25))
    model.attach("a")
    assert (model["a"].target, model["a"].joint) == (None, None)
    assert model["a"].displacement.is_close(sg.rotate(sg.Y, 5))


def test_a_nested_node_is_attached_in_every_instance():
    model, row = sg.Assembly("top"), row_of_blocks()
    model.add(row, at=sg.rotate(sg.X, 90), name="one")
    model.add(row, name="two")
    before = poses(model)
    model.attach("one/a", frame=sg.IDENTITY, joint=sg.Prismatic())
    assert_same_poses(poses(model), before)
    assert_close(model.flatten({"two/a": 5})["two/a"].world.u, (0, 5, 0), "the other instance")


@pytest.mark.parametrize(
    ("path", "arguments", "cause"),
    [
        ("a", {"to": "a"}, "'a' to itself would make a cycle"),
        ("c", {"to": "a"}, "which it carries, would make a cycle; attach 'b' to something else"),
        ("sub", {"to": "sub/x"}, "'sub/x', which it carries"),
        ("sub/x", {"to": "a"}, "outside 'sub'.*reparent"),
        ("", {}, "not a node"),
        ("a", {"to": "gone"}, "gone"),
        ("a", {"frame": "c:gone"}, "gone"),
        ("a", {"frame": (1, 2, 3)}, "path:frame"),
        ("a", {"joint": "hinge"}, "must be a joint"),
        ("a", {"joint": sg.Revolute(name="b")}, "already has a joint"),
    ],
)
def test_a_refusal_changes_nothing(path, arguments, cause):
    model = row_of_blocks()
    model.add(row_of_blocks("xy"), name="sub")
    model.attach("a", to="b")
    model.attach("b", to="c", joint=sg.Revolute())
    mates, before = model.mates, poses(model, {"b": 20})
    with pytest.raises(sg.SceneGraphError, match=cause):
        model.attach(path, **arguments)
    assert model.mates == mates
    assert_same_poses(poses(model, {"b": 20}), before)


# Couplings and loops


def geared():
    model = row_of_blocks()
    model.attach("a", joint=sg.Revolute(rest=10))
    model.attach("b", joint=sg.Revolute())
    model.couple("b", to="a", ratio=-2, offset=5)
    return model


@pytest.mark.parametrize("path", "ab")
def test_a_coupling_outlives_a_new_joint(path):
    model = geared()
    at_rest, turned = poses(model), poses(model, {"a": 10 + 15})
    model.attach(path, to="c", joint=sg.Revolute(rest=40))
    assert_same_poses(poses(model), at_rest)
    assert_same_poses(poses(model, {"a": model["a"].joint.rest + 15}), turned)


@pytest.mark.parametrize("joint", [None, sg.Ball()])
@pytest.mark.parametrize("path", "ab")
def test_a_coupling_that_cannot_stay_goes_without_a_jump(path, joint):
    model = geared()
    at_rest = poses(model)
    with pytest.warns(sg.SceneGraphWarning, match="joint 'b' is uncoupled"):
        model.attach(path, to="c", joint=joint)
    assert model.couplings == ()
    assert_same_poses(poses(model), at_rest)


def test_an_edit_that_would_move_a_shared_follower_is_undone():
    model = row_of_blocks()
    inner = row_of_blocks("x")
    inner.attach("x", joint=sg.Revolute())
    model.add(inner, name="sub")
    model.attach("a", joint=sg.Revolute(rest=10))
    model.couple("sub/x", to="a")
    state, turned = (model.mates, model.couplings), poses(model, {"a": 33})
    with pytest.raises(sg.BadValueError, match="would move 'sub/x'"):
        model.attach("a", to="c")
    assert (model.mates, model.couplings) == state
    assert_same_poses(poses(model, {"a": 33}), turned)


def test_a_link_of_a_loop_is_attached_where_the_loop_holds_it():
    model = four_bar()
    at_rest, turned = poses(model), poses(model, {"crank": 100})
    model.attach("rocker", to="ground", joint=sg.Revolute())
    assert_same_poses(poses(model), at_rest)
    assert_same_poses(poses(model, {"crank": 100}), turned)


def test_a_loop_closes_through_later_carriers():
    original = four_bar()
    model = sg.Assembly("backwards")
    for node in reversed(list(original)):
        model.add(node.definition, at=original.world(node.name))
    for path, to in ("crank", "ground"), ("coupler", "crank"), ("rocker", "ground"):
        model.attach(path, to=to, joint=sg.Revolute())
    model.close_loop("coupler:b", to="rocker:on_b", joint=sg.Revolute())
    found, expected = poses(model, {"crank": 100}), poses(original, {"crank": 100})
    assert_same_poses({path: found[path] for path in expected}, expected)
    assert sg.sweep(model, "crank").ok


# What reads the kinematic tree


def hinged_stack(order):
    """Three plates, each hinged on the one below, whose nodes are in some order."""
    model = sg.Assembly("stack")
    for level in order:
        size = 40 - 10 * level
        plate = sg.Part(f"plate{level}", sg.box(size, size, 2, center=True))
        model.add(plate, at=sg.translate(level, 0, 2 * level))
    for level in 1, 2:
        model.attach(f"plate{level}", to=f"plate{level - 1}", joint=sg.Revolute())
    return model


def test_an_exploded_view_does_not_depend_on_the_order():
    forwards, backwards = (sg.explode(hinged_stack(order)) for order in ([0, 1, 2], [2, 1, 0]))
    for path in forwards.paths:
        assert_close(backwards[path].world.u, forwards[path].world.u, path)
    assert forwards["plate2"].world.u[2] > forwards["plate1"].world.u[2] + 2 > 4


def test_a_selection_may_leave_out_a_later_carrier():
    scene = hinged_stack([2, 1, 0]).flatten().select("plate2", "plate1")
    assert [each.carrier.path for each in scene.parts()] == ["plate1", ""]


@pytest.mark.filterwarnings("ignore:.*no inertial")
def test_a_urdf_has_the_joints_to_later_nodes(tmp_path):
    model, values = hinged_stack([2, 1, 0]), {"plate1": 30, "plate2": -70}
    sg.save(model, tmp_path / "stack.urdf")
    back = sg.load(tmp_path / "stack.urdf").flatten(values)
    assert back["plate2"].carrier.path == "plate1"
    hinge = naive.translation((1, 0, 2))
    expected = hinge @ naive.rotation((0, 0, 1), 30) @ hinge @ naive.rotation((0, 0, 1), -70)
    assert_close(back["plate2"].world.as_matrix(), expected, "the top plate")


def archive_document(model, path):
    sg.save(model, path)
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("model.json"))


def test_only_a_later_target_needs_version_2(tmp_path):
    assert archive_document(hinged_stack([0, 1, 2]), tmp_path / "a.sgz")["version"] == 1
    assert archive_document(hinged_stack([0, 2, 1]), tmp_path / "a.sgz")["version"] == 2


@pytest.mark.parametrize(
    ("version", "target", "cause"),
    [
        (1, "plate0", r"nodes\[0\]: mate: target: path: 'plate1' is not .* comes earlier"),
        (2, "plate2", "the mates of 'plate2' form a circle"),
        (2, "plate1", "the mates of 'plate1' form a circle"),
        (2, "gone", r"nodes\[1\]: mate: target: path: 'gone' is not the path of a node"),
    ],
)
def test_an_archive_with_a_bad_target_is_refused(version, target, cause, tmp_path):
    path = tmp_path / "a.sgz"
    document = archive_document(hinged_stack([2, 1, 0]), path)
    document["version"] = version
    document["definitions"][-1]["nodes"][1]["mate"]["target"]["path"] = target
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("model.json", json.dumps(document))
        archive.writestr("vertices.bin", b"")
        archive.writestr("triangles.bin", b"")
    with pytest.raises(sg.FormatError, match=cause):
        sg.load(path)


def test_as1_gets_a_hinge_in_one_line(tmp_path):
    need("cascadio")
    model = sg.load(corpus("step/as1-oc-214.stp"))
    before = poses(model)
    model.attach("rod-assembly_1", to="l-bracket-assembly_1/l-bracket_1", joint=sg.Revolute())

    back = through_archive(model, tmp_path)
    assert_same_poses(poses(back), before)
    axis = naive.translation((0, 75, 60))  # the rod lies along X through this point
    turn = axis @ naive.rotation((1, 0, 0), 90) @ np.linalg.inv(axis)
    nut = "rod-assembly_1/nut_1"
    assert_close(poses(back, {"rod-assembly_1": 90})[nut], turn @ before[nut], nut)
    assert sg.sweep(back, "rod-assembly_1").ok
