"""Random series of edits leave every pose where a naive 4×4 model puts it.

Each edit is made twice (`matrix_twins`): through the library's public API, and on the model
(`matrix_model` and `matrix_edits`). The model also says which edits must be refused, and which must
warn. After each step the two are compared (`matrix_comparison`). Closed loops are not modelled.

For a longer search, set SCENEGRAPH_EFFORT to how many times longer.
"""

import copy
import os
import pickle
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

import scenegraph as sg
from tests.assembly import matrix_comparison as compare
from tests.assembly import matrix_model as naive
from tests.assembly.matrix_comparison import text
from tests.assembly.matrix_edits import Model, duplicate
from tests.assembly.matrix_model import Joint, Pose
from tests.assembly.matrix_twins import CALLS, Twins

POSES = [
    Pose((10, -20, 5), (1, 2, 3), 40),
    Pose((-7, 3, 12), (0, 1, 0), 90),
    Pose((4, 15, -9), (-2, 1, 1), -125),
    Pose((1, 2, 30), (3, -1, 2), 200),
    Pose((0, 8, 0), (1, 1, 0), 180),
    Pose(shift=(25, 0, -6)),
    Pose(degrees=75),
    Pose(),
]
JOINTS = [
    Joint("Revolute", rest=30),
    Joint("Revolute", rest=-50, axis=(1, 2, -1), limits=(-90, 60)),
    Joint("Revolute", rest=0, axis=(1, 0, 0), name="hinge"),
    Joint("Prismatic", rest=12),
    Joint("Prismatic", rest=-4, axis=(0, 3, 4), limits=(-20, 25), name="a"),
    Joint("Screw", rest=400, axis=(2, 0, 1), lead=-8),
    Joint("Cylindrical", rest=(45, 7), axis=(1, 1, 1)),
    Joint("Ball", rest=(20, -35, 50)),
]
NAMES = ["a", "b", "c", "d", "e", "f"]  # few, so that some are taken
FRAMES = ["top", "side", "spare"]
COLORS = [None, "#ff0000", "#00ff00", "#0000ff"]
MOST_ASSEMBLIES = 6
EFFORT = int(os.environ.get("SCENEGRAPH_EFFORT", "1"))


def saved_and_loaded(assembly):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.sgz")
        sg.save(assembly, path)
        return sg.load(path)


DEEP_COPIES = {
    "deep copy": lambda assembly: assembly.copy(deep=True),
    "pickle": lambda assembly: pickle.loads(pickle.dumps(assembly)),
    "save and load": saved_and_loaded,
}


def choose(random, choices, prefer):
    """Usually one of the choices that `prefer` accepts; now and then any, for the refusals."""
    preferred = [each for each in choices if prefer(each)]
    return random.choice(preferred if preferred and random.random() < 0.85 else choices)


RULES = []


def edit_rule(method):
    """A rule that takes its choices from a generator which Hypothesis seeds.

    They are then spread evenly, as a few hundred steps need, and a failing run still shrinks to
    the steps that matter.
    """
    RULES.append(method)
    return rule(random=st.randoms(use_true_random=True))(method)


