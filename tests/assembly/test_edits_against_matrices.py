"""Random series of edits leave every pose where a naive 4×4 model puts it.

Each edit is made twice: through the library's public API, and on the model (`matrix_model`, edited
by `matrix_edits`). The model also says which edits must be refused, and which must warn.
For a longer search, set SCENEGRAPH_EDIT_RUNS to a number of runs.
"""

import copy
import dataclasses
import os
import pickle
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import HealthCheck, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import scenegraph as sg
from tests.assembly import matrix_comparison as compare
from tests.assembly import matrix_model as naive
from tests.assembly.matrix_comparison import text
from tests.assembly.matrix_edits import AvoidedError, Model, RefusedError, duplicate
from tests.assembly.matrix_model import Definition, Joint, Pose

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

#: How the library spells the edits that are not methods of an assembly.
CALLS = {
    "move": lambda real, path, pose, **options: real[path].move(pose, **options),
    "unmate": lambda real, path: real[path].unmate(),
    "set_displacement": lambda real, path, pose: setattr(real[path], "displacement", pose),
    "set_offset": lambda real, path, pose: setattr(real[path], "offset", pose),
    "set_joint": lambda real, path, joint: setattr(real[path], "joint", joint),
    "set_node_color": lambda real, path, color: setattr(real[path], "color", color),
    "set_color": lambda real, color: setattr(real, "color", color),
    "set_frame": lambda real, name, pose: real.frames.update({name: pose}),
}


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

# Each rule takes its choices from a generator that Hypothesis seeds. They are then spread evenly,
# which a few hundred steps need, and a failing run still shrinks to the steps that matter.
edit_rule = rule(random=st.randoms(use_true_random=True))


