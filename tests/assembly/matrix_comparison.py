"""Assertions that the library's scenes and poses are those of the naive model."""

import numpy as np

from tests.assembly import matrix_model as naive

TOLERANCE = 1e-8  # of each entry of a 4×4 matrix, and of a joint's value


def text(path):
    return "/".join(path)


def assert_close(found, expected, what):
    found, expected = np.asarray(found), np.asarray(expected)
    assert found.shape == expected.shape, what
    assert np.all(abs(found - expected) < TOLERANCE), f"{what}:\n{found}\nshould be\n{expected}"


def assert_world(matrices, expected):
    """`matrices` (occurrences, 4, 4) are the `expected` poses by path."""
    errors = abs(matrices - list(expected.values())).max(axis=(1, 2))
    wrong = [
        text(path) for path, error in zip(expected, errors, strict=True) if not error < TOLERANCE
    ]
    assert not wrong, f"wrong world poses, by up to {errors.max():g}"


def as_arguments(assembly, given):
    """Values by the path of a joint's node, as the library takes them: by the joint's own path."""
    joint_paths = naive.joint_paths(assembly)
    return {joint_paths[path]: value for path, value in given.items()}


def assert_posed(scene, assembly, given):
    """The scene has the model's paths, poses and joint values, for the `given` inputs."""
    values = naive.joint_values(assembly, given)
    expected = naive.poses(assembly, values)
    assert scene.paths == tuple(map(text, expected))
    assert_world(scene.world.as_matrix(), expected)
    parents = np.array([expected[path[:-1]] for path in expected])
    assert_world(parents @ scene.local.as_matrix(), expected)

    assert set(scene.joints) == set(as_arguments(assembly, values))
    for path, value in as_arguments(assembly, values).items():
        assert_close(scene.joints[path].value, value, f"joint {path}")


def assert_described(scene, assembly):
    """The scene has the model's colours, carriers and couplings."""
    assert [each.color for each in scene] == list(naive.colors(assembly).values())
    carriers = [each.carrier.path for each in scene if each.path]
    assert carriers == list(map(text, naive.carriers(assembly).values()))

    joint_paths = naive.joint_paths(assembly)
    leaders = {joint_paths[c.follower]: joint_paths[c.leader] for c in naive.couplings(assembly)}
    assert {path: each.follows for path, each in scene.joints.items() if each.follows} == leaders


def assert_frames(scene, assembly):
    """A scene at rest has the model's frames, in the same places."""
    world = naive.poses(assembly)
    for path, definition in naive.definitions(assembly).items():
        frames = scene[text(path)].frames
        assert set(frames) == set(definition.frames)
        for name, frame in definition.frames.items():
            assert_close(frames[name].as_matrix(), world[path] @ frame, f"{text(path)}:{name}")


def assert_batch(real, assembly, configurations):
    """`real.poses` gives the model's poses in each of some configurations of the same inputs."""
    columns = {path: [each[path] for each in configurations] for path in configurations[0]}
    batch = real.poses(as_arguments(assembly, columns))
    matrices = batch.world.as_matrix()  # (configurations, occurrences, 4, 4)
    for found, given in zip(matrices, configurations if columns else [{}], strict=True):
        assert_world(found, naive.poses(assembly, naive.joint_values(assembly, given)))


def assert_lookups(real, assembly, random):
    """`real.world` gives the model's pose at every path, and for a frame relative to another."""
    expected = naive.poses(assembly)
    assert_world(np.array([real.world(text(path)).as_matrix() for path in expected]), expected)

    path, definition = random.choice(list(naive.definitions(assembly).items()))
    name, frame = random.choice(list(definition.frames.items()))
    base = random.choice(list(expected))
    found = real.world(f"{text(path)}:{name}", relative_to=text(base)).as_matrix()
    relative = naive.between(expected[base], expected[path] @ frame)
    assert_close(found, relative, f"{text(path)}:{name} relative to {text(base)!r}")


def assert_nodes(real, assembly):
    """Each of an assembly's own nodes has the model's target, and its pose before its joint."""
    at_rest = naive.joint_values(assembly, {})
    for found, node in zip(real, assembly.nodes, strict=True):
        path = (node.name,)
        if not node.mate:
            assert found.target is None
            assert_close(found.displacement.as_matrix(), node.at, node.name)
            continue
        target = node.mate.target
        frame = f":{target.frame}" if isinstance(target.frame, str) else ""
        assert found.target == text(target.path) + frame
        assert_close(found.offset.as_matrix(), node.mate.offset, node.name)

        at_zero = at_rest | {path: np.zeros_like(at_rest.get(path, 0))}
        before_joint = naive.poses(assembly, at_zero)[path]
        assert_close(found.displacement.as_matrix(), before_joint, node.name)
