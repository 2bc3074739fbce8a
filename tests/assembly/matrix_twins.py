"""The library's definitions beside the naive model's, with every edit made on both."""

import copy
import dataclasses
import warnings

import pytest

import scenegraph as sg
from tests.assembly import matrix_model as naive
from tests.assembly.matrix_comparison import text
from tests.assembly.matrix_edits import AvoidedError, Model, RefusedError
from tests.assembly.matrix_model import Definition, Joint, Pose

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


class Twins:
    """Takes the model's values as arguments, and passes a line about each edit to `log`."""

    def __init__(self, log):
        self.log = log
        self.made = set()  # the kinds of edit that were made
        self.refused = set()  # the reasons for which edits were refused
        self.model = Model([])
        self.real = {}  # the library's object for each of the model's definitions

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
        except AvoidedError:
            pass
        except RefusedError as reason:
            # The model stays as it is, so the next comparison shows that nothing has changed.
            self.log(f"{edit}{arguments} with {options} is refused: {reason}")
            with pytest.raises(sg.SceneGraphError):
                self.call_library(edit, arguments, options)
            self.refused.add(str(reason))
        else:
            self.log(f"{edit}{arguments} with {options}")
            self.model.apply(edit, *arguments, **options)
            assert self.call_library(edit, arguments, options) == self.model.warns
            self.made.add(edit)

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