class Edits(RuleBasedStateMachine):
    def __init__(self, tally):
        super().__init__()
        self.tally = tally  # counts (edit, outcome) over all runs
        self.model = Model([])
        self.real = {}  # the library's object for each of the model's definitions
        self.kept_scenes = []  # each with a copy of the model from that moment
        self.set_aside = []  # assemblies that no later edit may reach

    # Making an edit twice

    def as_real(self, value):
        """An argument of the model's, as the library takes it."""
        match value:
            case Pose(shift, axis, degrees):
                return (
                    sg.IDENTITY
                    if value == Pose()
                    else sg.translate(*shift) * sg.rotate(axis, degrees)
                )
            case Joint():
                options = {k: v for k, v in dataclasses.asdict(value).items() if v is not None}
                return getattr(sg, options.pop("kind"))(**options)
            case Definition():
                return self.real[value]
            case list():
                return [self.as_real(each) for each in value]
        return value

    def call_library(self, edit, arguments, options):
        """Make an edit through the library, and return whether it warned."""
        call = CALLS.get(edit) or getattr(sg.Assembly, edit)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            call(*map(self.as_real, arguments), **{k: self.as_real(v) for k, v in options.items()})
        return any(each.category is sg.SceneGraphWarning for each in caught)

    def edit(self, edit, *arguments, **options):
        """Make an edit on both sides, or see the library refuse it."""
        rehearsal, its_arguments = copy.deepcopy((self.model, arguments))
        try:
            rehearsal.apply(edit, *its_arguments, **options)
        except AvoidedError as reason:
            self.tally["avoided", str(reason)] += 1
        except RefusedError as reason:
            # The model stays as it is, so the next comparison shows that nothing has changed.
            note(f"    {edit}{arguments} with {options} is refused: {reason}")
            with pytest.raises(sg.SceneGraphError):
                self.call_library(edit, arguments, options)
            self.tally["refused", str(reason)] += 1
        else:
            note(f"    {edit}{arguments} with {options}")
            self.model.apply(edit, *arguments, **options)
            assert self.call_library(edit, arguments, options) == self.model.warns
            self.tally["made", edit] += 1

    def define(self, name, *, is_part=False, **frames):
        definition = Definition(name, is_part, {k: pose.matrix for k, pose in frames.items()})
        real_frames = {k: self.as_real(pose) for k, pose in frames.items()}
        if is_part:
            self.real[definition] = sg.Part(name, sg.box(1, 2, 3), frames=real_frames)
        else:
            self.real[definition] = sg.Assembly(name, frames=real_frames)
        self.model.definitions.append(definition)
        return definition

    def pair_up(self, assembly, real):
        """Note the library's object for each definition in a copy. What was shared still is."""
        for path, definition in naive.definitions(assembly).items():
            found = real[text(path)].definition if path else real
            if definition not in self.real:
                assert not any(found is known for known in self.real.values())
                self.real[definition] = found
            assert self.real[definition] is found

    def work_on(self, top):
        """Make `top` the main assembly, and put it in one that is flattened only now and then."""
        self.top = top
        self.seldom_seen = self.define("seldom_seen", top=POSES[0])
        self.edit("add", self.seldom_seen, top, POSES[1])

    # Choosing

    @property
    def assemblies(self):
        return [each for each in self.model.assemblies if each is not self.seldom_seen]

    def any_assembly(self, random):
        return random.choice([self.top, *self.assemblies])

    def any_definition(self, random):
        return random.choice([d for d in self.model.definitions if d is not self.seldom_seen])

    def any_node(self, random, prefer=lambda node: True):
        """An assembly and a path in it, at any depth: usually of a node that is preferred."""
        places = {
            (assembly, text(path)): node
            for assembly in self.assemblies
            for path, node in naive.occurrences(assembly).items()
        }
        preferred = [place for place, node in places.items() if prefer(node)]
        if preferred and random.random() < 0.85:
            return random.choice(preferred)
        return random.choice([*places, (self.top, "missing")])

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
        self.work_on(cell)

    # Placing

    @edit_rule
    def add(self, random):
        assembly, definition = self.any_assembly(random), self.any_definition(random)
        self.edit(
            "add", assembly, definition, random.choice(POSES), **self.any_node_options(random)
        )

    @edit_rule
    def add_each(self, random):
        assembly, definition = self.any_assembly(random), self.any_definition(random)
        name, color = random.choice([None, "row"]), random.choice(COLORS)
        self.edit("add_each", assembly, definition, random.sample(POSES, 2), name=name, color=color)

    @edit_rule
    def mate(self, random):
        assembly, definition = self.any_assembly(random), self.any_definition(random)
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
        assembly = self.any_assembly(random)
        joints = list(naive.joint_paths(assembly).values()) or ["missing"]
        follower, leader = random.choice(joints), random.choice(joints)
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
        self.edit("set_joint", *self.any_node(random), random.choice([None, *JOINTS]))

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
        self.edit("rename", *self.any_node(random), random.choice(NAMES))

    @edit_rule
    def replace(self, random):
        self.edit("replace", *self.any_node(random), self.any_definition(random))

    @edit_rule
    def remove(self, random):
        self.edit("remove", *self.any_node(random))

    @edit_rule
    def reparent(self, random):
        assembly, path = self.any_node(random, prefer=lambda node: not node.mate)
        places = naive.definitions(assembly)
        if random.random() < 0.9:
            places = [place for place, definition in places.items() if not definition.is_part]
        to, name = text(random.choice(list(places))), random.choice([None, *NAMES])
        self.edit("reparent", assembly, path, to=to, name=name)

    # Copying

    @precondition(lambda self: len(self.assemblies) < MOST_ASSEMBLIES)
    @edit_rule
    def copy_and_replace(self, random):
        """Give one node a definition of its own, as the manual advises."""
        assembly, path = self.any_node(random, prefer=lambda node: node.definition.nodes)
        original = naive.definitions(assembly).get(tuple(path.split("/")))
        if original is None or original.is_part:
            original = self.top
        twin = duplicate(original, deep=False)
        twin.name = f"copy{len(self.real)}"
        note(f"    {twin} = {original}.copy()")
        self.pair_up(twin, self.real[original].copy(twin.name))
        self.model.definitions.append(twin)
        self.tally["made", "copy"] += 1
        self.edit("replace", assembly, path, twin)

    @edit_rule
    def copy_everything(self, random):
        """Go on with the copy or with the original. No later edit may reach the other."""
        how = random.choice(list(DEEP_COPIES))
        twin = duplicate(self.top, deep=True)
        self.pair_up(twin, DEEP_COPIES[how](self.real[self.top]))
        self.compare(twin)
        self.tally["made", how] += 1
        if random.random() < 0.3:
            note(f"    {how}, and go on with the original")
            self.set_aside.append(twin)
        else:
            note(f"    {how}, and go on with the copy")
            self.set_aside.append(self.seldom_seen)
            self.model = Model(dict.fromkeys(naive.definitions(twin).values()))
            self.work_on(twin)

    # Comparing

    @rule()
    def keep_a_scene(self):
        """Flatten after several edits, and read nothing of the scene until the run ends."""
        scene = self.real[self.seldom_seen].flatten()
        self.kept_scenes.append((scene, copy.deepcopy(self.seldom_seen)))
        self.tally["made", "keep a scene"] += 1

    def compare(self, assembly):
        real = self.real[assembly]
        compare.assert_lookups(real, assembly, self.random)
        scene = real.flatten()
        compare.assert_posed(scene, assembly, {})
        compare.assert_described(scene, assembly)
        given, *others = self.any_inputs(assembly, 3)
        compare.assert_posed(real.flatten(compare.as_arguments(assembly, given)), assembly, given)
        compare.assert_batch(real, assembly, others)

    @invariant()
    def every_assembly_agrees_with_the_model(self):
        for assembly in self.assemblies:
            self.compare(assembly)

    def teardown(self):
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


def test_every_edit_leaves_the_poses_of_a_naive_matrix_model():
    tally = Counter()
    run_state_machine_as_test(
        lambda: Edits(tally),
        settings=settings(
            max_examples=int(os.environ.get("SCENEGRAPH_EDIT_RUNS", "20")),
            stateful_step_count=30,
            suppress_health_check=list(HealthCheck),
        ),
    )