class Edits(RuleBasedStateMachine, Twins):
    def __init__(self, log=note):
        RuleBasedStateMachine.__init__(self)
        Twins.__init__(self, log)
        self.kept_scenes = []  # each with a copy of the model from that moment
        self.set_aside = []  # assemblies that no later edit may reach

    def work_on(self, top):
        """Make `top` the main assembly, and put it in one that is flattened only now and then."""
        self.top = top
        self.seldom_seen = self.define("seldom_seen", top=POSES[0])
        self.edit("add", self.seldom_seen, top, POSES[1])

    # Choosing

    @property
    def assemblies(self):
        return [each for each in self.model.assemblies if each is not self.seldom_seen]

    def any_assembly(self, random, prefer=lambda assembly: True):
        return choose(random, [self.top, *self.assemblies], prefer)

    def any_definition(self, random, prefer=lambda definition: True):
        choices = [each for each in self.model.definitions if each is not self.seldom_seen]
        return choose(random, choices, prefer)

    def any_placing(self, random):
        """An assembly, and a definition to place in it: usually one that makes no cycle."""
        assembly = self.any_assembly(random)
        return assembly, self.any_definition(
            random, prefer=lambda each: assembly not in naive.definitions(each).values()
        )

    def any_node(self, random, prefer=lambda node: True):
        """An assembly, and the path of a node at any depth in it."""
        nodes = {
            (assembly, text(path)): node
            for assembly in self.assemblies
            for path, node in naive.occurrences(assembly).items()
        }
        places = [*nodes, (self.top, "missing")]
        return choose(random, places, lambda place: place in nodes and prefer(nodes[place]))

    def any_node_in_use(self, random):
        """As `any_node`, but usually one that a mate or a coupling refers to."""
        in_use = self.model.nodes_in_use()
        return self.any_node(random, prefer=lambda node: node in in_use)

    def any_frame(self, random, start):
        """A `"path:frame"` in a definition. Either half may be empty."""
        path, holder = random.choice(list(naive.definitions(start).items()))
        return f"{text(path)}:{random.choice(['', *holder.frames, *holder.frames])}"

    def any_node_options(self, random):
        return {
            "name": random.choice([None, random.choice(NAMES)]),
            "joint": random.choice([None, None, None, *JOINTS]),
            "color": random.choice(COLORS),
        }

    def any_inputs(self, assembly, count):
        """`count` configurations of some of the input joints, each within its range."""
        followers = {each.follower for each in naive.couplings(assembly)}
        ranges = naive.ranges(assembly)
        inputs = {
            path: joint
            for path, joint in naive.joints(assembly).items()
            if path not in followers and self.random.random() < 0.7
        }

        def any_value(path, joint):
            if not joint.has_one_value:
                return tuple(self.random.uniform(-100, 100) for _ in joint.rest)
            low, high = ranges[path]
            return self.random.uniform(*((-400, 400) if high - low > 1e9 else (low, high)))

        return [{path: any_value(path, j) for path, j in inputs.items()} for _ in range(count)]

    # The start: a cell with two of one arm, and a hand in three places

    @initialize(random=st.randoms(use_true_random=True))
    def build_a_cell(self, random):
        self.random = Random(random.random())  # for the comparisons
        bar = self.define("bar", is_part=True, top=POSES[0], side=POSES[1])
        pin = self.define("pin", is_part=True, top=POSES[2])
        hand = self.define("hand", top=POSES[3])
        arm = self.define("arm", top=POSES[4], side=POSES[2])
        cell = self.define("cell", top=POSES[1])

        def hinge():
            return random.choice([j for j in JOINTS if j.has_one_value and not j.name])

        self.edit("add", hand, bar, POSES[2], name="palm", joint=hinge())
        self.edit("mate", hand, pin, "top", to="palm:side", name="finger", joint=hinge())
        self.edit("add", arm, bar, POSES[3], name="link", joint=hinge(), color=COLORS[1])
        self.edit("mate", arm, hand, "palm:top", to="link:top", flip=True)
        self.edit("add", cell, arm, POSES[0], name="left")
        self.edit("mate", cell, arm, "top", to=":top", name="right", joint=random.choice(JOINTS))
        self.edit("mate", cell, hand, to="left/hand/finger:top", offset=POSES[1])
        self.edit("couple", arm, "hand/finger", to="link", ratio=-0.5, offset=10)
        if random.random() < 0.5:
            # A chain of couplings across two assemblies, whose last limit holds its first leader.
            slide = Joint("Prismatic", rest=100, limits=(70, 160))
            self.edit("add", cell, pin, name="slide", joint=slide)
            self.edit("couple", cell, "slide", to="right/hand/finger", ratio=2, offset=15)
        self.work_on(cell)

    # Placing

    @edit_rule
    def add(self, random):
        assembly, definition = self.any_placing(random)
        self.edit(
            "add", assembly, definition, random.choice(POSES), **self.any_node_options(random)
        )

    @edit_rule
    def add_each(self, random):
        assembly, definition = self.any_placing(random)
        name, color = random.choice([None, "row"]), random.choice(COLORS)
        self.edit("add_each", assembly, definition, random.sample(POSES, 2), name=name, color=color)

    @edit_rule
    def mate(self, random):
        assembly, definition = self.any_placing(random)
        self.edit(
            "mate",
            assembly,
            definition,
            self.any_frame(random, definition).removeprefix(":"),
            to=self.any_frame(random, assembly).removesuffix(":"),
            offset=random.choice(POSES),
            flip=random.choice([False, True]),
            **self.any_node_options(random),
        )

    @edit_rule
    def couple(self, random):
        assembly = self.any_assembly(random, prefer=lambda each: len(naive.joints(each)) > 1)
        joints = list(naive.joint_paths(assembly).values())
        follower, leader = random.sample(joints, 2) if len(joints) > 1 else ("missing", "missing")
        ratio, offset = random.choice([2, -0.5, 1, -3]), random.choice([15, -40, 0])
        self.edit("couple", assembly, follower, to=leader, ratio=ratio, offset=offset)

    @edit_rule
    def uncouple(self, random):
        # A coupling made in a sub-assembly cannot be undone from above it.
        followers = [
            (assembly, naive.joint_paths(assembly)[coupling.follower])
            for assembly in self.assemblies
            for coupling in [*naive.couplings(assembly), *assembly.couplings * 3]
        ]
        self.edit("uncouple", *random.choice(followers or [(self.top, "missing")]))

    # Moving

    @edit_rule
    def move(self, random):
        for own_frame in random.choice([[False], [True], [False, True, False]]):
            assembly, path = self.any_node(random, prefer=lambda node: not node.mate)
            self.edit("move", assembly, path, random.choice(POSES), own_frame=own_frame)

    @edit_rule
    def set_displacement(self, random):
        assembly, path = self.any_node(random, prefer=lambda node: not node.mate)
        self.edit("set_displacement", assembly, path, random.choice(POSES))

    @edit_rule
    def set_offset(self, random):
        assembly, path = self.any_node(random, prefer=lambda node: node.mate)
        self.edit("set_offset", assembly, path, random.choice(POSES))

    @edit_rule
    def set_joint(self, random):
        self.edit("set_joint", *self.any_node_in_use(random), random.choice([None, *JOINTS]))

    @edit_rule
    def set_frame(self, random):
        definition = self.any_definition(random)
        self.edit("set_frame", definition, random.choice(FRAMES), random.choice(POSES))

    @edit_rule
    def set_colors(self, random):
        if random.random() < 0.5:
            self.edit("set_color", self.any_definition(random), random.choice(COLORS))
        else:
            self.edit("set_node_color", *self.any_node(random), random.choice(COLORS))

    # Changing the structure

    @edit_rule
    def unmate(self, random):
        self.edit("unmate", *self.any_node(random, prefer=lambda node: node.mate))

    @edit_rule
    def rename(self, random):
        self.edit("rename", *self.any_node_in_use(random), random.choice(NAMES))

    @edit_rule
    def replace(self, random):
        self.edit("replace", *self.any_node_in_use(random), self.any_definition(random))

    @edit_rule
    def remove(self, random):
        self.edit("remove", *self.any_node_in_use(random))

    @edit_rule
    def reparent(self, random):
        assembly, path = self.any_node(random, prefer=lambda node: not node.mate)
        places = naive.definitions(assembly)
        if random.random() < 0.9:
            places = [place for place, definition in places.items() if not definition.is_part]
        to, name = text(random.choice(list(places))), random.choice([None, *NAMES])
        self.edit("reparent", assembly, path, to=to, name=name)

    # Refusals, beyond those that the rules above meet by chance

    @edit_rule
    def provoke_refusals(self, random):
        assembly = self.any_assembly(random, prefer=lambda each: each.nodes)
        taken = random.choice([node.name for node in assembly.nodes] or ["missing"])
        self.edit("mate", assembly, self.any_definition(random), to=taken, name=taken)
        self.edit("add", assembly, assembly, joint=JOINTS[0])
        self.edit("replace", assembly, taken, assembly)

        in_use = self.any_node_in_use(random)
        self.edit("replace", *in_use, self.define("block", is_part=True, other=POSES[0]))

    @edit_rule
    def give_bad_arguments(self, random):
        """Each call is sound but for one argument, which the library may come to late."""
        assembly, path = self.any_node(random)
        real, part = self.real[assembly], sg.Part("bar", sg.box(1, 1, 1))
        for call in (
            lambda: real.add(part, joint="hinge"),
            lambda: real.add(part, name="a/b", joint=sg.Revolute()),
            lambda: real.add_each(part, [sg.IDENTITY, sg.IDENTITY, "nowhere"]),
            lambda: real.mate(part, "missing", to=path),
            lambda: real.mate(part, to=f"{path}:missing"),
            lambda: real.mate(part, to=path, offset=5),
            lambda: real.rename(path, ""),
            lambda: real.replace(path, sg.box(1, 1, 1)),
            lambda: real.reparent(path, to="", name="a/b"),
            lambda: real.frames.update(top=5),
            lambda: setattr(real[path], "joint", "hinge"),
        ):
            with pytest.raises(sg.SceneGraphError):
                call()
        self.refused.add("a bad argument")

    # Copying

    @edit_rule
    def copy_and_replace(self, random):
        """Give one node a definition of its own, as the manual advises."""
        if len(self.assemblies) >= MOST_ASSEMBLIES:
            return
        assembly, path = self.any_node(random, prefer=lambda node: node.definition.nodes)
        original = naive.definitions(assembly).get(tuple(path.split("/")))
        if original is None or original.is_part:
            original = self.top
        twin = duplicate(original, deep=False)
        twin.name = f"copy{len(self.real)}"
        self.log(f"{twin} = {original}.copy()")
        self.pair_up(twin, self.real[original].copy(twin.name))
        self.model.definitions.append(twin)
        self.made.add("copy")
        self.edit("replace", assembly, path, twin)

    @edit_rule
    def copy_everything(self, random):
        """Go on with the copy or with the original. No later edit may reach the other."""
        how = random.choice(list(DEEP_COPIES))
        twin = duplicate(self.top, deep=True)
        self.pair_up(twin, DEEP_COPIES[how](self.real[self.top]))
        self.compare(twin)
        self.made.add(how)
        if random.random() < 0.3:
            self.log(f"{how}, and go on with the original")
            self.set_aside.append(twin)
        else:
            self.log(f"{how}, and go on with the copy")
            self.set_aside.append(self.seldom_seen)
            self.model = Model(dict.fromkeys(naive.definitions(twin).values()))
            self.work_on(twin)

    # Comparing

    @edit_rule
    def keep_scenes(self, random):
        """Keep two scenes until the run ends. Nothing has read the first, even through another."""
        for assembly in self.seldom_seen, self.any_assembly(random):
            self.kept_scenes.append((self.real[assembly].flatten(), copy.deepcopy(assembly)))

    def compare(self, assembly):
        real = self.real[assembly]
        compare.assert_lookups(real, assembly, self.random)
        compare.assert_nodes(real, assembly)
        scene = real.flatten()
        compare.assert_posed(scene, assembly, {})
        compare.assert_described(scene, assembly)
        given, *others = self.any_inputs(assembly, 3)
        compare.assert_posed(real.flatten(compare.as_arguments(assembly, given)), assembly, given)
        compare.assert_batch(real, assembly, others)

    @invariant()
    def every_assembly_agrees_with_the_model(self):
        """The main assembly and one other are compared in every way, and the others at rest."""
        in_full = self.top, self.random.choice(self.assemblies)
        for assembly in self.assemblies:
            if assembly in in_full:
                self.compare(assembly)
            else:
                compare.assert_posed(self.real[assembly].flatten(), assembly, {})

    def teardown(self):
        """No later edit has reached what was set aside, or a scene that was kept."""
        for assembly in self.set_aside:
            self.compare(assembly)
        for scene, assembly in self.kept_scenes:
            compare.assert_posed(scene, assembly, {})
            compare.assert_described(scene, assembly)
            compare.assert_frames(scene, assembly)
            given, *others = self.any_inputs(assembly, 3)
            compare.assert_posed(
                scene.posed(compare.as_arguments(assembly, given)), assembly, given
            )
            compare.assert_batch(scene, assembly, others)


def test_rounds_of_every_rule_agree_with_the_model():
    """Hypothesis may neglect a rule in a short search, so this gives each its turns."""
    made, refused = set(), set()
    for run in range(5 * EFFORT):
        random, machine = Random(run), Edits(log=print)
        machine.build_a_cell(random)
        for step in random.sample(RULES * 2, 2 * len(RULES)):
            step(machine, random)
            machine.every_assembly_agrees_with_the_model()
        machine.teardown()
        made |= machine.made
        refused |= machine.refused

    methods = "add add_each mate couple uncouple rename replace remove reparent copy"
    assert made == {*methods.split(), *CALLS, *DEEP_COPIES}
    assert refused >= {
        "a bad argument",
        "a coupling lacks its joint",
        "a cycle",
        "a mate lacks its frame",
        "a mate lacks its node",
        "mated",
        "name taken",
    }


def test_any_series_of_edits_agrees_with_the_model():
    search = settings(
        max_examples=7 * EFFORT,
        stateful_step_count=20,
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Edits, settings=search)
