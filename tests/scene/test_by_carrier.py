"""Walking and printing the kinematic tree."""

import json

import pytest

import scenegraph as sg

CUBE = sg.Part("cube", sg.box(1, 1, 1))
CHAIN = """\
arm
└── base (cube)
    ├── upper (cube) [shoulder: Revolute]
    │   └── hand
    │       └── finger (cube) [hand/finger: Prismatic]
    └── lamp (cube)"""


@pytest.fixture
def arm():
    hand = sg.Assembly("hand")
    hand.add(CUBE, name="finger", joint=sg.Prismatic())
    model = sg.Assembly("arm")
    model.add(hand)
    model.add(CUBE, name="base")
    model.mate(CUBE, to="base", name="upper", joint=sg.Revolute(name="shoulder"))
    model.mate(CUBE, to="base", name="lamp")
    model.attach("hand", to="upper")
    return model


def paths(occurrences):
    return [occurrence.path for occurrence in occurrences]


def test_a_walk_follows_the_carriers(arm):
    scene = arm.flatten()
    assert paths(scene.walk(by="carrier")) == ["", "base", "upper", "hand", "hand/finger", "lamp"]
    assert paths(scene.walk("breadth", by="carrier"))[2:5] == ["upper", "lamp", "hand"]
    assert paths(scene["upper"].walk(by="carrier")) == ["upper", "hand", "hand/finger"]
    pruned = scene.walk(by="carrier", prune=lambda each: each.name == "upper")
    assert paths(pruned) == ["", "base", "upper", "lamp"]


def test_the_tree_is_the_chain_with_its_joints(arm):
    assert arm.tree(by="carrier") == arm.flatten().tree(by="carrier") == CHAIN
    assert arm.tree(1, by="carrier") == "arm\n└── base (cube) … 4 more"


def test_a_selection_keeps_its_joints(arm):
    tree = arm.flatten().select("upper").tree(by="carrier")
    assert tree == "arm\n└── upper (cube) [shoulder: Revolute]"


def test_another_tree_is_refused_at_once(arm):
    for call in arm.tree, arm.flatten().tree, arm.flatten().walk:
        with pytest.raises(ValueError, match="by must be 'parent' or 'carrier'"):
            call(by="joint")


def test_the_command_prints_the_chain(arm, command, tmp_path):
    sg.save(arm, path := tmp_path / "arm.sgz")
    assert command("tree", path, "--by", "carrier").out.startswith(CHAIN + "\n\njoints")
    report = json.loads(command("tree", path, "--by", "carrier", "--depth", 2, "--json").out)
    found = [(each["path"], each["carrier"]) for each in report["occurrences"]]
    assert found == [("", None), ("base", ""), ("upper", "base"), ("lamp", "base")]


def test_a_chain_3000_deep():
    model = sg.Assembly("chain")
    model.add(CUBE, name="0")
    for number in range(1, 3000):
        model.mate(CUBE, to=str(number - 1), name=str(number))
    assert paths(model.flatten().walk(by="carrier"))[-1] == "2999"
    assert model.tree(by="carrier").endswith("[3000] 2999 (cube)")
    assert model.tree(1, by="carrier").endswith("2,999 more")
